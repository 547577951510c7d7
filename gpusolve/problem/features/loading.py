"""A trip's items must lie side by side on its floor."""

import math

import numpy as np

from gpusolve.model.instance import Instance
from gpusolve.model.quantities import MAX_ROUTE_ITEMS, TOLERANCE
from gpusolve.problem import uses
from gpusolve.problem.arithmetic import BREACH, Fields, Ints
from gpusolve.problem.batch import sum_by_route
from gpusolve.problem.features.base import Term
from gpusolve.problem.layout import Layout
from gpusolve.problem.randomness import GAMMA, scramble
from gpusolve.problem.units import Units

SKYLINE_ATTEMPTS = 59  # with the five corner rules, two rounds of a warp
VERDICT_BITS = 21
_LONGEST_SIDE = 1 << 26
_ROOMY_SHARE = 0.82  # of a floor; smaller loads nearly always pack
# Where verdicts are few enough to recur, a deeper search for each one pays.
_SETS_FOR_DEEPER_STAGES = (1 << 14, 1 << 13, 1 << 12)


class Loading(Term):
    limits = True
    sums_routes = True
    quotes_only_add = True
    caches = ("packing_verdicts",)

    @staticmethod
    def applies_to(instance: Instance) -> bool:
        return uses.has_floors(instance)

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
            "near_misses": _near_misses(layout, cargo_areas[rows].sum() / floor_areas.max()),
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
            "roomy_area": (floor_areas * _ROOMY_SHARE).astype(np.int64),
            "floor_hash": scramble((floors[:, 0] << 32 ^ floors[:, 1]).astype(np.uint64)),
            "packing_verdicts": np.zeros(1 << VERDICT_BITS, np.uint64),
            "verdict_shift": np.int32(64 - VERDICT_BITS),
        }


def _near_misses(layout: Layout, floors_filled: float) -> Ints:
    """Per stage of the aimed test, the 256ths of a floor that its attempts may leave out, on
    average, for the next stage to run."""
    loads_filled = layout.per_visit("demand").sum() / layout.per_type("capacity").max()
    stops = layout.visits / max(floors_filled, loads_filled, 1)
    sets = len(layout.customers) << min(round(stops), 32)
    deeper = sum(sets <= most for most in _SETS_FOR_DEEPER_STAGES)
    return np.array([*(68 + 13 * deeper - 4 * stage for stage in range(2 + deeper)), 0], np.int32)
