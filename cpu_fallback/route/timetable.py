"""Chooses each route's departure and breaks, by trying timings."""

from collections.abc import Callable

import numpy as np

from gpusolve.cpu_fallback.core.totals import Schedule, Totals
from gpusolve.cpu_fallback.route.timing import Course, Timing
from gpusolve.problem.arithmetic import COST, VIOLATION, Ints
from gpusolve.problem.tuning import CLOSE_TIMINGS, HALVINGS, STRIDES


def best_timings(course: Course, price: Callable[[Schedule], Totals]) -> Totals:
    p, at_once = course.p, np.zeros_like(course.batch.sizes)
    if not p.has("REDRIVES"):
        timing = Timing(course, at_once, at_once > 0)
        if p.has("CHOOSES_DEPARTURE"):
            timing.leave_as_late_as_is_of_use()
        return price(timing.schedule())
    table = _Timetable(course, price)
    for is_eager in (False, True)[: 1 + p.has("HAS_BREAKS")]:
        table.sweep(np.full(len(at_once), is_eager))
    if p.has("SEEKS_DEPARTURE"):
        table.seek()
    assert table.best is not None
    return table.best


class _Timetable:
    """A route that has no timing left to try repeats an earlier one."""

    def __init__(self, course: Course, price: Callable[[Schedule], Totals]) -> None:
        self._course, self._price, self._p = course, price, course.p
        self.best: Totals | None = None
        self._postponements, self._most = np.zeros((2, len(course.batch.sizes)), np.int64)
        self._is_eager = self._most > 0

    def sweep(self, is_eager: Ints) -> None:
        p, postponements, count = self._p, np.zeros_like(self._most), 1
        goes_on = self._course.batch.sizes > 0
        while True:
            delays = self._attempt(postponements, is_eager)
            goes_on &= (delays > 0) & (postponements < self._most)
            if not goes_on.any():
                return
            if (p.has("HAS_BREAKS") or p.has("TIMES_LEGS")) and count >= CLOSE_TIMINGS:
                delays = np.maximum(delays, self._most // STRIDES + 1)
            later = np.minimum(postponements + delays, self._most)
            postponements, count = np.where(goes_on, later, postponements), count + 1

    def seek(self) -> None:
        most = np.maximum(self._most, 0)
        strides = np.full(len(most), self._p.longest_stride)
        while (too_long := strides > np.maximum(most // STRIDES, 1)).any():
            strides[too_long] //= 2
        for nth in range(1, 1 + int((-(-most // strides)).max())):
            is_due = (nth - 1) * strides < most
            on_grid = np.where(is_due, np.minimum(nth * strides, most), self._postponements)
            self._attempt(on_grid, self._is_eager)
        for _ in range(HALVINGS):
            middles, strides = self._postponements, strides // 2
            for side in (-1, 1):
                self._attempt(np.clip(middles + side * strides, 0, most), self._is_eager)

    def _attempt(self, postponements: Ints, is_eager: Ints) -> Ints:
        """Keeps those that are better, or as good and shorter. Gives the delays to the next."""
        p, timing = self._p, Timing(self._course, postponements, is_eager)
        found = self._price(timing.schedule())
        best = self.best = self.best or found
        wins = _is_less(_merits(found), _merits(best))
        is_worse = _is_less(_merits(best)[1:], _merits(found)[1:])
        best.put(wins, found, wins)
        self._postponements = np.where(wins, postponements, self._postponements)
        self._is_eager = np.where(wins, is_eager, self._is_eager)
        if not p.has("CHOOSES_DEPARTURE"):
            return np.zeros_like(postponements)
        slacks = p.start_slack[self._course.batch.types]
        self._most = np.minimum(slacks, postponements + timing.outlook.most) - p.time_tolerance
        is_past_best = is_worse & p.has("DELAY_IS_CONVEX")
        return np.where(is_past_best, 0, timing.next_delays(self._most - postponements))


def _merits(totals: Totals) -> list[Ints]:
    """The least telling first."""
    return [totals.durations, totals.scores[:, COST], totals.scores[:, VIOLATION]]


def _is_less(ours: list[Ints], theirs: list[Ints]) -> Ints:
    is_less = np.zeros(len(ours[0]), bool)
    for one, other in zip(ours, theirs, strict=True):
        is_less = np.where(one == other, is_less, one < other)
    return is_less
