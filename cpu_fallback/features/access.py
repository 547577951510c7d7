"""The twin of kernels/features/access.cuh."""

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import RouteRule
from gpusolve.problem.arithmetic import BREACH, Ints, scores_of
from gpusolve.problem.batch import Batch


class Access(RouteRule):
    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        entries = batch.visits * self.p.types + batch.types[batch.route_of_stop]
        return scores_of(violation=BREACH * batch.total(self.p.refuses_type[entries]))
