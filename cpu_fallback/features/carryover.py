"""The twin of kernels/features/carryover.cuh."""

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import RouteRule
from gpusolve.problem.arithmetic import BREACH, Ints, scores_of
from gpusolve.problem.batch import Batch
from gpusolve.problem.options import NO_DEPOT, reload_places


class Carryover(RouteRule):
    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        ends, reloads = self.p.shipment_end[batch.visits], reload_places(self.p, batch) != NO_DEPOT
        return scores_of(violation=BREACH * batch.total((batch.so_far(ends) - ends) * reloads))
