"""The twin of kernels/features/makespan.cuh."""

import numpy as np
from numpy.typing import NDArray

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.core.totals import Totals
from gpusolve.cpu_fallback.features.base import Term
from gpusolve.problem.arithmetic import Ints, scores_of, times
from gpusolve.problem.batch import Batch

Singles = NDArray[np.float32]
_WHOLE_STRAIN = np.float32(2**40)
_DEAREST = np.float32(2**54)


def _strains(durations: Ints, unit: Singles) -> Ints:
    shares = np.minimum(durations.astype(np.float32) * unit, np.float32(2))
    return np.asarray((np.square(np.square(np.square(shares))) * _WHOLE_STRAIN).astype(np.int64))


class Makespan(Term):
    longest = 0
    unit: Singles
    strain_price: Singles

    def price(self, batch: Batch, plans: Totals) -> Ints:
        longest = plans.durations.max(axis=1)
        units = np.ldexp(np.float32(1), -np.frexp(longest.astype(np.float32))[1])
        sums = _strains(plans.durations, units[:, None]).sum(axis=1)
        roots = np.sqrt(np.sqrt(np.sqrt(sums.astype(np.float32) / _WHOLE_STRAIN)))
        smooth = times((roots / units).astype(np.int64), self.p.strain_rate)
        prices = smooth.astype(np.float32) / (8 * sums + 1).astype(np.float32)
        self.longest, self.unit, self.strain_price = longest[-1], units[-1], prices[-1]
        return scores_of(cost=times(longest, self.p.makespan_rate), tiebreak=smooth)

    def price_ruined(self, batch: Batch, ruined: Totals, standing: RowPlan, before: Totals) -> Ints:
        _, _, smooth = self.price(standing.batch(), before.by_plan(self.p.slots))[0]
        added = self._added_strain(ruined.durations, before.durations).sum()
        self.longest = ruined.durations.max()
        cost = times(self.longest, self.p.makespan_rate)
        return scores_of(cost=cost, tiebreak=smooth + self._price_of(added))

    def quote(self, plan: RowPlan, totals: Totals, slots: Ints, visit: int, after: Totals) -> Ints:
        return scores_of(
            cost=times(np.maximum(after.durations - self.longest, 0), self.p.makespan_rate),
            tiebreak=self._price_of(self._added_strain(after.durations, totals.durations[slots])),
        )

    def note(self, totals: Totals, slot: int, visit: int) -> None:
        self.longest = max(self.longest, totals.durations[slot])

    def _added_strain(self, after: Ints, before: Ints) -> Ints:
        return np.asarray(_strains(after, self.unit) - _strains(before, self.unit))

    def _price_of(self, added: Ints) -> Ints:
        prices = np.minimum(added.astype(np.float32) * self.strain_price, _DEAREST)
        return np.asarray(prices.astype(np.int64))
