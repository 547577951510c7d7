"""A route's items must lie side by side on its floor."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from gpusolve.cpu_fallback.arithmetic import (
    BREACH,
    Ints,
    scores_of,
)
from gpusolve.cpu_fallback.batch import sum_by_route
from gpusolve.cpu_fallback.features.base import Fields, Term
from gpusolve.cpu_fallback.keys import decode
from gpusolve.cpu_fallback.packing import Pair, pack
from gpusolve.cpu_fallback.randomness import GAMMA, scramble
from gpusolve.model import MAX_ROUTE_ITEMS, TOLERANCE

if TYPE_CHECKING:
    from gpusolve.cpu_fallback.batch import Batch, Totals
    from gpusolve.cpu_fallback.plan import Plan
    from gpusolve.cpu_fallback.tables import Tables
    from gpusolve.model import Instance
    from gpusolve.search.layout import Layout
    from gpusolve.search.units import Units


SKYLINE_ATTEMPTS = 59  # with the five corner rules, two rounds of a warp
VERDICT_BITS = 21
_LONGEST_SIDE = 1 << 26

_pack = lru_cache(maxsize=1 << 16)(pack)


class Loading(Term):
    sums_routes = True
    quotes_only_add = True
    misfits: Ints  # per slot, since the last survey
    refusals: set[tuple[int, int]]

    @staticmethod
    def applies_to(instance: Instance) -> bool:
        floors = any(kind.floor and kind.count != 0 for kind in instance.vehicles)
        return floors and any(customer.items for customer in instance.customers)

    @staticmethod
    def tables(layout: Layout, units: Units) -> Fields:
        """Items are numbered by falling area, the longer first. Sizes are whole numbers."""
        floors = np.array(
            [(k.floor.width, k.floor.length) if k.floor else (0, 0) for k in layout.types]
        )
        scale = 10.0 ** math.floor(math.log10(_LONGEST_SIDE / floors.max()))
        floors = np.where(floors > 0, np.maximum(np.floor(floors * scale + 1e-3), 1), -1).astype(
            np.int64
        )
        sizes = np.array([(i.width, i.length) for c in layout.customers for i in c.items])
        # Rounded up, but for the tolerance, and cut off where no floor takes them anyway.
        sizes = np.ceil(sizes * scale - min(0.9 * TOLERANCE * scale, 0.999))
        sizes = np.clip(sizes, 1, _LONGEST_SIDE + 1).astype(np.int64)
        areas = sizes.prod(axis=1)
        by_area = np.lexsort((-sizes[:, 1], -areas))
        numbers = np.argsort(by_area)

        counts = np.array([len(customer.items) for customer in layout.customers])
        owners = np.repeat(np.arange(len(counts)), counts)
        coarse = max(0, int(areas.max()).bit_length() + len(areas).bit_length() - 56)
        cargo_areas = sum_by_route(areas >> coarse, counts)
        floor_areas = np.where(floors[:, 0] < 0, 1 << 60, floors.prod(axis=1) >> coarse)
        fit_by_area = np.cumsum(np.sort(areas >> coarse)) <= floor_areas[floors[:, 0] > 0].max()
        hashes = scramble(np.arange(1, len(counts) + 1, dtype=np.uint64) * GAMMA) * (counts > 0)
        rows = layout.customer_of_visit
        return {
            "items": np.int32(len(areas)),
            "most_items": np.int32(np.clip(fit_by_area.sum(), 1, MAX_ROUTE_ITEMS)),
            "skylines": np.int32(SKYLINE_ATTEMPTS),
            "item_scale": np.float64(scale),
            "item_start": np.concatenate([[0], np.cumsum(counts)]).astype(np.int32),
            "item_number": numbers[np.lexsort((numbers, owners))].astype(np.int32),
            "number_as_listed": numbers.astype(np.int32),
            "item_width": sizes[by_area, 0].astype(np.int32),
            "item_length": sizes[by_area, 1].astype(np.int32),
            "cargo_area": cargo_areas[rows],
            "cargo_hash": hashes[rows],
            "area_shift": np.int32(max(0, int(cargo_areas.mean() / BREACH).bit_length())),
            "floor_width": floors[:, 0].astype(np.int32),
            "floor_length": floors[:, 1].astype(np.int32),
            "floor_area": floor_areas,
            "floor_hash": scramble((floors[:, 0] << 32 ^ floors[:, 1]).astype(np.uint64)),
            "packing_verdicts": np.zeros(1 << VERDICT_BITS, np.uint64),
            "verdict_shift": np.int32(64 - VERDICT_BITS),
        }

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
