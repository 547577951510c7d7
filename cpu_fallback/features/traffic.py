"""Travel times that depend on the period of departure or, with FIFO, on every period crossed."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gpusolve.cpu_fallback.arithmetic import (
    Ints,
    times,
)
from gpusolve.cpu_fallback.features.base import Fields, Rule
from gpusolve.cpu_fallback.places import travel_time
from gpusolve.model import TOLERANCE

if TYPE_CHECKING:
    from gpusolve.model import Instance
    from gpusolve.search.layout import Layout
    from gpusolve.search.units import Units


class Traffic(Rule):
    prices_only_rise = False

    @staticmethod
    def applies_to(instance: Instance) -> bool:
        return instance.traffic is not None

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        traffic = layout.instance.traffic
        assert traffic is not None
        periods = len(traffic.ends) + 1
        ends = np.array(traffic.ends) - layout.instance.start_time
        paces = np.outer(1 / layout.per_type("speed"), traffic.factors or np.ones(periods))
        matrices = [units.travel.ticks(layout.reorder(m)) for m in traffic.matrices or ()]
        return {
            "periods": np.int32(periods),
            "fifo": np.int32(traffic.fifo),
            # Under FIFO the time is continuous at a period's end, so no tolerance is needed.
            "period_end": units.time.ticks(ends - (0 if traffic.fifo else TOLERANCE)),
            "period_pace": units.time.rate(paces, per=units.travel),
            "period_matrices": np.int32(len(matrices)),
            "period_time": np.array(matrices, np.int64),
        }

    def leg_times(
        self, types: Ints, origins: Ints, targets: Ints, departures: Ints, usual: Ints
    ) -> Ints:
        p = self.p
        if p.period_matrices:
            base = p.period_time.reshape(p.periods, p.places, p.places)[:, origins, targets]
        else:
            base = travel_time(p, origins, targets)
        whole = times(base, p.period_pace.reshape(p.types, p.periods)[types].T)
        first = np.searchsorted(p.period_end, departures, side="right")
        legs = whole[first, np.arange(len(first))]
        for period in range(p.periods - 1 if p.fifo else 0):
            left = departures + legs - p.period_end[period]
            on = np.flatnonzero((first <= period) & (left > 0))
            share = left[on] / whole[period, on]
            legs[on] += (share * whole[period + 1, on]).astype(np.int64) - left[on]
        return np.asarray(legs)
