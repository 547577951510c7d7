"""Service that ends after a customer's due time has a price."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gpusolve.cpu_fallback.arithmetic import (
    Ints,
    scores_of,
    times,
)
from gpusolve.cpu_fallback.features.base import Fields, Rule

if TYPE_CHECKING:
    from gpusolve.cpu_fallback.batch import Batch, Schedule
    from gpusolve.model import Instance
    from gpusolve.search.layout import Layout
    from gpusolve.search.units import Units


class Lateness(Rule):
    @staticmethod
    def applies_to(instance: Instance) -> bool:
        return any(c.due is not None and c.late_cost for c in instance.customers)

    @staticmethod
    def largest_cost(layout: Layout, horizon: float) -> float:
        instance = layout.instance
        rates = float(layout.per_visit("late_cost").sum())
        overdue = max(0.0, instance.start_time - float(layout.per_visit("due").min()))
        return instance.objective.cost * rates * (horizon + overdue)

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        due = layout.per_visit("due") - layout.instance.start_time
        return {
            "due": units.time.ticks(due),
            "late_rate": units.money.rate(layout.per_visit("late_cost"), per=units.time),
        }

    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        lateness = np.maximum(schedule.finishes - self.p.due[batch.visits], 0)
        return scores_of(cost=batch.total(times(lateness, self.p.late_rate[batch.visits])))
