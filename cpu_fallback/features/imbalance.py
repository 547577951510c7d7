"""The twin of kernels/features/imbalance.cuh."""

import numpy as np

from gpusolve.cpu_fallback.features.base import Term
from gpusolve.cpu_fallback.plan import Plan
from gpusolve.cpu_fallback.totals import Totals
from gpusolve.problem.arithmetic import Ints, scores_of, times
from gpusolve.problem.batch import Batch

MEAN_STEP = 256


class Imbalance(Term):
    def _use(self, loads: Ints, slots: Ints | slice) -> Ints:
        return times(loads, self.p.use_rate[self.p.slot_type[slots]])

    def price(self, batch: Batch, plans: Totals) -> Ints:
        p, use = self.p, self._use(plans.loads, slice(None))
        mean = use.sum(axis=1) // p.vehicle_days & -MEAN_STEP
        spread = np.abs(use - mean[:, None]).sum(axis=1)
        return scores_of(cost=spread + (p.vehicle_days - p.slots) * mean)

    def price_ruined(self, batch: Batch, ruined: Totals, standing: Plan, before: Totals) -> Ints:
        added = self._added_spread(ruined.loads, before.loads, slice(None)).sum()
        whole = self.price(standing.batch(), before.by_plan(self.p.slots))[0]
        return np.asarray(whole + scores_of(cost=added))

    def quote(self, plan: Plan, totals: Totals, slots: Ints, visit: int, after: Totals) -> Ints:
        return scores_of(cost=self._added_spread(after.loads, totals.loads[slots], slots))

    def _added_spread(self, after: Ints, before: Ints, slots: Ints | slice) -> Ints:
        new, old = (np.abs(self._use(loads, slots) - self.p.even_use) for loads in (after, before))
        return np.asarray(new - old)
