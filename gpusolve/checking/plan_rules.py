"""The rules that routes can break only together."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import fsum

from gpusolve.checking.trips import Trip
from gpusolve.checking.wording import figure, naming
from gpusolve.model.errors import listing
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer
from gpusolve.model.quantities import TOLERANCE


def visits_by_customer(trips: Sequence[Trip]) -> dict[str, list[Trip]]:
    """The trips that visit each customer who is visited at all."""
    visits = defaultdict(list)
    for trip in trips:
        for customer in trip.customers:
            visits[customer.id].append(trip)
    return dict(visits)


def visit_violations(instance: Instance, visits: Mapping[str, list[Trip]]) -> Iterator[str]:
    """Customers who are visited never, too often or on the wrong days."""
    if unserved := [customer for customer in instance.customers if customer.id not in visits]:
        yield f"unserved: no route visits {naming(unserved)}"
    for customer in instance.customers:
        trips = visits.get(customer.id)
        if trips is None or (customer.patterns is None and len(trips) == 1):
            continue
        days = sorted(trip.day for trip in trips)
        if customer.patterns is None or len(set(days)) < len(days):
            yield (
                f"visits: customer {customer.id} is visited more than once, on routes "
                f"{listing(trip.number for trip in trips)}"
            )
        elif not any(sorted(pattern) == days for pattern in customer.patterns):
            yield (
                f"patterns: customer {customer.id} is visited on days {days}, not on one of "
                f"{listing(list(pattern) for pattern in customer.patterns)}"
            )


def fleet_violations(instance: Instance, trips: Sequence[Trip]) -> Iterator[str]:
    """Days with too many routes of a type or, with `use_all_vehicles`, too few."""
    used = Counter((trip.vehicle.id, trip.day) for trip in trips)
    for vehicle in instance.vehicles:
        if vehicle.count is None:
            continue
        for day in range(1, instance.days + 1):
            routes = used[vehicle.id, day]
            usage = f"the number of {vehicle.id} routes is {routes}{_on(day, instance)}"
            if routes > vehicle.count:
                same = [trip for trip in trips if trip.vehicle is vehicle and trip.day == day]
                yield (
                    f"count: {usage}, over its count of {vehicle.count}; the routes past it "
                    f"visit {naming(_customers(same[vehicle.count :]))}"
                )
            elif instance.use_all_vehicles and routes < vehicle.count:
                yield f"use_all_vehicles: {usage}, short of its count of {vehicle.count}"


def depot_violations(instance: Instance, trips: Sequence[Trip]) -> Iterator[str]:
    """Depots that send out more than their capacity in a day."""
    groups = defaultdict(list)
    for trip in trips:
        groups[trip.depot.id, trip.day].append(trip)
    for (depot, day), group in groups.items():
        load, limit = fsum(trip.load for trip in group), group[0].depot.capacity
        if limit is not None and load > limit + TOLERANCE:
            yield (
                f"depot capacity: {depot} sends out {figure(load)}{_on(day, instance)}, over "
                f"{figure(limit)}; {naming(_customers(group))}"
            )


def _on(day: int, instance: Instance) -> str:
    return f" on day {day}" if instance.days > 1 else ""


def _customers(trips: Sequence[Trip]) -> list[Customer]:
    return [customer for trip in trips for customer in trip.customers]
