"""The twin of kernels/features/loading.cuh."""

from functools import lru_cache

import numpy as np

from gpusolve.cpu_fallback.features.base import Term
from gpusolve.cpu_fallback.packing import Pair, pack
from gpusolve.cpu_fallback.plan import Plan
from gpusolve.cpu_fallback.totals import Totals
from gpusolve.problem.arithmetic import BREACH, Ints, scores_of
from gpusolve.problem.batch import Batch
from gpusolve.problem.keys import decode
from gpusolve.problem.tables import Tables

_pack = lru_cache(maxsize=1 << 16)(pack)


class Loading(Term):
    misfits: Ints  # per slot, since the last survey
    refusals: set[tuple[int, int]]

    def corners(self, kind: int, visits: Ints, in_visit_order: bool) -> dict[int, Pair] | None:
        """Each item's corner, packed by falling area and then, if allowed, in visit order."""
        p = self.p
        spans = ((p.item_start[c], p.item_start[c + 1]) for c in p.customer[visits])
        listed = [int(item) for start, end in spans for item in p.item_number[start:end]]
        if len(listed) > p.most_items:
            return None
        floor = int(p.floor_width[kind]), int(p.floor_length[kind])
        for order, skylines in [(sorted(listed), p.skylines), (listed, 0)][: 1 + in_visit_order]:
            sizes = zip(p.item_width[order].tolist(), p.item_length[order].tolist(), strict=True)
            if (found := _pack(floor, tuple(sizes), skylines)) is not None:
                return dict(zip(order, found, strict=True))
        return None

    def must_pack(self, kinds: Ints, areas: Ints) -> Ints:
        """Where there is a floor, and area alone does not rule the load out."""
        return np.asarray((self.p.floor_width[kinds] >= 0) & (areas <= self.p.floor_area[kinds]))

    def _violation(self, kinds: Ints, areas: Ints, misfits: Ints) -> Ints:
        excess = areas - self.p.floor_area[kinds]
        return np.where(excess > 0, BREACH + (excess >> self.p.area_shift), BREACH * misfits)

    def price(self, batch: Batch, plans: Totals) -> Ints:
        areas = batch.total(self.p.cargo_area[batch.visits])
        misfits = np.zeros(len(areas), bool)
        for route in np.flatnonzero(
            self.must_pack(batch.types, areas) & (batch.sizes > 0)
        ).tolist():
            misfits[route] = self.corners(batch.types[route], batch.stops_of(route), True) is None
        self.misfits, self.refusals = misfits[-self.p.slots :], set()
        violations = self._violation(batch.types, areas, misfits)
        return scores_of(violation=violations.reshape(-1, self.p.slots).sum(axis=1))

    def quote(self, plan: Plan, totals: Totals, slots: Ints, visit: int, after: Totals) -> Ints:
        p, kinds, misfits = self.p, self.p.slot_type[slots], self.misfits[slots]
        areas = np.array([p.cargo_area[plan.routes[slot]].sum() for slot in slots])
        refused = np.array([(slot, visit) in self.refusals for slot in slots])
        loaded = self._violation(kinds, areas + p.cargo_area[visit], misfits | refused)
        return scores_of(violation=loaded - self._violation(kinds, areas, misfits))

    def objects(self, plan: Plan, slot: int, visit: int) -> bool:
        kind, visits = self.p.slot_type[slot], np.array([*plan.routes[slot], visit])
        charged = self.misfits[slot] or (slot, visit) in self.refusals
        if charged or not self.must_pack(kind, self.p.cargo_area[visits].sum()):
            return False
        if self.corners(kind, visits, False) is not None:
            return False
        self.refusals.add((slot, visit))
        return True

    def note(self, totals: Totals, slot: int, visit: int) -> None:
        self.misfits[slot] |= (slot, visit) in self.refusals


def place_items(rows: slice, p: Tables, keys: Ints, corners: Ints) -> None:
    loading, plan = Loading(p), decode(p, keys[None])
    areas = plan.total(p.cargo_area[plan.visits])
    for slot in np.flatnonzero(loading.must_pack(plan.types, areas) & (plan.sizes > 0)).tolist():
        for item, corner in (
            loading.corners(plan.types[slot], plan.stops_of(slot), True) or {}
        ).items():
            corners[p.slot_day[slot], item] = corner
