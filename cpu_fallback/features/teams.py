"""Each stop has a team with its own time and wage. A change of team is a trip to the depot."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gpusolve.cpu_fallback.arithmetic import (
    Ints,
    ranks_within,
    scores_of,
)
from gpusolve.cpu_fallback.features.base import Fields, Rule

if TYPE_CHECKING:
    from gpusolve.cpu_fallback.batch import Batch, Schedule
    from gpusolve.model import Instance
    from gpusolve.search.layout import Layout
    from gpusolve.search.units import Units


class Teams(Rule):
    prices_only_rise = False

    @staticmethod
    def applies_to(instance: Instance) -> bool:
        return bool(instance.teams)

    @staticmethod
    def largest_cost(layout: Layout, horizon: float) -> float:
        instance = layout.instance
        wage = max(team.cost_per_time for team in instance.teams)
        return instance.objective.cost * wage * float(layout.longest_services.sum())

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        """A visit's options are the teams that can serve it, in the instance's order."""
        teams = layout.instance.teams
        shape = (len(layout.customers), len(teams))
        options = np.zeros(shape[0], np.int32)
        team_of, service = np.zeros(shape, np.int32), np.zeros(shape)
        for row, customer in enumerate(layout.customers):
            for index, team in enumerate(teams):
                named = customer.team_service or {team.id: customer.service}
                if team.id in named:
                    team_of[row, options[row]], service[row, options[row]] = index, named[team.id]
                    options[row] += 1
        wages = np.array([team.cost_per_time for team in teams])
        rows = layout.customer_of_visit
        return {
            "options": options[rows],
            "option_team": team_of[rows],
            "option_service": units.time.ticks(service[rows]),
            "option_labour": units.money.ticks((service * wages[team_of])[rows]),
        }

    def _entries(self, batch: Batch) -> Ints:
        return np.asarray(batch.visits * self.p.teams + batch.options)

    def detours(self, batch: Batch) -> Ints:
        teams = self.p.option_team[self._entries(batch)]
        return np.asarray((teams != np.roll(teams, 1)) & (ranks_within(batch.sizes) > 0))

    def service_times(self, batch: Batch, services: Ints) -> Ints:
        return np.asarray(self.p.option_service[self._entries(batch)])

    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        return scores_of(cost=batch.total(self.p.option_labour[self._entries(batch)]))
