"""The twin of kernels/features/traffic.cuh."""

import numpy as np

from gpusolve.cpu_fallback.features.base import Rule
from gpusolve.problem.arithmetic import Ints, times
from gpusolve.problem.places import travel_time


class Traffic(Rule):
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
        return np.asarray(np.maximum(legs, usual))
