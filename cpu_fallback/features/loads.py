"""The twin of kernels/features/loads.cuh."""

import numpy as np

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import RouteRule
from gpusolve.problem.arithmetic import VIOLATION, Ints, overload
from gpusolve.problem.batch import Batch
from gpusolve.problem.options import split_into_trips
from gpusolve.problem.tables import Tables


class Loads(RouteRule):
    def carrying_violations(self, kind: int, stops: list[int]) -> Ints:
        p = self.p
        on_board = p.taken_on.reshape(p.visits, -1)[stops].cumsum(axis=0)
        excess = on_board - p.kind_capacity.reshape(p.types, -1)[kind]
        return np.asarray(overload(excess, p.kind_shift).sum(axis=1))

    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        p, scores = self.p, super().price(batch, schedule)
        trips, routes = split_into_trips(p, batch)
        excess = _peaks(p, trips) - p.kind_capacity.reshape(p.types, -1)[trips.types]
        np.add.at(scores[:, VIOLATION], routes, overload(excess, p.kind_shift).sum(axis=1))
        return scores


def route_peaks(p: Tables, batch: Batch) -> Ints:
    """Per route and kind, the most on board."""
    trips, routes = split_into_trips(p, batch)
    peaks = np.zeros((len(batch.sizes), len(p.kind_shift)), np.int64)
    np.maximum.at(peaks, routes, _peaks(p, trips))
    return peaks


def _peaks(p: Tables, trips: Batch) -> Ints:
    brought, taken_on = (a.reshape(p.visits, -1)[trips.visits].T for a in (p.brought, p.taken_on))
    return np.column_stack(
        [
            trips.total(off) + trips.most(trips.so_far(on - off))
            for off, on in zip(brought, taken_on, strict=True)
        ]
    )
