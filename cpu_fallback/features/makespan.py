"""The twin of kernels/features/makespan.cuh."""

import numpy as np

from gpusolve.cpu_fallback.features.base import Term
from gpusolve.cpu_fallback.plan import Plan
from gpusolve.cpu_fallback.totals import Totals
from gpusolve.problem.arithmetic import Ints, scores_of, times
from gpusolve.problem.batch import Batch

_LONGEST_SHARE = 1 << 28


class Makespan(Term):
    longest = 0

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
