"""Where a search is stuck among infeasible plans, each slot has a price of its own."""

import numpy as np
from numpy.typing import ArrayLike

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.route.pricing import survey
from gpusolve.problem.arithmetic import BREACH, VIOLATION, Ints
from gpusolve.problem.tables import Tables
from gpusolve.problem.tuning import (
    MOST_PRESSURE,
    QUICK_FADING,
    QUICKEST_FADING,
    RISE,
    SLOW_FADING,
)


def pressure_prices(plan: RowPlan, slots: ArrayLike, before: Ints, after: Ints) -> Ints:
    """What these slots' violations, going from `before` to `after`, add beyond the penalty."""
    if plan.pressures is None:
        return np.zeros_like(before)
    return np.asarray(plan.pressures[np.asarray(slots)] * (_pressed(after) - _pressed(before)))


def _pressed(violations: Ints) -> Ints:
    return np.where(violations > 0, np.minimum(violations, 8 * BREACH) + BREACH // 4, 0)


def violations_of(plan: RowPlan) -> Ints:
    return survey(plan)[1].scores[:, VIOLATION]


def press(rows: slice, p: Tables, keys: Ints, pressures: Ints, weight: int) -> None:
    for row in range(rows.start, rows.stop):
        broken = violations_of(RowPlan.of(p, keys[row])) > 0
        prices = weight + pressures[row]
        prices += broken * (1 + prices // RISE)
        slowly = np.maximum(SLOW_FADING * weight // prices, QUICKEST_FADING)
        prices -= prices // (slowly if broken.any() else QUICK_FADING)
        pressures[row] = np.clip(prices - weight, 0, MOST_PRESSURE)
