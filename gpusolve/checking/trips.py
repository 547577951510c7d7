"""Drive a plan's routes: resolve their ids, lay out their legs and run the clock."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum
from typing import TypeVar

import numpy as np
from msgspec.structs import replace

from gpusolve.checking.clock import Span, leg_among, reload_among, service_start
from gpusolve.checking.hauls import Haul, weigh
from gpusolve.checking.legs import leg_time, times_by_period
from gpusolve.checking.past import done_count
from gpusolve.model.conforming import conform
from gpusolve.model.distances import distances
from gpusolve.model.errors import InputError, suggestion
from gpusolve.model.fields import definitions
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer, Depot, Traffic, VehicleType
from gpusolve.model.plan import Route, Stop, route_labels

Known = TypeVar("Known")


@dataclass(slots=True)
class Trip:
    """A whole route as it is driven. It has one of `hauls`, and another for each reload.

    `path` has its places, with a depot at each reload and each change of team. `reaches` says what
    each leg drives to: a customer, a haul that is loaded there, or None. `load` is the most on
    board. `leg_spans` and `reload_spans` include the breaks that pause them; `leg_times` do not.
    `reload_spans[i]` is spent at `hauls[i + 1].depot`. `number` is its place in the plan, and
    `name` what the plan's file calls it.
    """

    number: int
    route: Route
    vehicle: VehicleType
    depot: Depot
    customers: list[Customer]
    path: list[int]
    load: float | dict[str, float]
    hauls: list[Haul]
    reaches: list[Customer | Haul | None]
    departure: float
    name: str
    distance: float = 0.0
    duration: float = 0.0
    end_time: float = 0.0
    leg_times: list[float] = field(default_factory=list)
    services: list[float] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)
    leg_spans: list[Span] = field(default_factory=list)
    reload_spans: list[Span] = field(default_factory=list)
    break_spans: list[Span] = field(default_factory=list)

    @property
    def day(self) -> int:
        return 1 if self.route.day is None else self.route.day

    @property
    def label(self) -> str:
        return f"route {self.name} ({self.vehicle.id})"

    @property
    def reload_time(self) -> float:
        return self.vehicle.reloads.time if self.vehicle.reloads else 0.0

    @property
    def break_starts(self) -> tuple[float | None, ...]:
        """The start of each of the type's breaks, or None where the route gives none."""
        count = len(self.vehicle.breaks)
        return (*(self.route.breaks or ()), *[None] * count)[:count]

    def label_of(self, haul: Haul) -> str:
        if len(self.hauls) == 1:
            return self.label
        return f"trip {self.hauls.index(haul) + 1} of {self.label}"


def drive(
    instance: Instance, routes: Sequence[Route], departure: float | None = None
) -> list[Trip]:
    """Each route, leaving at `departure`, or else at its own, or else when its type starts.

    An id that the instance lacks raises `InputError`.
    """
    trips = list(_resolve(instance, routes))
    by_profile = defaultdict(list)
    for trip in trips:
        by_profile[trip.vehicle.profile].append(trip)
        if departure is not None:
            trip.departure = departure
    for profile, alike in by_profile.items():
        origins = np.array([place for trip in alike for place in trip.path[:-1]], np.intp)
        targets = np.array([place for trip in alike for place in trip.path[1:]], np.intp)
        lengths = distances(instance, origins, targets, profile).tolist()
        times = times_by_period(instance, origins, targets, profile).tolist()
        first = 0
        for trip in alike:
            legs = slice(first, first + len(trip.path) - 1)
            trip.distance = fsum(lengths[legs])
            _run_clock(trip, instance.traffic, times[legs])
            first = legs.stop
    return trips


