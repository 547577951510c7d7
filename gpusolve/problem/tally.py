"""A run's counters, to which all rows add. They stand as in kernels/core/tally.cuh."""

from enum import IntEnum
from typing import SupportsInt

from gpusolve.problem.arithmetic import Ints

TALLY_SIZE = 10


class Tally(IntEnum):
    FEASIBLE_STEPS = 0
    LONGEST_ROUTE = 1
    # An operator has two: how often it was tried, and then how often that gave a gain.
    GRAFTS = 2
    MERGES = 4
    ADDITIONS = 6
    TRIALS = 8


def count_tries(tally: Ints, which: Tally, tries: int, gains: SupportsInt) -> None:
    tally[which : which + 2] += tries, int(gains)
