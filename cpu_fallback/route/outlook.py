"""What a later departure would do to each route's timing. Amounts are delays of the departure."""

import numpy as np

from gpusolve.model.quantities import Matrix
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.tuning import MOST_STRETCH
from gpusolve.problem.units import NO_LIMIT


class Outlook:
    def __init__(self, routes: int, stretches: bool) -> None:
        self.waited = np.zeros(routes, np.int64)
        self.steady, self.most = np.full((2, routes), int(NO_LIMIT), np.int64)
        self.is_cut = np.zeros(routes, bool)
        self._stretch = np.ones(routes) if stretches else None

    def wait(self, routes: Ints, times: Ints) -> None:
        self.waited[routes] += self._at_departure(routes, times) * ~self.is_cut[routes]

    def limit(self, routes: Ints, room: Ints) -> None:
        counts = ~self.is_cut[routes] & (room >= 0)
        routes = routes[counts]
        reached = self.waited[routes] + self._at_departure(routes, room[counts])
        self.steady[routes] = np.minimum(self.steady[routes], reached)

    def stretch_by(self, routes: Ints, factors: Matrix) -> None:
        assert self._stretch is not None
        stretched = self._stretch[routes] * factors
        self._stretch[routes] = np.clip(stretched, 1 / MOST_STRETCH, MOST_STRETCH)

    def _at_departure(self, routes: Ints, delays: Ints) -> Ints:
        if self._stretch is None:
            return delays
        return np.asarray(np.minimum(delays / self._stretch[routes], NO_LIMIT), np.int64)
