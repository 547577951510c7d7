"""Between the kernels' keys and scores, and the real numbers of a user's own algorithm."""

import numpy as np

from gpusolve.problem.arithmetic import BREACH, Ints
from gpusolve.problem.keys import KEY_RANGE, whole_keys

_ABOVE_ANY_COST = 2.0**51


def make_whole(rows: slice, real_keys: Ints, keys: Ints, nans: Ints, dimension: int) -> None:
    keys[rows] = whole_keys(real_keys[rows])
    nans += np.isnan(real_keys[rows]).any(axis=1).sum()


def make_real(rows: slice, keys: Ints, real_keys: Ints, dimension: int) -> None:
    real_keys[rows] = keys[rows] / KEY_RANGE


def fitness_of(rows: slice, scores: Ints, fitness: Ints, cost_scale: float) -> None:
    cost, violation, _ = scores[rows].T
    fitness[rows] = (
        np.where(violation, _ABOVE_ANY_COST * (1 + violation / BREACH), cost) / cost_scale
    )
