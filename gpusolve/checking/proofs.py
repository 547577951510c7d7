"""Quick proofs that an instance has no feasible plan."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from math import fsum, inf

import numpy as np
from numpy.typing import NDArray

from gpusolve.checking import reach
from gpusolve.checking.wording import figure, naming
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer, VehicleType
from gpusolve.model.quantities import TOLERANCE

Mask = NDArray[np.bool_]
Legs = Callable[[VehicleType], tuple[reach.Times, reach.Times]]

_CAUSES = {
    "capacity": "the demand is over the capacity of every vehicle that may serve",
    "depot capacity": "the demand is over the capacity of every depot that may serve",
    "loading": "the items do not fit on the floor of any vehicle that may serve",
    "deadline": "no vehicle can arrive by the deadline of",
    "max_ride": "even the quickest ride is over the max_ride of",
    "max_duration": "no vehicle can be done within its max_duration if it serves",
}


def obstacles(instance: Instance) -> list[str]:
    """Reasons why no plan can be feasible. An empty list does not prove that one is."""
    return [*_impossible_customers(instance), *_shortages(instance), *_idle_vehicles(instance)]


def _over(value: float | reach.Times, limit: float | reach.Times) -> Mask:
    """Past the limit by more than the tolerance and any rounding in the bound itself."""
    return np.asarray(value > limit * (1 + 1e-9) + TOLERANCE)


def _limit(value: float | None) -> float:
    return inf if value is None else value


def _area(customer: Customer) -> float:
    # Items may overlap by the tolerance, so that much of each does not count.
    return sum(
        max(0, item.width - TOLERANCE) * max(0, item.length - TOLERANCE) for item in customer.items
    )


def _floor_area(vehicle: VehicleType) -> float:
    floor = vehicle.floor
    return inf if floor is None else (floor.width + TOLERANCE) * (floor.length + TOLERANCE)


class _Needs:
    """What each customer needs of a vehicle that serves it, as columns."""

    def __init__(self, instance: Instance) -> None:
        customers = instance.customers
        self.instance = instance
        self.demand = np.array([customer.demand for customer in customers])
        self.ready = np.array([customer.ready for customer in customers])
        self.deadline = np.array([_limit(customer.deadline) for customer in customers])
        self.max_ride = np.array([_limit(customer.max_ride) for customer in customers])
        self.service = np.array([_quickest_service(customer) for customer in customers])
        self.cargo = np.zeros((len(customers), 3))
        self.choosy = [(row, each.vehicles) for row, each in enumerate(customers) if each.vehicles]
        for row, customer in enumerate(customers):
            if items := customer.items:
                widest, longest = max(i.width for i in items), max(i.length for i in items)
                self.cargo[row] = widest, longest, _area(customer)
        self.timed = np.isfinite(self.deadline).any() or np.isfinite(self.max_ride).any()

    def allows(self, vehicle: VehicleType) -> Mask:
        allowed = np.full(len(self.demand), vehicle.count != 0)
        allowed[[row for row, types in self.choosy if vehicle.id not in types]] = False
        return allowed

    def broken_rules(self, vehicle: VehicleType, legs: Legs) -> dict[str, Mask]:
        """By rule, the customers who break it on any route of this type."""
        depots = (depot for depot in self.instance.depots if vehicle.depot in (None, depot.id))
        broken = {
            "capacity": _over(self.demand, _limit(vehicle.capacity)),
            "depot capacity": _over(self.demand, max(_limit(depot.capacity) for depot in depots)),
        }
        if floor := vehicle.floor:
            room = np.array([floor.width, floor.length, _floor_area(vehicle)]) + TOLERANCE
            broken["loading"] = np.asarray(_over(self.cargo, room).any(axis=1))
        if self.timed or vehicle.max_duration is not None:
            rows = slice(len(self.instance.depots), len(self.instance.depots) + len(self.demand))
            there, onward = (times[rows] / vehicle.speed for times in legs(vehicle))
            start = np.maximum(self.instance.start_time + there, self.ready)
            latest_end = self.instance.start_time + _limit(vehicle.max_duration)
            broken["deadline"] = _over(start, self.deadline)
            broken["max_ride"] = _over(self.service + onward, self.max_ride)
            broken["max_duration"] = _over(start + self.service + onward, latest_end)
        return broken


def _quickest_service(customer: Customer) -> float:
    return min(customer.team_service.values()) if customer.team_service else customer.service


def _legs(instance: Instance, *, direct: bool) -> Legs:
    """For a vehicle type, the times from its depots to each place, and from there to an end."""
    times = reach.direct_times if direct else reach.shortest_times
    destinations = [instance.place_index[place.id] for place in instance.destinations]

    @cache
    def from_depot(depot: str | None) -> tuple[reach.Times, reach.Times]:
        starts = range(len(instance.depots)) if depot is None else [instance.place_index[depot]]
        ends = destinations or starts
        return times(instance, starts, outward=True), times(instance, ends, outward=False)

    # Shortest paths are slow, so one search from all depots bounds every type.
    return lambda vehicle: from_depot(vehicle.depot if direct else None)


def _impossible_customers(instance: Instance) -> Iterator[str]:
    needs = _Needs(instance)
    causes = _causes(needs, _legs(instance, direct=True))
    if causes and not reach.direct_is_fastest(instance):
        causes = _causes(needs, _legs(instance, direct=False))
    for rules, customers in causes.items():
        if not rules:
            yield f"vehicles: the count is 0 for every type that may serve {naming(customers)}"
        elif len(rules) == 1:
            yield f"{rules[0]}: {_CAUSES[rules[0]]} {naming(customers)}"
        else:
            yield f"{', '.join(rules)}: every vehicle breaks one of these at {naming(customers)}"


def _causes(needs: _Needs, legs: Legs) -> dict[tuple[str, ...], list[Customer]]:
    """The customers whom no type can serve, grouped by the rules that stop the types."""
    stuck = np.ones(len(needs.demand), bool)
    blamed = {rule: np.zeros_like(stuck) for rule in _CAUSES}
    for vehicle in needs.instance.vehicles:
        able = needs.allows(vehicle)
        for rule, broken in needs.broken_rules(vehicle, legs).items():
            blamed[rule] |= able & broken
            able &= ~broken
        stuck &= ~able
        if not stuck.any():
            break
    causes: dict[tuple[str, ...], list[Customer]] = {}
    for row in np.flatnonzero(stuck):
        rules = tuple(rule for rule in blamed if blamed[rule][row])
        causes.setdefault(rules, []).append(needs.instance.customers[row])
    return causes


def _shortages(instance: Instance) -> Iterator[str]:
    visits = [min(map(len, each.patterns)) if each.patterns else 1 for each in instance.customers]
    pairs = list(zip(instance.customers, visits, strict=True))
    demand = fsum(customer.demand * times for customer, times in pairs)
    area = fsum(_area(customer) * times for customer, times in pairs if customer.items)
    fleet = [vehicle for vehicle in instance.vehicles if vehicle.count != 0]
    carried = [(_limit(vehicle.count), _limit(vehicle.capacity)) for vehicle in fleet]
    floors = [(_limit(vehicle.count), _floor_area(vehicle)) for vehicle in fleet]
    stored = [(1.0, _limit(depot.capacity)) for depot in instance.depots]
    for rule, need, what, holders, who in (
        ("capacity", demand, "demand", carried, "the whole fleet"),
        ("loading", area, "area of the items", floors, "the whole fleet"),
        ("depot capacity", demand, "demand", stored, "the depots"),
    ):
        if _over(need, _total(holders, TOLERANCE) * instance.days):
            room = _total(holders, 0) * instance.days
            yield (
                f"{rule}: the total {what}, {figure(need)}, is over the {figure(room)} "
                f"that {who} can hold; add more, or larger ones"
            )


def _total(holders: Iterable[tuple[float, float]], slack: float) -> float:
    return sum(count * (size + slack) for count, size in holders)


def _idle_vehicles(instance: Instance) -> Iterator[str]:
    if not instance.use_all_vehicles:
        return
    visits = [max(map(len, each.patterns)) if each.patterns else 1 for each in instance.customers]
    routes = instance.days * sum(vehicle.count or 0 for vehicle in instance.vehicles)
    if routes > sum(visits):
        yield (
            f"use_all_vehicles: {routes} routes are required, but there are at most "
            f"{sum(visits)} visits to make; lower the counts"
        )
        return
    for vehicle in instance.vehicles:
        required = instance.days * (vehicle.count or 0)
        allowed = sum(
            times
            for customer, times in zip(instance.customers, visits, strict=True)
            if customer.vehicles is None or vehicle.id in customer.vehicles
        )
        if required > allowed:
            yield (
                f"use_all_vehicles: {vehicle.id} must drive {required} routes, but may make at "
                f"most {allowed} visits; lower its count"
            )
