"""All that steers a run from one generation to the next. It lies on the backend as 64-bit words,
and stands as in kernels/population/state.cuh."""

from ctypes import Structure, c_double, c_int64, c_uint64, sizeof
from enum import IntEnum
from typing import Any

from gpusolve.problem.arithmetic import VIOLATION
from gpusolve.problem.tally import TALLY_SIZE

SEEDS, DIALS, MARKS = 16, 16, 64
HEAVIEST_WEIGHT = 2**37
GENTLE_RISE, STEEP_RISE, LEAP = 1.1, 1.3, 4.0  # of a price, in one generation


def _all(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Price(Structure):
    """Of infeasibility."""

    _fields_ = (
        *_all(c_double, "value usual"),
        ("wanted_share", c_double),  # of the steps, that start feasible
        ("outbidding", c_double),  # above which breaking a rule costs more than any prize
        ("explores_until", c_double),  # the share of the run in which fewer need be feasible
        ("stuck", c_int64),  # whether it has ever reached the ceiling
        ("ticks", c_int64),
    )


class Heat(Structure):
    """`first` and `last` are shares of `unit`. With no `first`, the run's length decides it."""

    _fields_ = (
        *_all(c_double, "first last"),
        ("steps_per_visit", c_double),  # that one plan gets in a generation
        *_all(c_double, "melt boost"),  # factors on a default `first`, before and after its floor
        ("unit", c_double),
        ("tight_factor", c_double),  # by which it is cooler under pressure
        *_all(c_int64, "may_press ticks"),
    )


class Recurrence(Structure):
    """Something is `due` every `interval` generations, or else so many `times` in the run."""

    _fields_ = _all(c_int64, "interval times passed due")


class Plateau(Structure):
    """The lowest score so far, and the generations since."""

    _fields_ = _all(c_int64, "violation cost generations")


class DialSource(IntEnum):
    TEMPERATURE = 0
    COOLED = 1
    GENERATION = 2
    DUE = 3


class Dial(Structure):
    """A kernel's argument: `offset` + `factor` x its source."""

    _fields_ = (("source", c_int64), *_all(c_double, "offset factor"), ("value", c_int64))


class Milestone(Structure):
    """As a generation ended: the cost of the best feasible plan or NEVER, and the steps so far."""

    _fields_ = _all(c_int64, "cost steps")


class RunState(Structure):
    _fields_ = (
        *_all(c_int64, "active looping"),  # the gates of a generation, and of a loop within it
        *_all(c_int64, "paused alarm"),  # It waits for the host, and the algorithm has called that.
        *_all(c_int64, "generation evaluations steps"),
        ("pause_at", c_int64),  # a generation
        *_all(c_int64, "generations most_steps"),  # the budgets, or 0
        ("usual_steps", c_int64),  # of all rows in a generation
        *_all(c_double, "elapsed pace"),  # shares of the time limit: so far, and for a generation
        ("fraction", c_double),  # of the run that will be done after this generation
        *_all(c_double, "since cooled"),  # when cooling began, and its fraction
        ("seed", c_uint64),
        ("champion", c_int64 * 3),  # its score
        ("tally", c_int64 * TALLY_SIZE),
        ("prices", Price * 2),  # that of improvement, and that of a method's own moves
        ("heat", Heat),
        ("schedule", Recurrence),
        ("stagnation", Plateau),
        ("seeds", c_uint64 * SEEDS),  # of this generation, by purpose
        ("dials", Dial * DIALS),
        ("marks", Milestone * MARKS),  # a ring
    )

    @property
    def found_feasible(self) -> bool:
        return not self.champion[VIOLATION]

    def call_host(self) -> None:
        self.paused = self.alarm = True


STATE_WORDS = sizeof(RunState) // 8
