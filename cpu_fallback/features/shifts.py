"""The twin of kernels/features/shifts.cuh."""

import numpy as np

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import RouteRule
from gpusolve.problem.arithmetic import Ints, overrun, scores_of, times
from gpusolve.problem.batch import Batch


class Shifts(RouteRule):
    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        p, types = self.p, batch.types
        overtime = np.maximum(schedule.durations - p.overtime_after[types], 0)
        return scores_of(
            times(schedule.durations, p.wage[types]) + times(overtime, p.overtime_wage[types]),
            overrun(schedule.end_times - p.shift_end[types], p.time_shift),
        )
