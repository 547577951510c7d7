"""The chance constraint: the duration limit holds with a margin for normally distributed legs."""

from __future__ import annotations

from statistics import NormalDist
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


class Uncertainty(Rule):
    prices_only_rise = False  # a stop on the way splits a leg, which narrows the margin

    @staticmethod
    def applies_to(instance: Instance) -> bool:
        limited = any(kind.max_duration is not None for kind in instance.vehicles)
        return limited and instance.uncertainty is not None

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        uncertainty = layout.instance.uncertainty
        assert uncertainty is not None
        return {
            "deviations": np.float64(NormalDist().inv_cdf(uncertainty.confidence) * uncertainty.cv)
        }

    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        p, routes = self.p, len(batch.sizes)
        legs = schedule.leg_times.astype(np.float64)
        # bincount adds in order, as a lane does; sum would add in pairs and round differently.
        squares = np.bincount(np.repeat(np.arange(routes), schedule.legs), legs * legs, routes)
        margin = np.minimum(p.deviations * np.sqrt(squares), 2.0**58).astype(np.int64)
        excess = schedule.durations - p.max_duration[batch.types]
        added = overrun(excess + margin, p.time_shift) - overrun(excess, p.time_shift)
        return scores_of(violation=added)
