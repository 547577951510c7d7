"""The twin of kernels/features/rides.cuh."""

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import RouteRule
from gpusolve.problem.arithmetic import Ints, overrun, scores_of
from gpusolve.problem.batch import Batch


class Rides(RouteRule):
    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        rides = schedule.end_times[batch.route_of_stop] - schedule.arrivals
        worst = batch.most(rides - self.p.max_ride[batch.visits])
        return scores_of(violation=overrun(worst, self.p.time_shift))
