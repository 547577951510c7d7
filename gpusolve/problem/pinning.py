"""The tables of kernels/route/pins.cuh, and its answers for the host and the twins."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from gpusolve.model.loads import has_any
from gpusolve.model.parts import Customer
from gpusolve.problem.arithmetic import Fields, Ints
from gpusolve.problem.batch import Batch
from gpusolve.problem.layout import Layout
from gpusolve.problem.options import NO_DEPOT, TEAM_BITS
from gpusolve.problem.pins import CLOSED, OwnRoute, Pins
from gpusolve.problem.tables import Tables
from gpusolve.problem.units import Units

ANY_TYPE, NO_TYPE, NOT_FIXED = -1, -2, -1


def boarding_time(customer: Customer) -> float:
    """It can join a trip that leaves then or later. Goods can join none that has left."""
    return np.inf if has_any(customer.demand) or customer.items else customer.release


def pin_tables(layout: Layout, units: Units, pins: Pins, reload_places: Ints | None) -> Fields:
    count, fleet, rows = len(layout.customers), layout.fleet, layout.customer_of_visit
    routes = [pins.routes.get(kind.id) or OwnRoute() for kind in layout.types]

    def places(names: Sequence[str]) -> list[int]:
        return [layout.place_of[name] for name in names]

    pinned, former = np.full((2, count, layout.instance.days), ANY_TYPE, np.int32)
    ranks, (is_done, is_aboard) = np.full(count, NOT_FIXED), np.zeros((2, count), np.uint8)
    pinned[places(pins.barred)] = NO_TYPE
    for kind, route in enumerate(routes):
        day = (route.day or 1) - 1
        pinned[[at for at in places(route.locked) if not layout.customers[at].patterns]] = NO_TYPE
        pinned[places(route.fixed + route.aboard + route.locked), day] = kind
        former[places(route.served), day] = kind
        ranks[places(route.fixed)] = range(len(route.fixed))
        is_done[places(route.done)] = is_aboard[places(route.aboard)] = 1

    own_days = np.array([route.day or 0 for route in routes])[fleet.slot_type]
    runs = (own_days == 0) | (own_days == fleet.slot_day + 1)
    left_at = np.where(runs, np.array([route.left_at for route in routes])[fleet.slot_type], CLOSED)
    boarding = np.array([boarding_time(customer) for customer in layout.customers])
    times = np.unique(np.concatenate([left_at, boarding]))  # Only their order matters.
    releases = np.array([customer.release for customer in layout.customers])
    fields = {
        "pinned_type": pinned,
        "former_type": former,
        "move_cost": units.cost.ticks(pins.move_cost * (former >= 0).any(axis=1))[rows],
        "fixed_rank": ranks[rows].astype(np.int32),
        "fixed_count": np.array([len(route.fixed) for route in routes], np.int32),
        "is_done": is_done[rows],
        "is_aboard": is_aboard[rows],
        "boarding": np.searchsorted(times, boarding[rows]).astype(np.int32),
        "left_at": np.searchsorted(times, left_at).astype(np.int32),
        "is_released_later": (releases >= pins.now)[rows].astype(np.uint8),
    }
    if reload_places is not None:
        early = map(np.isin, reload_places, (places(route.early_depots) for route in routes))
        fields["is_back_early"] = np.array(list(early), np.uint8)
    return fields


def move_costs(p: Tables, batch: Batch) -> Ints:
    """Per route, for its stops that the earlier plan had on another."""
    former = p.former_type.reshape(p.customers, p.days)[p.customer[batch.visits]]
    stays = (former == batch.types[batch.route_of_stop, None]).any(axis=1)
    return batch.total(p.move_cost[batch.visits] * ~stays)


def fixed_stops(p: Tables, slot: int) -> int:
    return int(p.fixed_count[p.slot_type[slot]]) if p.has("HAS_PINS") else 0


def may_leave(p: Tables, visit: int) -> bool:
    return not p.has("HAS_PINS") or bool(p.fixed_rank[visit] == NOT_FIXED)


def keeps_pins(p: Tables, slot: int, visits: Sequence[int], options: Sequence[int]) -> bool:
    """Whether a slot may have these stops."""
    if not p.has("HAS_PINS"):
        return True
    kind, fixed, stops = p.slot_type[slot], fixed_stops(p, slot), np.array(visits, np.int64)
    pinned = p.pinned_type[p.customer[stops] * p.days + p.slot_day[slot]]
    ranks = [*range(fixed), *[NOT_FIXED] * (len(stops) - fixed)]
    if p.fixed_rank[stops].tolist() != ranks or ((pinned != ANY_TYPE) & (pinned != kind)).any():
        return False
    reloads = []
    if p.has("HAS_RELOADS") and p.reload_place[kind * p.reload_choices] != NO_DEPOT:
        later = islice(enumerate(options), max(fixed, 1), None)
        reloads = [at for at, option in later if option >> TEAM_BITS]
    present, following, *others = np.split(stops, [*reloads, len(stops)])
    joining = present[fixed:][p.is_aboard[present[fixed:]] == 0]
    if (p.boarding[joining] > p.left_at[slot]).any():
        return False
    if not reloads:
        return True
    is_early = p.is_back_early[kind * p.reload_choices + (options[reloads[0]] >> TEAM_BITS) - 1]
    waits = p.is_released_later[following].any()
    return not p.is_aboard[np.concatenate([following, *others])].any() and (waits or not is_early)


def plan_keeps_pins(p: Tables, plan: Batch) -> bool:
    if not p.has("HAS_PINS"):
        return True
    routes = (np.split(each, plan.starts[1:]) for each in (plan.visits, plan.options))
    return all(
        keeps_pins(p, slot, visits.tolist(), options.tolist())
        for slot, (visits, options) in enumerate(zip(*routes, strict=True))
    )
