"""The twin of kernels/features/teams.cuh."""

import numpy as np

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import RouteRule
from gpusolve.problem.arithmetic import Ints, ranks_within, scores_of
from gpusolve.problem.batch import Batch
from gpusolve.problem.options import team_in


class Teams(RouteRule):
    def _entries(self, batch: Batch) -> Ints:
        return np.asarray(batch.visits * self.p.teams + team_in(batch.options))

    def detours(self, batch: Batch) -> Ints:
        teams = self.p.option_team[self._entries(batch)]
        return np.asarray((teams != np.roll(teams, 1)) & (ranks_within(batch.sizes) > 0))

    def service_times(self, batch: Batch, services: Ints) -> Ints:
        return np.asarray(self.p.option_service[self._entries(batch)])

    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        return scores_of(cost=batch.total(self.p.option_labour[self._entries(batch)]))
