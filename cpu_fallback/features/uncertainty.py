"""The twin of kernels/features/uncertainty.cuh."""

import numpy as np

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import RouteRule
from gpusolve.problem.arithmetic import Ints, overrun, scores_of, times
from gpusolve.problem.batch import Batch


class Uncertainty(RouteRule):
    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        p, types = self.p, np.repeat(batch.types, schedule.legs)
        scaled = np.minimum(schedule.leg_times, p.longest_leg[types]) << p.leg_shift[types]
        squares = schedule.total((times(scaled, scaled) >> 4) + (scaled > 0)).astype(np.float64)
        margin = np.minimum(p.margin_rate[batch.types] * np.sqrt(squares), 2.0**58)
        excess = schedule.durations + margin.astype(np.int64) - p.max_duration[batch.types]
        return scores_of(violation=overrun(excess, p.time_shift))
