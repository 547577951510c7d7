"""The twin of kernels/features/uncertainty.cuh."""

import numpy as np

from gpusolve.cpu_fallback.features.base import Rule
from gpusolve.cpu_fallback.totals import Schedule
from gpusolve.problem.arithmetic import Ints, overrun, scores_of
from gpusolve.problem.batch import Batch


class Uncertainty(Rule):
    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        p, routes = self.p, len(batch.sizes)
        legs = schedule.leg_times.astype(np.float64)
        # bincount adds in order, as a lane does; sum would add in pairs and round differently.
        squares = np.bincount(np.repeat(np.arange(routes), schedule.legs), legs * legs, routes)
        margin = np.minimum(p.deviations * np.sqrt(squares), 2.0**58).astype(np.int64)
        excess = schedule.durations - p.max_duration[batch.types]
        added = overrun(excess + margin, p.time_shift) - overrun(excess, p.time_shift)
        return scores_of(violation=added)
