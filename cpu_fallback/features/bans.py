"""The twin of kernels/features/bans.cuh."""

from functools import cached_property

import numpy as np

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import RouteRule
from gpusolve.problem.arithmetic import BREACH, Ints, scores_of
from gpusolve.problem.batch import Batch


class Bans(RouteRule):
    @cached_property
    def _banned(self) -> Ints:
        sizes = np.diff(self.p.ban_start)
        return np.asarray(
            np.repeat(np.arange(len(sizes)), sizes) * self.p.places + self.p.ban_target
        )

    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        places, types = self.p.places, np.repeat(batch.types, schedule.legs)
        arcs = (types * places + schedule.origins) * places + schedule.targets
        return scores_of(violation=BREACH * schedule.total(np.isin(arcs, self._banned)))
