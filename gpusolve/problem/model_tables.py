"""The tables of an instance's sizes, places and vehicles."""

import numpy as np

from gpusolve.model.distances import EARTH_RADIUS_KM, distances
from gpusolve.model.quantities import Matrix
from gpusolve.problem.arithmetic import BREACH, Fields, Ints
from gpusolve.problem.geography import index_points
from gpusolve.problem.layout import Layout
from gpusolve.problem.options import MOST_RELOAD_CHOICES, NO_DEPOT
from gpusolve.problem.units import Units
from gpusolve.problem.uses import most_reloads

_WIDEST_WHOLE_SPAN = 2**20  # A float32 root of this is still within a half.


def size_tables(layout: Layout, exits: int) -> Fields:
    """Counts, and where each kind of key starts in a row."""
    instance, customers, slots = layout.instance, len(layout.customers), layout.fleet.slots
    blocks = {
        "team_keys": layout.visits * bool(instance.teams),
        "reload_keys": layout.visits * layout.has_reloads,
        "pattern_keys": customers * (instance.days > 1 or layout.has_choices),
        "depot_keys": slots * bool((layout.type_homes < 0).any()),
        "exit_keys": slots * (exits > 1),
        "dimension": 0,
    }
    starts = np.cumsum([layout.visits, *blocks.values()])
    numbers: Fields = {
        **dict(zip(blocks, starts, strict=False)),
        "customers": customers,
        "visits": layout.visits,
        "places": len(layout.source_places),
        "depots": len(instance.depots),
        "types": len(layout.types),
        "teams": len(instance.teams),
        "days": instance.days,
        "exits": exits,
        "buckets_per_day": -(-2 * layout.visits // instance.days),
        "customer": layout.customer_of_visit,
        "later_visits": layout.later_visits,
    }
    return {name: np.int32(value) for name, value in numbers.items()}


def distance_tables(layout: Layout, units: Units) -> Fields:
    if layout.matrix is None:
        points = index_points(layout.instance, layout.source_places)
        return _whole_points(layout, points, units.distance.scale) | {
            "points": points,
            "diameter": np.float64(2 * EARTH_RADIUS_KM),
            "distance_scale": np.float64(units.distance.scale),
        }
    matrix, step = _compact(units.distance.ticks(layout.matrix), int(units.distance.scale))
    symmetric = np.array_equal(matrix, matrix.T)
    return {
        "matrix": matrix if symmetric else np.stack([matrix, matrix.T]),
        "matrix_step": np.int64(step),
        "transpose_offset": np.int32(0 if symmetric else matrix.size),
    }


def _whole_points(layout: Layout, points: Matrix, scale: float) -> Fields:
    """Both coordinates in one word, where distances are rounded and all is in whole numbers."""
    offsets = points - points.min(axis=0)
    whole = not (points % 1).any() and offsets.max() < _WIDEST_WHOLE_SPAN and scale % 2 == 0
    if layout.instance.distance != "round" or not whole:
        return {}
    x, y = offsets.astype(np.uint64).T
    return {"whole_points": x | y << np.uint64(32), "whole_step": np.int64(scale)}


def _compact(ticks: Ints, scale: int) -> tuple[Ints, int]:
    """As 32-bit multiples of a step where that loses nothing, to halve the cache they take."""
    for step in (scale, scale // 10, scale // 100):
        if 0 < step < 1 << 62 and not (ticks[0] % step).any() and ticks.max() // step < 1 << 31:
            multiples = ticks // step
            if np.array_equal(multiples * step, ticks):
                return multiples.astype(np.int32), step
    return ticks, 1


def vehicle_tables(layout: Layout, units: Units) -> Fields:
    demand = layout.per_visit("demand")
    return {
        "demand": units.load.ticks(demand),
        "capacity": units.load.limit(layout.per_type("capacity")),
        "load_shift": units.load.shift(float(demand.mean())),
        "type_home": layout.type_homes.astype(np.int32),
        "fixed_cost": units.money.ticks(layout.per_type("fixed_cost")),
        "distance_rate": (
            np.full(len(layout.types), 1 << 60, np.uint64)
            if units.unit_rate
            else units.money.rate(layout.per_type("cost_per_distance"), per=units.distance)
        ),
        "idle_violation": np.int64(BREACH * layout.instance.use_all_vehicles),
        "all_prizes": np.int64(0),
    }


def profile_tables(layout: Layout, units: Units) -> Fields:
    ranks = [layout.profiles.index(kind.profile) for kind in layout.types]
    return {
        "profile_offset": np.array(ranks, np.int64) * len(layout.source_places) ** 2,
        "profile_lengths": units.distance.ticks(layout.by_profile(distances)),
    }


def end_tables(layout: Layout) -> Fields:
    ends = [-1 if kind.end is None else layout.place_of[kind.end] for kind in layout.types]
    return {
        "type_end": np.array(ends, np.int32),
        "is_open": np.array([kind.open for kind in layout.types], np.uint8),
    }


def reload_tables(layout: Layout, units: Units) -> Fields:
    """Every type has as many choices, so one with fewer depots repeats them."""
    places = [
        [layout.place_of[depot] for depot in kind.reloads.depots]
        if kind.reloads and most_reloads(kind)
        else [NO_DEPOT]
        for kind in layout.types
    ]
    choices = min(max(map(len, places)), MOST_RELOAD_CHOICES)
    return {
        "reload_choices": np.int32(choices),
        "reload_place": np.array([np.resize(own, choices) for own in places], np.int32),
        "reload_time": units.time.ticks(layout.hours.reload_times),
    }


def exit_places(layout: Layout, by_distance: bool) -> Ints:
    """For each customer as a last stop, the destinations worth trying, the nearest first."""
    instance, places = layout.instance, len(layout.source_places)
    ends = np.arange(places - len(instance.destinations), places)
    nearest_is_best = not layout.has_profiles and (
        by_distance or not (layout.has_time_matrix or layout.has_closed_legs)
    )
    kept = 1 if nearest_is_best else len(ends)
    customers = np.arange(len(layout.customers))
    parts = np.array_split(customers, 1 + len(customers) * len(ends) // 1_000_000)
    gaps = (layout.distances(part[:, None], ends) for part in parts)
    ranked = [ends[np.argsort(gap, axis=1, kind="stable")[:, :kept]] for gap in gaps]
    return np.concatenate(ranked).astype(np.int32)
