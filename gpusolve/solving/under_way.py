"""Turns an earlier plan's past, locks and cost of moving into an instance to search, with pins.

Each route that holds any of those gets a vehicle type of its own, by which the search knows it.
"""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import Any

from msgspec.structs import replace

from gpusolve.checking.describing import moment
from gpusolve.checking.past import done_at_faults
from gpusolve.checking.terms import cost_and_time
from gpusolve.checking.trips import Trip, drive
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.instance import replace as validated
from gpusolve.model.parts import Customer, Shipment, VehicleType
from gpusolve.model.plan import Route
from gpusolve.model.quantities import LARGEST, TOLERANCE
from gpusolve.problem.pinning import boarding_time
from gpusolve.problem.pins import CLOSED, OwnRoute, Pins
from gpusolve.problem.uses import most_reloads
from gpusolve.solving.morning import Morning, has_left
from gpusolve.solving.replanning import without

_log = logging.getLogger("gpusolve")


def first_pin(routes: Sequence[Route], now: float | None, move_cost: float | None) -> str | None:
    """The name of an option or a field that needs pins, if there is one."""
    stops = [stop for route in routes for stop in route.stops]
    given = {
        "now": now is not None,
        "done_at": any(stop.done_at is not None for stop in stops),
        "locked": any(stop.locked for stop in stops),
        "move_cost": bool(move_cost),
    }
    return next(filter(given.get, given), None)


