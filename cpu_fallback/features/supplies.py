"""The twin of kernels/features/supplies.cuh."""

import numpy as np

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.core.totals import Totals
from gpusolve.cpu_fallback.features.base import Term
from gpusolve.problem.arithmetic import Ints, overrun, scores_of
from gpusolve.problem.batch import Batch
from gpusolve.problem.options import split_into_trips


class Supplies(Term):
    def _excess(self, batch: Batch) -> Ints:
        """Per plan, day, depot and kind: what is sent out, less what there is."""
        p = self.p
        trips, routes = split_into_trips(p, batch)
        excess = np.tile(
            -p.supply.reshape(p.depots, -1), (len(batch.sizes) // p.slots, p.days, 1, 1)
        )
        plans, slots = np.divmod(routes[trips.route_of_stop], p.slots)
        senders = plans, p.slot_day[slots], trips.homes[trips.route_of_stop] - p.customers
        np.add.at(excess, senders, p.brought.reshape(p.visits, -1)[batch.visits])
        return excess

    def price(self, batch: Batch, plans: Totals) -> Ints:
        shortages = overrun(self._excess(batch), self.p.kind_shift)
        return scores_of(violation=shortages.sum(axis=(1, 2, 3)))

    def quote(self, plan: RowPlan, totals: Totals, slots: Ints, visit: int, after: Totals) -> Ints:
        p = self.p
        excess = self._excess(plan.batch())[0, p.slot_day[slots], after.homes - p.customers]
        extra = p.brought.reshape(p.visits, -1)[visit] * (not p.has("HAS_RELOADS"))
        added = overrun(excess + extra, p.kind_shift) - overrun(excess, p.kind_shift)
        return scores_of(violation=added.sum(axis=1))

    def quote_reloading(self, plan: RowPlan, slots: Ints, routes: Batch) -> Ints:
        p, now = self.p, plan.batch()
        excess = self._excess(now)[0, p.slot_day[slots]]
        more = self._taken(routes) - self._taken(now)[slots]
        added = overrun(excess + more, p.kind_shift) - overrun(excess, p.kind_shift)
        return scores_of(violation=np.maximum(added.sum(axis=(1, 2)), 0))

    def _taken(self, batch: Batch) -> Ints:
        """Per route, depot and kind."""
        p, (trips, routes) = self.p, split_into_trips(self.p, batch)
        brought = p.brought.reshape(p.visits, -1)
        taken = np.zeros((len(batch.sizes), p.depots, brought.shape[1]), np.int64)
        senders = routes[trips.route_of_stop], trips.homes[trips.route_of_stop] - p.customers
        np.add.at(taken, senders, brought[batch.visits])
        return taken
