"""The twin of kernels/features/lateness.cuh."""

import numpy as np

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import RouteRule
from gpusolve.problem.arithmetic import Ints, scores_of, times
from gpusolve.problem.batch import Batch


class Lateness(RouteRule):
    def limit_delay(self, visits: Ints, finishes: Ints, room: Ints) -> Ints:
        until_due = self.p.due[visits] - finishes
        return np.where(self.p.late_rate[visits] > 0, np.minimum(room, until_due), room)

    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        lateness = np.maximum(schedule.finishes - self.p.due[batch.visits], 0)
        return scores_of(cost=batch.total(times(lateness, self.p.late_rate[batch.visits])))