class UnderWay:
    """`routes` have labels, and fit the fleet. `start` is what is left of them on the types of
    `searched`."""

    def __init__(
        self, instance: Instance, routes: Sequence[Route], now: float | None, move_cost: float
    ) -> None:
        self._instance, self._now = instance, now
        trips = drive(instance, routes)
        _require_sound_times(instance, trips, now)
        self._locked = {(s.customer, r.day or 1) for r in routes for s in r.stops if s.locked}
        self._types: dict[str, VehicleType] = {}  # of the search
        self._origins: dict[str, tuple[str, str | None]] = {}  # each one's type and route
        self._own_routes: dict[str, OwnRoute] = {}
        self._mornings: dict[str, Morning] = {}
        kept = [trip for trip in trips if self._adopt(trip, bool(move_cost))]
        self._spares = self._add_spare_vehicles()
        self.own_types = {label: name for name, (_, label) in self._origins.items() if label}
        self.pins = Pins(self._own_routes, [], -inf if now is None else now, move_cost)
        _require_single_visits(routes, self.pins.fixed | {name for name, _ in self._locked})
        customers, shipments = self._orders(trips)
        vehicles = list(self._types.values())
        self.searched = validated(
            instance, customers=customers, vehicles=vehicles, shipments=shipments
        )
        misplaced = {*self.pins.barred, *self._strays(kept)}
        self.start = list(without(self.as_searched([trip.route for trip in kept]), misplaced))

    def as_searched(self, routes: Sequence[Route]) -> list[Route]:
        return [
            replace(
                route,
                vehicle=self.own_types.get(route.label or "")
                or self._spares[route.vehicle, route.day or 1],
            )
            for route in routes
        ]

    def as_given(self, routes: Sequence[Route]) -> list[Route]:
        """The search's routes in the user's instance. Those of own types have their labels."""
        return list(map(self._as_given, routes))

    def _as_given(self, route: Route) -> Route:
        kind, (vehicle, label) = self._types[route.vehicle], self._origins[route.vehicle]
        stops = tuple(
            replace(stop, locked=(stop.customer, route.day or 1) in self._locked)
            for stop in route.stops
        )
        departure = kind.start_time if route.departure is None else route.departure
        route = replace(route, vehicle=vehicle, stops=stops, departure=departure, label=label)
        return self._mornings[kind.id].restored(route) if kind.id in self._mornings else route

    def _adopt(self, trip: Trip, charges_moves: bool) -> bool:
        """Gives the route a type of its own if it needs one. False if it can no longer leave."""
        route, morning = trip.route, None
        locked = [stop.customer for stop in route.stops if stop.locked]
        if has_left(self._instance, route, self._now):
            morning = Morning(self._instance, trip, self._now)
            kind, own = morning.vehicle(), morning.pins()
        elif later := self._leaving_later(trip.vehicle):
            kind, own = later, OwnRoute()
        elif locked:
            raise InputError(
                f"customer {locked[0]} is locked to {trip.label}, whose type may no longer leave; "
                "give the type a latest_start, or unlock the stop"
            )
        else:
            return False
        if morning or locked or charges_moves:
            own.day, own.served = trip.day, [stop.customer for stop in route.stops]
            own.locked = locked
            name = self._add_type(replace(kind, count=1), own, route.label)
            if morning:
                self._mornings[name] = morning
        return True

    def _leaving_later(self, kind: VehicleType) -> VehicleType | None:
        """The type as it may still leave, if it may."""
        now, latest = self._now, kind.latest_start
        if now is None or self._instance.start_of(kind) >= now - TOLERANCE:
            return kind
        if latest is None or latest < now - TOLERANCE:
            return None
        start = min(now, latest)
        return (
            None
            if kind.end_time is not None and kind.end_time < start
            else replace(kind, start_time=start)
        )

    def _add_type(self, kind: VehicleType, own: OwnRoute, label: str | None = None) -> str:
        name = str(len(self._types))
        self._types[name], self._origins[name] = replace(kind, id=name), (kind.id, label)
        self._own_routes[name] = own
        return name

    def _add_spare_vehicles(self) -> dict[tuple[str, int], str]:
        """By type and day. Those that may not leave stay in the fleet, where they count as idle."""
        instance, spares = self._instance, dict[tuple[str, int], str]()
        days = range(1, instance.days + 1)
        used = Counter((self._origins[name][0], own.day) for name, own in self._own_routes.items())
        for kind in instance.vehicles:
            later = self._leaving_later(kind)
            for day in days if kind.count else [None]:
                count = kind.count and kind.count - used[kind.id, day]
                own = OwnRoute(day, inf if later else CLOSED)
                name = self._add_type(replace(later or kind, count=count), own)
                spares |= {(kind.id, each): name for each in ([day] if day else days)}
        if self._now is not None and not any(map(self._leaving_later, instance.vehicles)):
            _log.warning(
                "Note: no vehicle type may leave at %s or later, so there will be no new route; "
                "give a type a latest_start to allow one.",
                moment(instance, self._now),
            )
        return spares

    def _orders(self, trips: Sequence[Trip]) -> tuple[list[Customer], list[Shipment]]:
        """A pinned order must be served, and one that perhaps no route may take need not be."""
        instance = self._instance
        changes: dict[str, dict[str, Any]] = defaultdict(dict)
        for morning in self._mornings.values():
            changes.update(morning.customers())
        routes = self._own_routes.values()
        pinned = {name for own in routes for name in (*own.fixed, *own.aboard, *own.locked)}
        by_id = {customer.id: customer for customer in instance.customers}
        dear = min(1 + cost_and_time(instance, trips)["cost"], LARGEST)
        for members in instance.groups.values():
            if any(each.id in pinned for each in members):
                self.pins.barred += [each.id for each in members if each.id not in pinned]
                changes.update(
                    {e.id: changes[e.id] | {"group": None, "skip_cost": 0} for e in members}
                )
            elif not any(self._has_a_place([each]) for each in members):
                self.pins.barred += [each.id for each in members[1:]]
                changes.update({each.id: {"group": None, "skip_cost": 0} for each in members})
                changes[members[0].id]["skip_cost"] = dear
        for each in instance.customers:
            is_required = (
                each.id not in instance.optional_ids and each.id not in instance.shipment_of
            )
            if each.id in pinned:
                changes[each.id] |= {"skip_cost": None, "patterns": self._patterns(each)}
            elif is_required and not self._has_a_place([each]):
                changes[each.id]["skip_cost"] = dear
            if each.vehicles is not None:
                allowed = (
                    name for name, (kind, _) in self._origins.items() if kind in each.vehicles
                )
                changes[each.id]["vehicles"] = tuple(allowed)
        shipments = []
        for shipment in instance.shipments:
            ends, cost = (shipment.pickup, shipment.delivery), shipment.skip_cost
            if not pinned.isdisjoint(ends):
                cost = None
            elif cost is None and not self._has_a_place([by_id[end] for end in ends]):
                cost = dear
            shipments.append(replace(shipment, skip_cost=cost))
        return [replace(each, **changes[each.id]) for each in instance.customers], shipments

    def _patterns(self, customer: Customer) -> tuple[tuple[int, ...], ...] | None:
        """Those that have all the days on which it is locked."""
        if customer.patterns is None:
            return None
        days = {day for name, day in self._locked if name == customer.id}
        if patterns := tuple(filter(days.issubset, customer.patterns)):
            return patterns
        raise InputError(
            f"customer {customer.id} is locked on days {sorted(days)}, which none of its patterns "
            "has; unlock it"
        )

    def _has_a_place(self, stops: Sequence[Customer]) -> bool:
        """Whether pins let some route take these together, whatever else it serves."""
        boarding = max(map(boarding_time, stops))
        waits = any(each.release >= self.pins.now for each in stops)
        return any(
            boarding <= own.left_at
            or (own.fixed and most_reloads(self._types[name]) and (waits or not own.early_depots))
            for name, own in reversed(self._own_routes.items())
            if self._types[name].count != 0
        )

    def _strays(self, trips: Sequence[Trip]) -> Iterator[str]:
        """Deliveries that the earlier plan does not have on the trip that carries them."""
        hauls = {each.id: haul for trip in trips for haul in trip.hauls for each in haul.customers}
        fixed = self.pins.fixed
        for own in self._own_routes.values():
            strays = (name for name in own.aboard if hauls.get(name) is not hauls[own.fixed[-1]])
            yield from (name for name in strays if name not in fixed)


def _require_sound_times(instance: Instance, trips: Sequence[Trip], now: float | None) -> None:
    def shown(time: float) -> str:
        return moment(instance, time)

    for trip in trips:
        for stop in trip.stops:
            if now is not None and stop.done_at is not None and stop.done_at > now + TOLERANCE:
                raise InputError(
                    f"done_at: customer {stop.customer} is done at {shown(stop.done_at)}, which is "
                    f"after now ({shown(now)}); correct one of them"
                )
        for fault in done_at_faults(trip.stops, trip.departure, shown):
            raise InputError(f"done_at: {trip.label} {fault}")


def _require_single_visits(routes: Sequence[Route], pinned: set[str]) -> None:
    visits = Counter((stop.customer, route.day or 1) for route in routes for stop in route.stops)
    for (name, _), count in visits.items():
        if count > 1 and name in pinned:
            raise InputError(
                f"customer {name} is past or locked, and the plan has {count} stops for it; "
                "remove all but one"
            )
