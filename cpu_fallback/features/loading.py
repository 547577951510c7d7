"""The twin of kernels/features/loading.cuh."""

from functools import lru_cache, partial

import numpy as np

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.core.totals import Totals
from gpusolve.cpu_fallback.features.base import Term
from gpusolve.cpu_fallback.loading.packing import pack, pack_aimed
from gpusolve.cpu_fallback.loading.staircase import Pair
from gpusolve.problem.arithmetic import BREACH, Ints, overload, scores_of
from gpusolve.problem.batch import Batch
from gpusolve.problem.keys import decode
from gpusolve.problem.options import split_into_trips
from gpusolve.problem.tables import Tables

_pack, _pack_aimed = (lru_cache(maxsize=1 << 16)(each) for each in (pack, pack_aimed))


class Loading(Term):
    forced: Ints  # per slot, whether the step has put in a visit that was refused
    refusals: set[tuple[int, int]]
    trusts_room: bool

    def corners(self, kind: int, visits: Ints, every_test: bool) -> dict[int, Pair] | None:
        """Each item's corner, by the aimed test and then, if asked, by area and as visited."""
        p = self.p
        spans = ((p.item_start[c], p.item_start[c + 1]) for c in p.customer[visits])
        listed = [int(item) for start, end in spans for item in p.item_number[start:end]]
        if len(listed) > p.most_items:
            return None
        floor, by_area = (int(p.floor_width[kind]), int(p.floor_length[kind])), sorted(listed)
        aimed = partial(_pack_aimed, near_misses=tuple(p.near_misses.tolist()))
        fixed, as_visited = partial(_pack, skylines=p.skylines), partial(_pack, skylines=0)
        tests = [(by_area, aimed if p.skylines else fixed), (by_area, fixed), (listed, as_visited)]
        for order, test in tests if every_test else tests[:1]:
            sizes = zip(p.item_width[order].tolist(), p.item_length[order].tolist(), strict=True)
            if (found := test(floor, tuple(sizes))) is not None:
                return dict(zip(order, found, strict=True))
        return None

    def must_pack(self, kinds: Ints, areas: Ints) -> Ints:
        """Where there is a floor, and area alone does not rule the load out."""
        return np.asarray((self.p.floor_width[kinds] >= 0) & (areas <= self.p.floor_area[kinds]))

    def _violation(self, kinds: Ints, areas: Ints, misfits: Ints) -> Ints:
        excess = areas - self.p.floor_area[kinds]
        if not self.p.skylines:
            crowding = np.maximum(areas - self.p.roomy_area[kinds], 1)
            return overload(crowding * ((excess > 0) | misfits), self.p.area_shift)
        return np.where(excess > 0, BREACH + (excess >> self.p.area_shift), BREACH * misfits)

    def _areas(self, batch: Batch) -> Ints:
        """With reloads, area is one more kind of load, and only whole plans are packed."""
        return batch.total(self.p.cargo_area[batch.visits] * (not self.p.has("HAS_RELOADS")))

    def price(self, batch: Batch, plans: Totals) -> Ints:
        trips, routes = split_into_trips(self.p, batch)
        areas, misfits = self._areas(batch), np.zeros(len(batch.sizes), bool)
        trip_areas = trips.total(self.p.cargo_area[trips.visits])
        misfits[routes[trip_areas > self.p.floor_area[trips.types]]] = True
        for trip in np.flatnonzero(self.must_pack(trips.types, trip_areas)).tolist():
            corners = self.corners(trips.types[trip], trips.stops_of(trip), True)
            misfits[routes[trip]] |= corners is None
        self.forced, self.refusals, self.trusts_room = np.zeros(self.p.slots, bool), set(), False
        violations = self._violation(batch.types, areas, misfits)
        return scores_of(violation=violations.reshape(-1, self.p.slots).sum(axis=1))

    def price_ruined(self, batch: Batch, ruined: Totals, standing: RowPlan, before: Totals) -> Ints:
        self.trusts_room = not self.price(standing.batch(), before.by_plan(self.p.slots)).any()
        violations = self._violation(batch.types, self._areas(batch), self.forced)
        return scores_of(violation=violations.sum())

    def quote(self, plan: RowPlan, totals: Totals, slots: Ints, visit: int, after: Totals) -> Ints:
        p, kinds, misfits = self.p, self.p.slot_type[slots], self.forced[slots]
        if p.has("HAS_RELOADS"):
            return scores_of(np.zeros_like(slots))
        areas = np.array([p.cargo_area[plan.routes[slot]].sum() for slot in slots])
        refused = np.array([(slot, visit) in self.refusals for slot in slots])
        loaded = self._violation(kinds, areas + p.cargo_area[visit], misfits | refused)
        return scores_of(violation=loaded - self._violation(kinds, areas, misfits))

    def objects(self, plan: RowPlan, slot: int, visit: int) -> bool:
        kind, visits = self.p.slot_type[slot], np.array([*plan.routes[slot], visit])
        area = self.p.cargo_area[visits].sum()
        charged = self.forced[slot] or (slot, visit) in self.refusals
        roomy = self.trusts_room and area <= self.p.roomy_area[kind]
        if self.p.has("HAS_RELOADS") or charged or roomy or not self.must_pack(kind, area):
            return False
        if self.corners(kind, visits, False) is not None:
            return False
        self.refusals.add((slot, visit))
        return True

    def note(self, totals: Totals, slot: int, visit: int) -> None:
        self.forced[slot] |= (slot, visit) in self.refusals


def place_items(rows: slice, p: Tables, keys: Ints, corners: Ints) -> None:
    loading, (trips, slots) = Loading(p), split_into_trips(p, decode(p, keys[None]))
    areas = trips.total(p.cargo_area[trips.visits])
    for trip in np.flatnonzero(loading.must_pack(trips.types, areas)).tolist():
        placed = loading.corners(trips.types[trip], trips.stops_of(trip), True) or {}
        for item, corner in placed.items():
            corners[p.slot_day[slots[trip]], item] = corner
