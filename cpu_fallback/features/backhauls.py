"""The twin of kernels/features/backhauls.cuh."""

import numpy as np

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import RouteRule
from gpusolve.problem.arithmetic import BREACH, VIOLATION, Ints
from gpusolve.problem.batch import Batch
from gpusolve.problem.features.backhauls import COLLECTS, DELIVERS
from gpusolve.problem.options import split_into_trips


class Backhauls(RouteRule):
    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        (trips, routes), roles = split_into_trips(self.p, batch), self.p.haul_role[batch.visits]
        collects, delivers = roles & COLLECTS > 0, roles & DELIVERS > 0
        faults = (trips.total(collects) > 0) * (trips.total(delivers) == 0) * 1
        busy = np.flatnonzero(roles)
        earlier, later = trips.route_of_stop[busy[:-1]], trips.route_of_stop[busy[1:]]
        np.add.at(faults, later, (earlier == later) & collects[busy[:-1]] & delivers[busy[1:]])
        scores = super().price(batch, schedule)
        np.add.at(scores[:, VIOLATION], routes, BREACH * faults)
        return scores
