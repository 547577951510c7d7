"""The twin of kernels/features/imbalance.cuh."""

import numpy as np

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.core.totals import Totals
from gpusolve.cpu_fallback.features.base import Term
from gpusolve.problem.arithmetic import Ints, scores_of, times
from gpusolve.problem.batch import Batch

MEAN_STEP = 256


class Imbalance(Term):
    def _use(self, peaks: Ints, slots: Ints | slice) -> Ints:
        rates = self.p.use_rate.reshape(self.p.types, -1)[self.p.slot_type[slots]]
        return np.asarray(times(peaks, rates).max(axis=-1))

    def price(self, batch: Batch, plans: Totals) -> Ints:
        p, use = self.p, self._use(plans.peaks, slice(None))
        mean = use.sum(axis=1) // p.vehicle_days & -MEAN_STEP
        spread = np.abs(use - mean[:, None]).sum(axis=1)
        return scores_of(cost=spread + (p.vehicle_days - p.slots) * mean)

    def price_ruined(self, batch: Batch, ruined: Totals, standing: RowPlan, before: Totals) -> Ints:
        added = self._added_spread(ruined.peaks, before.peaks, slice(None)).sum()
        whole = self.price(standing.batch(), before.by_plan(self.p.slots))[0]
        return np.asarray(whole + scores_of(cost=added))

    def quote(self, plan: RowPlan, totals: Totals, slots: Ints, visit: int, after: Totals) -> Ints:
        return scores_of(cost=self._added_spread(after.peaks, totals.peaks[slots], slots))

    def _added_spread(self, after: Ints, before: Ints, slots: Ints | slice) -> Ints:
        new, old = (np.abs(self._use(peaks, slots) - self.p.even_use) for peaks in (after, before))
        return np.asarray(new - old)
