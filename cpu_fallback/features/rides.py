"""The route must end within a customer's ride limit of reaching that customer."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gpusolve.cpu_fallback.arithmetic import (
    Ints,
    overrun,
    scores_of,
)
from gpusolve.cpu_fallback.features.base import Fields, Rule

if TYPE_CHECKING:
    from gpusolve.cpu_fallback.batch import Batch, Schedule
    from gpusolve.model import Instance
    from gpusolve.search.layout import Layout
    from gpusolve.search.units import Units


class Rides(Rule):
    @staticmethod
    def applies_to(instance: Instance) -> bool:
        return any(customer.max_ride is not None for customer in instance.customers)

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        return {"max_ride": units.time.limit(layout.per_visit("max_ride"))}

    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        rides = schedule.durations[batch.route_of_stop] - schedule.arrivals
        worst = np.zeros_like(batch.sizes)
        np.maximum.at(worst, batch.route_of_stop, rides - self.p.max_ride[batch.visits])
        return scores_of(violation=overrun(worst, self.p.time_shift))
