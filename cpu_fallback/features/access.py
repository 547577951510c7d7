"""Some customers admit only some vehicle types."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gpusolve.cpu_fallback.arithmetic import (
    BREACH,
    Ints,
    scores_of,
)
from gpusolve.cpu_fallback.features.base import Fields, Rule

if TYPE_CHECKING:
    from gpusolve.cpu_fallback.batch import Batch, Schedule
    from gpusolve.model import Instance
    from gpusolve.search.layout import Layout
    from gpusolve.search.units import Units


class Access(Rule):
    @staticmethod
    def applies_to(instance: Instance) -> bool:
        return any(customer.vehicles is not None for customer in instance.customers)

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        refuses = [
            [c.vehicles is not None and kind.id not in c.vehicles for kind in layout.types]
            for c in layout.customers
        ]
        return {"refuses_type": np.array(refuses, np.uint8)[layout.customer_of_visit]}

    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        entries = batch.visits * self.p.types + batch.types[batch.route_of_stop]
        return scores_of(violation=BREACH * batch.total(self.p.refuses_type[entries]))
