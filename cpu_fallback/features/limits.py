"""The twin of kernels/features/limits.cuh."""

import numpy as np

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import RouteRule
from gpusolve.problem.arithmetic import BREACH, Ints, overrun, scores_of
from gpusolve.problem.batch import Batch
from gpusolve.problem.options import NO_DEPOT, reload_places


class Limits(RouteRule):
    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        p, types = self.p, batch.types
        reloads = batch.total(reload_places(p, batch) != NO_DEPOT)
        too_many = np.maximum(batch.sizes - p.max_stops[types], 0)
        too_many += np.maximum(reloads - p.max_reloads[types], 0)
        too_far = schedule.total(schedule.lengths) - p.max_distance[types]
        return scores_of(violation=overrun(too_far, p.distance_shift) + BREACH * too_many)
