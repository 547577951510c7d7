"""How unevenly the vehicles are filled. A vehicle's use is held as a cost, weight applied."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gpusolve.cpu_fallback.arithmetic import (
    Ints,
    scores_of,
    times,
)
from gpusolve.cpu_fallback.features.base import Fields, Term

if TYPE_CHECKING:
    from gpusolve.cpu_fallback.batch import Batch, Totals
    from gpusolve.cpu_fallback.plan import Plan
    from gpusolve.model import Instance
    from gpusolve.search.layout import Layout
    from gpusolve.search.units import Units


class Imbalance(Term):
    prices_only_rise = False

    @staticmethod
    def applies_to(instance: Instance) -> bool:
        return instance.objective.imbalance > 0

    @staticmethod
    def largest_cost(layout: Layout, horizon: float) -> float:
        fullest = float(layout.per_visit("demand").sum() / layout.per_type("capacity").min())
        return 2 * _weight_per_vehicle(layout) * fullest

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

    def _use(self, loads: Ints, slots: Ints | slice) -> Ints:
        return times(loads, self.p.use_rate[self.p.slot_type[slots]])

    def price(self, batch: Batch, plans: Totals) -> Ints:
        p, use = self.p, self._use(plans.loads, slice(None))
        mean = use.sum(axis=1) // p.vehicle_days
        spread = np.abs(use - mean[:, None]).sum(axis=1)
        return scores_of(cost=spread + (p.vehicle_days - p.slots) * mean)

    def quote(self, plan: Plan, totals: Totals, slots: Ints, visit: int, after: Totals) -> Ints:
        new, old = (self._use(loads, slots) for loads in (after.loads, totals.loads[slots]))
        return scores_of(cost=np.abs(new - self.p.even_use) - np.abs(old - self.p.even_use))


def _vehicle_days(layout: Layout) -> int:
    return int(layout.per_type("count").sum()) * layout.instance.days


def _weight_per_vehicle(layout: Layout) -> float:
    return layout.instance.objective.imbalance / max(1, _vehicle_days(layout) - 1)
