"""Depots that cost something to open or hold only so much a day, and moves between sets of them."""

import numpy as np

from gpusolve.model.instance import Instance
from gpusolve.problem import uses
from gpusolve.problem.arithmetic import Fields
from gpusolve.problem.features.base import Term
from gpusolve.problem.layout import Layout
from gpusolve.problem.units import Units


class Depots(Term):
    splits_routes = False
    limits = shakes = True
    quotes_only_add = True

    @staticmethod
    def applies_to(instance: Instance) -> bool:
        return any(depot.opening_cost or depot.capacity is not None for depot in instance.depots)

    @staticmethod
    def largest_cost(layout: Layout, horizon: float) -> float:
        instance = layout.instance
        return instance.objective.cost * sum(depot.opening_cost for depot in instance.depots)

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        depots = layout.instance.depots
        # Where a route's demand is not one number, the limits are left to Supplies.
        is_own = uses.has_one_demand(layout.instance)
        capacities = np.where(is_own, layout.cargo.depot_capacity, np.inf)
        return {
            "opening_cost": units.money.ticks([depot.opening_cost for depot in depots]),
            "depot_capacity": units.load.limit(capacities),
        }
