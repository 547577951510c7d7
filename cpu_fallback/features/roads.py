"""The twin of kernels/features/roads.cuh."""

import numpy as np

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import RouteRule
from gpusolve.problem.arithmetic import BREACH, Ints, scores_of
from gpusolve.problem.batch import Batch


class Roads(RouteRule):
    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        p, types = self.p, np.repeat(batch.types, schedule.legs)
        bits = p.road_offset[types] + schedule.origins * p.places + schedule.targets
        missing = p.missing_roads[bits >> 3] >> (bits & 7) & 1
        return scores_of(violation=BREACH * schedule.total(missing))
