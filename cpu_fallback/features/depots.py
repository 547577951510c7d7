"""The twin of kernels/features/depots.cuh."""

import numpy as np

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.core.totals import Totals
from gpusolve.cpu_fallback.features.base import Term
from gpusolve.problem.arithmetic import Ints, energy, overrun, scores_of, times
from gpusolve.problem.batch import Batch
from gpusolve.problem.randomness import Random


class Depots(Term):
    def _sums(self, plans: Totals) -> tuple[Ints, Ints]:
        """Per plan, which depots are open, and their loads by day."""
        p = self.p
        row, slot = np.nonzero(plans.sizes)
        depot = plans.homes[row, slot] - p.customers
        is_open = np.zeros((len(plans.sizes), p.depots), bool)
        is_open[row, depot] = True
        loads = np.zeros((*is_open.shape, p.days), np.int64)
        np.add.at(loads, (row, depot, p.slot_day[slot]), plans.loads[row, slot])
        return is_open, loads

    def _overload(self, depots: Ints, loads: Ints, extra: int) -> Ints:
        excess, shift = loads - self.p.depot_capacity[depots], self.p.load_shift
        return np.asarray(overrun(excess + extra, shift) - overrun(excess, shift))

    def price(self, batch: Batch, plans: Totals) -> Ints:
        is_open, loads = self._sums(plans)
        overloads = overrun(loads - self.p.depot_capacity[:, None], self.p.load_shift)
        return scores_of(is_open @ self.p.opening_cost, overloads.sum(axis=(1, 2)))

    def quote(self, plan: RowPlan, totals: Totals, slots: Ints, visit: int, after: Totals) -> Ints:
        p, depots = self.p, after.homes - self.p.customers
        (is_open,), (loads,) = self._sums(totals.by_plan(p.slots))
        overload = self._overload(depots, loads[depots, p.slot_day[slots]], p.demand[visit])
        return scores_of(p.opening_cost[depots] * ~is_open[depots], overload)

    def shake(self, plan: RowPlan, totals: Totals, weight: int, random: Random, visit: int) -> None:
        """Close the depot of `visit`, open another, or both, and move whole routes to suit."""
        p = self.p
        (is_open,), (loads,) = self._sums(totals.by_plan(p.slots))
        kind, closed = random.below(4), np.flatnonzero(~is_open)
        closing = -1 if kind == 0 else plan.homes[plan.slot_of[visit]] - p.customers
        opening = closed[random.fork(0).at(closed).argsort(kind="stable")[: int(kind != 1)]]
        staying = np.setdiff1d(np.flatnonzero(is_open), [closing])
        for slot in np.flatnonzero((totals.sizes > 0) & (p.type_home[p.slot_type] < 0)).tolist():
            own, day, load = plan.homes[slot] - p.customers, p.slot_day[slot], totals.loads[slot]
            depots = np.union1d(staying if own == closing else [own], opening)
            if not len(depots):
                continue
            loads[own, day] -= load
            detours = [max(plan.best_opening(slot, p.customers + d)[0], 0) for d in depots]
            costs = times(detours, p.distance_rate[p.slot_type[slot]])
            prices = energy(
                scores_of(costs, self._overload(depots, loads[depots, day], load)), weight
            )
            best = depots[prices.argmin()]
            loads[best, day] += load
            if best != own:
                plan.rehome(slot, p.customers + best)
