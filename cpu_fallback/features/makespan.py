"""The longest route's duration. Most moves leave it as it is, so the other routes break the tie."""

from __future__ import annotations

import math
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


_LONGEST_SHARE = 1 << 28


class Makespan(Term):
    needs_clock = True
    longest = 0

    @staticmethod
    def applies_to(instance: Instance) -> bool:
        return instance.objective.makespan > 0

    @staticmethod
    def largest_cost(layout: Layout, horizon: float) -> float:
        return layout.instance.objective.makespan * horizon

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        """A typical route's time counts 1 / sqrt(routes) as much as the longest route's."""
        weight = layout.instance.objective.makespan
        routes = min(layout.fleet.slots, layout.visits)
        typical = layout.typical_duration(routes)
        shift = max(0, round(math.log2(typical * units.time.scale)) - 24)
        share = typical * units.time.scale / 2**shift
        strain = weight * typical * units.cost.scale / (2 * share * share * math.sqrt(routes))
        return {
            "makespan_rate": units.cost.rate(weight, per=units.time),
            "strain_shift": np.int32(shift),
            "strain_rate": np.uint64(min(strain, 4) * 2**60),
        }

    def _strain(self, durations: Ints) -> Ints:
        share = np.minimum(durations >> self.p.strain_shift, _LONGEST_SHARE)
        return times(share * share, self.p.strain_rate)

    def price(self, batch: Batch, plans: Totals) -> Ints:
        longest = plans.durations.max(axis=1)
        self.longest = longest[-1]
        strain = self._strain(plans.durations).sum(axis=1)
        return scores_of(cost=times(longest, self.p.makespan_rate), tiebreak=strain)

    def quote(self, plan: Plan, totals: Totals, slots: Ints, visit: int, after: Totals) -> Ints:
        return scores_of(
            cost=times(np.maximum(after.durations - self.longest, 0), self.p.makespan_rate),
            tiebreak=self._strain(after.durations) - self._strain(totals.durations[slots]),
        )

    def note(self, totals: Totals, slot: int, visit: int) -> None:
        self.longest = max(self.longest, totals.durations[slot])