def _resolve(instance: Instance, routes: Sequence[Route]) -> Iterator[Trip]:
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    depots = {depot.id: depot for depot in instance.depots}
    customers = {customer.id: customer for customer in instance.customers}
    teams = {team.id: team for team in instance.teams}
    index = instance.place_index
    for number, (given, name) in enumerate(zip(routes, route_labels(routes), strict=True), 1):
        place = f"routes[{number - 1}]"
        route = _with_sound_times(given, place)
        vehicle = _find(vehicles, route.vehicle, "vehicle type", f"{place}.vehicle")
        depot = _find(depots, route.start, "depot", f"{place}.start")
        end = None if route.end is None else _find(index, route.end, "place", f"{place}.end")
        path, served, team = [index[depot.id]], [], None
        reaches: list[Customer | Haul | None] = []
        loadings = [(depot, 0, 0)]  # where, before which stop, and after which leg
        for position, stop in enumerate(route.stops):
            if stop.customer not in customers:
                _find(customers, stop.customer, "customer", f"{place}.stops[{position}]")
            if stop.reload is not None:
                at = _find(depots, stop.reload, "depot", f"{place}.stops[{position}].reload")
                if position:
                    loadings.append((at, position, len(reaches)))
                    path.append(index[at.id])
                    reaches.append(None)
                    team = None
            if stop.team is not None:
                if stop.team not in teams:
                    _find(teams, stop.team, "team", f"{place}.stops[{position}]")
                if team not in (None, stop.team):
                    path.append(path[0])
                    reaches.append(None)
                team = stop.team
            customer = customers[stop.customer]
            served.append(customer)
            reaches.append(customer)
            path.append(index[stop.customer])
        if served and end is not None:
            path.append(end)
            reaches.append(None)
        hauls: list[Haul] = []
        for at, first, leg in reversed(loadings):
            last = hauls[-1].first if hauls else len(served)
            hauls.append(weigh(instance, at, first, served[first:last]))
            if first:
                reaches[leg] = hauls[-1]
        hauls.reverse()
        leaves = instance.start_of(vehicle) if route.departure is None else route.departure
        load = _most_on_board(instance.load_kinds, hauls)
        yield Trip(number, route, vehicle, depot, served, path, load, hauls, reaches, leaves, name)


def _with_sound_times(route: Route, place: str) -> Route:
    """A route that is built in Python may hold anything, such as NaN or an array."""
    times = {
        name: conform(value, definitions(Route)[name].type, f"{place}.{name}")
        for name in ("departure", "breaks", "day")
        if (value := getattr(route, name)) is not None
    }
    if any(stop.done_at is not None or stop.locked is not False for stop in route.stops):
        times["stops"] = conform(route.stops, tuple[Stop, ...], f"{place}.stops")
    return replace(route, **times) if times else route


def _most_on_board(kinds: Sequence[str], hauls: Sequence[Haul]) -> float | dict[str, float]:
    if not kinds:
        return max([haul.peak[0] for haul in hauls])
    return {name: max(haul.peak[kind] for haul in hauls) for kind, name in enumerate(kinds)}


def _find(known: Mapping[str, Known], name: str, kind: str, place: str) -> Known:
    if not isinstance(name, str):
        raise InputError(f"{place}: the id {name!r} must be a string")
    if name not in known:
        raise InputError(f"{place}: the instance has no {kind} {name!r}; {suggestion(name, known)}")
    return known[name]


def _finishing_limits(stops: Sequence[Stop]) -> list[float]:
    """From the last `done_at` backwards, each stop's own or else the next one."""
    limits: list[float] = []
    for stop in reversed(stops[: done_count(stops)]):
        limits.append(limits[-1] if stop.done_at is None else stop.done_at)
    return limits


def _run_clock(trip: Trip, traffic: Traffic | None, legs: list[list[float]]) -> None:
    if trip.vehicle.breaks:
        taken = zip(trip.break_starts, trip.vehicle.breaks, strict=True)
        trip.break_spans = sorted((at, at + rest.duration) for at, rest in taken if at is not None)
    breaks, speed, stops = trip.break_spans, trip.vehicle.speed, iter(trip.route.stops)
    clock = max(trip.departure, trip.hauls[0].release)
    limits = _finishing_limits(trip.route.stops)
    for reached, by_period in zip(trip.reaches, legs, strict=True):
        if breaks:
            span, time = leg_among(breaks, traffic, by_period, speed, clock)
        else:
            time = leg_time(traffic, by_period, speed, clock)
            span = clock, clock + time
        trip.leg_times.append(time)
        trip.leg_spans.append(span)
        clock = span[1]
        if isinstance(reached, Customer):
            stop, service, arrival = next(stops), reached.service, clock
            if reached.team_service and stop.team:
                service = reached.team_service.get(stop.team, service)
            if breaks or reached.windows:
                start = service_start(breaks, reached, service, arrival)
            else:
                start = max(arrival, reached.ready)
            clock = start + service
            if limits:
                limit = limits.pop()
                clock = min(clock, limit) if stop.done_at is None else limit
                start = min(max(clock - service, span[0]), clock)
                arrival = min(arrival, start)
            late = None if reached.due is None else max(0.0, clock - reached.due)
            trip.services.append(service)
            trip.stops.append(
                replace(
                    stop,
                    customer=reached.id,
                    arrival=arrival,
                    start=start,
                    finish=clock,
                    lateness=late,
                )
            )
        elif reached is not None:
            trip.reload_spans.append(reload_among(breaks, trip.reload_time, clock))
            clock = max(trip.reload_spans[-1][1], reached.release)
    trip.end_time, trip.duration = clock, clock - trip.departure
