"""Drive a plan's routes: resolve their ids, lay out their legs and run the clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum
from typing import TypeVar

import numpy as np

from gpusolve.checking.legs import leg_time, times_by_period
from gpusolve.model.distances import distances
from gpusolve.model.errors import InputError, suggestion
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer, Depot, Traffic, VehicleType
from gpusolve.model.plan import Route, Stop

Known = TypeVar("Known")


@dataclass(slots=True)
class Trip:
    """A route as it is driven. `path` has its places, with a depot at each change of team."""

    number: int
    route: Route
    vehicle: VehicleType
    depot: Depot
    customers: list[Customer]
    path: list[int]
    load: float
    distance: float = 0.0
    duration: float = 0.0
    end_time: float = 0.0
    leg_times: list[float] = field(default_factory=list)
    services: list[float] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)

    @property
    def day(self) -> int:
        return 1 if self.route.day is None else self.route.day

    @property
    def label(self) -> str:
        return f"route {self.number} ({self.vehicle.id})"


def drive(
    instance: Instance, routes: Sequence[Route], departure: float | None = None
) -> list[Trip]:
    """A trip for each route, leaving at `departure` or else at the instance's `start_time`.

    An id that the instance lacks raises `InputError`.
    """
    trips = _resolve(instance, routes)
    origins = np.array([place for trip in trips for place in trip.path[:-1]], np.intp)
    targets = np.array([place for trip in trips for place in trip.path[1:]], np.intp)
    lengths = distances(instance, origins, targets).tolist()
    times = times_by_period(instance, origins, targets).tolist()
    clock = instance.start_time if departure is None else departure
    first = 0
    for trip in trips:
        legs = slice(first, first + len(trip.path) - 1)
        trip.distance = fsum(lengths[legs])
        _run_clock(trip, instance.traffic, times[legs], clock)
        first = legs.stop
    return trips


def _resolve(instance: Instance, routes: Sequence[Route]) -> list[Trip]:
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    depots = {depot.id: depot for depot in instance.depots}
    customers = {customer.id: customer for customer in instance.customers}
    teams = {team.id: team for team in instance.teams}
    index = instance.place_index
    trips = []
    for number, route in enumerate(routes):
        place = f"routes[{number}]"
        vehicle = _find(vehicles, route.vehicle, "vehicle type", f"{place}.vehicle")
        depot = _find(depots, route.start, "depot", f"{place}.start")
        end = _find(index, route.end, "place", f"{place}.end")
        path, served, team = [index[depot.id]], [], None
        for position, stop in enumerate(route.stops):
            if stop.customer not in customers:
                _find(customers, stop.customer, "customer", f"{place}.stops[{position}]")
            if stop.team is not None:
                if stop.team not in teams:
                    _find(teams, stop.team, "team", f"{place}.stops[{position}]")
                if team not in (None, stop.team):
                    path.append(path[0])
                team = stop.team
            served.append(customers[stop.customer])
            path.append(index[stop.customer])
        if served:
            path.append(end)
        load = fsum([customer.demand for customer in served])
        trips.append(Trip(number + 1, route, vehicle, depot, served, path, load))
    return trips


def _find(known: Mapping[str, Known], name: str, kind: str, place: str) -> Known:
    if not isinstance(name, str):
        raise InputError(f"{place}: the id {name!r} must be a string")
    if name not in known:
        raise InputError(f"{place}: the instance has no {kind} {name!r}; {suggestion(name, known)}")
    return known[name]


def _run_clock(
    trip: Trip, traffic: Traffic | None, legs: list[list[float]], departure: float
) -> None:
    clock, speed, depot = departure, trip.vehicle.speed, trip.path[0]
    visits = zip(trip.route.stops, trip.customers, strict=True)
    for target, by_period in zip(trip.path[1:], legs, strict=True):
        time = leg_time(traffic, by_period, speed, clock)
        trip.leg_times.append(time)
        clock += time
        if target == depot or (visit := next(visits, None)) is None:
            continue
        stop, customer = visit
        service = customer.service
        if customer.team_service and stop.team:
            service = customer.team_service.get(stop.team, service)
        arrival, start = clock, max(clock, customer.ready)
        clock = start + service
        lateness = None if customer.due is None else max(0.0, clock - customer.due)
        trip.services.append(service)
        trip.stops.append(Stop(customer.id, stop.team, stop.items, arrival, start, clock, lateness))
    trip.end_time, trip.duration = clock, clock - departure
