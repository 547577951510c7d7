"""How unevenly the vehicles are filled. A vehicle's use is held as a cost, weight applied."""

import numpy as np

from gpusolve.model.instance import Instance
from gpusolve.model.quantities import Matrix
from gpusolve.problem.arithmetic import Fields
from gpusolve.problem.features.base import Term
from gpusolve.problem.features.loads import count_kinds
from gpusolve.problem.layout import Layout
from gpusolve.problem.units import Units


class Imbalance(Term):
    @staticmethod
    def applies_to(instance: Instance) -> bool:
        return instance.objective.imbalance > 0

    @staticmethod
    def largest_cost(layout: Layout, horizon: float) -> float:
        cargo = layout.cargo
        fullest = float((cargo.handled.sum(axis=1) / cargo.capacities.min(axis=1)).max())
        return 2 * _weight_per_vehicle(layout) * fullest

    @staticmethod
    def least_prices(layout: Layout) -> Matrix:
        shares = layout.cargo.handled / layout.cargo.capacities.min(axis=1, keepdims=True)
        return np.asarray(-_weight_per_vehicle(layout) * shares.max(axis=0))

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        weight, totals = _weight_per_vehicle(layout), layout.cargo.handled.sum(axis=1)
        capacities = layout.cargo.capacities
        fleet_capacity = layout.instance.days * (capacities * layout.per_type("count")).sum(axis=1)
        rates = np.zeros((len(layout.types), count_kinds(layout)), np.uint64)
        for kind, unit in enumerate(units.kinds):
            rates[:, kind] = units.cost.rate(weight / capacities[kind] * (totals[kind] > 0), unit)
        even_use = (weight * totals / fleet_capacity).max()
        return {
            "vehicle_days": np.int64(_vehicle_days(layout)),
            "use_rate": rates,
            "even_use": units.cost.ticks(min(even_use, weight) if layout.has_reloads else even_use),
        }


def _vehicle_days(layout: Layout) -> int:
    return int(layout.per_type("count").sum()) * layout.instance.days


def _weight_per_vehicle(layout: Layout) -> float:
    return layout.instance.objective.imbalance / max(1, _vehicle_days(layout) - 1)
