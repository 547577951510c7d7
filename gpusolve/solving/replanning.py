"""Fits a plan that was made before the orders or the fleet changed to the instance as it is now."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from gpusolve.checking.wording import counted
from gpusolve.model.distances import distances
from gpusolve.model.errors import InputError, listing
from gpusolve.model.instance import Instance
from gpusolve.model.parts import VehicleType
from gpusolve.model.plan import Plan, Route, Stop
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.keys import encode
from gpusolve.problem.pins import Pins
from gpusolve.problem.translation import in_slots, keys_of
from gpusolve.problem.uses import most_reloads
from gpusolve.search.engine import Engine
from gpusolve.search.orders import with_orders
from gpusolve.solving.morning import has_left

_MOST_POSITIONS_TRIED = 10**7  # over all insertions; a first plan is far quicker past this

_log = logging.getLogger("gpusolve")


class NewOrder(NamedTuple):
    stops: list[str]  # to insert; the first stands for all in the search
    withdrawn: list[str]  # to take out first, wherever they are


class Start(NamedTuple):
    """An unchecked plan that keys can hold, once these orders are in it."""

    plan: Plan
    orders: list[NewOrder]

    def keys(self, engine: Engine) -> Ints:
        problem = engine.problem
        if not self.orders:
            return keys_of(problem, self.plan)
        layout, p = problem.layout, problem.tables
        leads = [layout.place_of[order.stops[0]] for order in self.orders]
        whole = with_orders(engine, in_slots(problem, self.plan), leads)
        served = set(p.customer[whole.visits].tolist())
        for lead in leads:
            customer = layout.customers[lead]
            members = problem.instance.groups.get(customer.group or "", [customer])
            if served.isdisjoint(layout.place_of[each.id] for each in members):
                raise InputError(
                    f"no route may take customer {customer.id}, given what is past or locked; "
                    "unlock it, or put both ends of its shipment on one trip"
                )
        return encode(p, whole)


class Fitting:
    """`routes` are the earlier ones, with only what the instance has, and on its fleet."""

    def __init__(self, instance: Instance, earlier: Sequence[Route], now: float | None) -> None:
        self._named = dict.fromkeys(stop.customer for route in earlier for stop in route.stops)
        customers = {customer.id for customer in instance.customers}
        self._gone = gone = [name for name in self._named if name not in customers]
        if gone and len(gone) == len(self._named):
            raise InputError(
                f"the starting plan is for another instance: {instance.name} has none of its "
                f"customers ({listing(gone)}); name another plan, or leave it out"
            )
        _require_pinned_customers(earlier, customers)
        remaining = list(without(earlier, set(gone)))
        self.routes, self._refitted = _on_the_fleet(instance, remaining, now)

    def start(self, searched: Instance, routes: Sequence[Route], pins: Pins | None) -> Start | None:
        """From what `routes` have become in the instance to search. None if too little is left to
        start from. A warning says what was changed."""
        named, gone = self._named, self._gone
        orders = list(_unmet_orders(searched, routes, pins.fixed if pins else set()))
        routes = list(without(routes, {name for order in orders for name in order.withdrawn}))
        orders = [order for order in orders if order.stops]
        is_much = len(orders) * len(searched.customers) > _MOST_POSITIONS_TRIED
        if not pins and (is_much or (orders and not routes)):
            _log.warning(
                "The starting plan is not used, since %s would have to be inserted.",
                counted(len(orders), "order"),
            )
            return None
        inserted = [name for order in orders for name in order.stops]
        settled = {*inserted, *gone, *(stop.customer for route in routes for stop in route.stops)}
        changes = {
            "dropped {} that the instance no longer has": gone,
            "inserted {} that it lacked": [name for name in inserted if name not in named],
            "moved {} whose route or order no longer fits": [n for n in inserted if n in named],
            "left out {} whose order no longer fits": [n for n in named if n not in settled],
        }
        _report(changes, self._refitted)
        return Start(Plan(tuple(routes)), orders)


def _require_pinned_customers(routes: Sequence[Route], customers: set[str]) -> None:
    for stop in (stop for route in routes for stop in route.stops):
        if stop.customer not in customers and (stop.locked or stop.done_at is not None):
            field = "locked" if stop.locked else "done_at"
            raise InputError(
                f"{field}: customer {stop.customer} is {'locked' if stop.locked else 'done'}, but "
                f"the instance no longer has it; put it back, or empty its {field} to cancel it"
            )


def _report(changes: dict[str, list[str]], refitted: int) -> None:
    parts = [
        f"{change.format(counted(len(names), 'customer'))} ({listing(names)})"
        for change, names in changes.items()
        if names
    ]
    if refitted:
        parts.append(f"gave {counted(refitted, 'route')} another vehicle type, depot or end")
    if parts:
        _log.warning("Fitted the starting plan to the instance: %s.", "; ".join(parts))


def without(routes: Sequence[Route], names: set[str]) -> Iterator[Route]:
    """A reload before a stop that goes is made before the next one."""
    for route in routes:
        stops, reload = list[Stop](), None
        for stop in route.stops:
            reload = stop.reload or reload
            if stop.customer not in names:
                stops.append(replace(stop, reload=reload if stops else None))
                reload = None
        if stops:
            yield replace(route, stops=tuple(stops))


def _on_the_fleet(
    instance: Instance, routes: Sequence[Route], now: float | None
) -> tuple[list[Route], int]:
    """The routes that have a vehicle, and how many of them had to change it or their ends.

    Routes that have left or hold locks keep their type first, and then the longer ones. The others
    take the type with a vehicle to spare.
    """
    types = {kind.id: kind for kind in instance.vehicles}
    used: Counter[tuple[str, int]] = Counter()
    chosen: dict[int, str] = {}
    left = [has_left(instance, route, now) for route in routes]
    locks = [any(stop.locked for stop in route.stops) for route in routes]
    in_turn = sorted(range(len(routes)), key=lambda n: (-left[n], -locks[n], -len(routes[n].stops)))
    for keeps_type in (True, False):
        for index in in_turn:
            day = routes[index].day or 1
            if index in chosen or not 1 <= day <= instance.days:
                continue
            for name in types.keys() & {routes[index].vehicle} if keeps_type else types:
                if used[name, day] != types[name].count:
                    used[name, day] += 1
                    chosen[index] = name
                    break
    kept, refitted = [], 0
    for index, old in enumerate(routes):
        new = _driven_by(instance, types[chosen[index]], old) if index in chosen else None
        # A sheet that was written when there was no choice names no vehicle or depot.
        is_same = new and old.vehicle in ("", new.vehicle) and old.start in ("", new.start)
        if (left[index] and not is_same) or (locks[index] and not new):
            raise InputError(
                f"route {old.label} {'has left' if left[index] else 'has a locked stop'}, but the "
                f"instance has no vehicle {old.vehicle!r} from {old.start!r} for it; put that back"
            )
        if new:
            refitted += (new.vehicle, new.start, new.end) != (old.vehicle, old.start, old.end)
            kept.append(new)
    return kept, refitted


def _driven_by(instance: Instance, kind: VehicleType, route: Route) -> Route:
    """With the ends that the type must have, or else its own, or else the nearest."""
    index, first = instance.place_index, len(instance.depots)
    depots, teams = {each.id for each in instance.depots}, {each.id for each in instance.teams}
    stops = tuple(
        replace(
            stop,
            team=stop.team if stop.team in teams else None,
            reload=stop.reload if stop.reload in depots and most_reloads(kind) else None,
        )
        for stop in route.stops
    )
    start = kind.depot or (route.start if route.start in depots else None)
    if start is None:
        ways = distances(instance, np.arange(first), index[stops[0].customer], kind.profile)
        start = instance.depots[ways.argmin()].id
    end = None if kind.open else kind.end or start
    if instance.destinations and not (kind.open or kind.end):
        ends = np.arange(first + len(instance.customers), len(instance.places))
        ways = distances(instance, index[stops[-1].customer], ends, kind.profile)
        end = route.end if route.end in index else instance.destinations[ways.argmin()].id
    return replace(route, vehicle=kind.id, start=start, end=end, stops=stops)


def _unmet_orders(
    instance: Instance, routes: Sequence[Route], fixed: set[str]
) -> Iterator[NewOrder]:
    """Each customer, group and shipment that the routes serve otherwise than a plan must."""
    days: dict[str, list[int]] = defaultdict(list)
    places: dict[str, tuple[int, int]] = {}
    for number, route in enumerate(routes):
        for position, stop in enumerate(route.stops):
            days[stop.customer].append(route.day or 1)
            places[stop.customer] = number, position
    fits = {
        each.id: len(days[each.id]) == 1
        if each.patterns is None
        else sorted(days[each.id]) in map(sorted, each.patterns)
        for each in instance.customers
    }
    for each in instance.customers:
        is_alone = each.group is None and each.id not in instance.shipment_of
        if is_alone and not fits[each.id] and (each.id in places or each.skip_cost is None):
            yield NewOrder([each.id], [each.id])
    for members in instance.groups.values():
        served = [each.id for each in members if each.id in places]
        if staying := next((name for name in served if fits[name]), None):
            yield NewOrder([], [name for name in served if name != staying])
        else:
            yield NewOrder(served[:1] or [members[0].id], served)
    for shipment in instance.shipments:
        ends = [shipment.pickup, shipment.delivery]
        if not fixed.isdisjoint(ends):
            yield from (NewOrder([end], [end]) for end in ends if not fits[end])
            continue
        first, second = map(places.get, ends)
        is_carried = first and second and first[0] == second[0] and first < second
        is_skipped = not (first or second) and shipment.skip_cost is not None
        if not is_skipped and not (is_carried and all(fits[end] for end in ends)):
            yield NewOrder(ends, ends)
