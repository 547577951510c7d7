"""How unevenly the vehicles are filled. A vehicle's use is held as a cost, weight applied."""

import numpy as np

from gpusolve.model.instance import Instance
from gpusolve.model.quantities import Matrix
from gpusolve.problem.arithmetic import Fields
from gpusolve.problem.features.base import Term
from gpusolve.problem.layout import Layout
from gpusolve.problem.units import Units


class Imbalance(Term):
    @staticmethod
    def applies_to(instance: Instance) -> bool:
        return instance.objective.imbalance > 0

    @staticmethod
    def largest_cost(layout: Layout, horizon: float) -> float:
        fullest = float(layout.per_visit("demand").sum() / layout.per_type("capacity").min())
        return 2 * _weight_per_vehicle(layout) * fullest

    @staticmethod
    def least_prices(layout: Layout) -> Matrix:
        shares = layout.per_visit("demand") / layout.per_type("capacity").min()
        return np.asarray(-_weight_per_vehicle(layout) * shares)

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        weight, demand = _weight_per_vehicle(layout), layout.per_visit("demand").sum()
        capacity = layout.per_type("capacity")
        fleet_capacity = layout.instance.days * (capacity * layout.per_type("count")).sum()
        return {
            "vehicle_days": np.int64(_vehicle_days(layout)),
            "use_rate": units.cost.rate(weight / capacity * (demand > 0), per=units.load),
            "even_use": units.cost.ticks(weight * demand / fleet_capacity),
        }


def _vehicle_days(layout: Layout) -> int:
    return int(layout.per_type("count").sum()) * layout.instance.days


def _weight_per_vehicle(layout: Layout) -> float:
    return layout.instance.objective.imbalance / max(1, _vehicle_days(layout) - 1)
