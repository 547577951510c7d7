"""Which instances are searched on tiles, and their loads and times in narrow integers."""

import numpy as np

from gpusolve.problem.arithmetic import Fields
from gpusolve.problem.layout import Layout
from gpusolve.problem.moves import ODDS_TABLE, Move
from gpusolve.problem.tuning import END_OF_TIME, HEAVIEST_DEMAND
from gpusolve.problem.units import NO_LIMIT, Units

_REACHES_WITH_WINDOWS = 4
_LEAST_RATE = 1 / 64
_RANKING_BITS = 14
_MOST_PACKED_ON_TILES, _FEWEST_STOPS = 450, 4.5
# Of 1,024 steps. With windows an exchange of tails seldom stands unless a ruin tidies it up.
_LEAST_MOVE_SHARE, _MOVE_SHARE_WITH_WINDOWS = 2, 64
# A step with a move takes as long as many on a tile, so most moves keep only a part of their odds.
# Exchanges stand in for the moves of tails, and nothing does for those of vehicles or clusters.
_KEPT_ODDS = {
    Move.CHANGE_VEHICLE: 2,
    Move.CHANGE_DEPOT: 1 / 8,
    Move.MOVE_RUN: 1,
}


def suits_tiles(layout: Layout) -> bool:
    """Whether, with no feature, a tile's screen sees all that a position costs or breaks."""
    instance, hours = layout.instance, layout.hours
    has_choices = instance.days > 1 or instance.teams or layout.has_choices or layout.has_reloads
    binds_stops = instance.shipments or instance.destinations or instance.use_all_vehicles
    has_timetable = hours.has_breaks or hours.has_releases or hours.has_several_windows
    limits_duration = hours.chooses_departure and np.isfinite(layout.per_type("max_duration")).any()
    reads_duration = instance.objective.duration or limits_duration
    paces_differ = layout.has_profiles or np.ptp(layout.per_type("speed"))
    return not (has_choices or binds_stops or has_timetable or reads_duration or paces_differ)


def tile_tables(layout: Layout, units: Units, fields: Fields) -> Fields:
    """`fields` are the problem's other tables."""
    is_symmetric = not (fields.get("transpose_offset") or layout.has_ends)
    has_windows = layout.has_waiting or bool(np.isfinite(layout.per_visit("deadline")).any())
    own = {
        "ranking_count": np.int32(len(fields["rankings"])),
        "ranking_shift": np.int32(max(0, layout.visits.bit_length() - _RANKING_BITS)),
        # Windows scatter a route's stops, so that its strings would be cut short by blocks.
        "tile_reaches": np.int32(_REACHES_WITH_WINDOWS if has_windows else 1),
        "may_turn": np.int32(is_symmetric and not has_windows),
    }
    own |= (
        _rate_tables(layout, units, fields)
        | _move_tables(layout, fields, has_windows)
        | _load_tables(fields)
    )
    return own | (_time_tables(layout, fields) if "deadline" in fields else {})


def rates_differ(layout: Layout) -> bool:
    return any(np.ptp(layout.per_type(name)) for name in ("cost_per_distance", "cost_per_time"))


def _rate_tables(layout: Layout, units: Units, fields: Fields) -> Fields:
    """A tile prices legs for the dearest type, and each route pays its share of that. A fixed cost
    stands in the same table, and so is raised by as much."""
    length, time = layout.typical_leg
    costs = length * layout.per_type("cost_per_distance") + time * layout.per_type("cost_per_time")
    shares = np.maximum(costs / costs.max(), _LEAST_RATE) if costs.any() else np.ones_like(costs)
    fixed = np.minimum(fields["fixed_cost"] / shares, NO_LIMIT)
    return {
        "dearest_type": np.int32(costs.argmax()),
        "tile_least_radius": units.money.ticks(costs.max()),
        "tile_rate": (shares * (2**15 - 1)).astype(np.int32),
        "tile_fixed_cost": fixed.astype(np.int64),
    }


def _move_tables(layout: Layout, fields: Fields, has_windows: bool) -> Fields:
    """Two kinds of instance take all their steps on the plan itself: a tiny one, which has no
    floors, and a large one of very short routes, whose loads must be packed from far and wide."""
    is_packing = _MOST_PACKED_ON_TILES < layout.visits < _FEWEST_STOPS * layout.routes_by_load
    odds, share, count = fields["move_odds"], ODDS_TABLE, ODDS_TABLE
    if fields["has_floors"] and not is_packing:
        kept = sum(np.count_nonzero(odds == move) * part for move, part in _KEPT_ODDS.items())
        least = _MOVE_SHARE_WITH_WINDOWS if has_windows else _LEAST_MOVE_SHARE
        share, count = least + int(kept), int(np.count_nonzero(odds))
    return {"move_share": np.int32(share), "move_count": np.int32(count)}


def _load_tables(fields: Fields) -> Fields:
    """The grain divides all demands where it can, so that a load that just fits is seen to."""
    demand = fields["demand"]
    divisor = int(np.gcd.reduce(demand)) or 1
    grain = divisor * max(1, -(-int(demand.max()) // (divisor * HEAVIEST_DEMAND)))
    return {
        "load_grain": np.int64(grain),
        "narrow_demand": ((demand + grain // 2) // grain).astype(np.int32),
        "load_breach": np.ldexp(float(grain), 16 - fields["load_shift"]),
    }


def _time_tables(layout: Layout, fields: Fields) -> Fields:
    starts = fields.get("earliest_start", np.zeros(len(layout.types), np.int64))
    ends = starts + fields.get("start_slack", 0) + fields["max_duration"]
    moments = np.concatenate([ends, fields["deadline"], fields["ready"]])
    horizon = int(moments[moments < NO_LIMIT / 2].max()) * 9 // 8  # with room to be late
    shift = (horizon // END_OF_TIME).bit_length()
    return {
        "tile_start": starts,
        "tile_end": ends,
        "tile_time_shift": np.int32(shift),
        "time_breach": np.ldexp(1.0, 16 + shift - fields["time_shift"]),
    }
