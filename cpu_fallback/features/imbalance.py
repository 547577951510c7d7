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

    def quote(self, plan: Plan, totals: Totals, slots: Ints, visit: int, after: Totals) -> Ints:
        new, old = (self._use(loads, slots) for loads in (after.loads, totals.loads[slots]))
        return scores_of(cost=np.abs(new - self.p.even_use) - np.abs(old - self.p.even_use))
