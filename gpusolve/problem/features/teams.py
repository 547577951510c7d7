"""Each stop has a team with its own time and wage. A change of team is a trip to the depot."""

import numpy as np

from gpusolve.model.instance import Instance
from gpusolve.problem.arithmetic import Fields
from gpusolve.problem.features.base import Pricing, Rule
from gpusolve.problem.layout import Layout
from gpusolve.problem.units import Units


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
    def pricing(has_windows: bool, times_legs: bool) -> Pricing:
        return Pricing.SUMMED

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
