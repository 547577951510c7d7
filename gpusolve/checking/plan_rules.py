"""The rules that routes can break only together."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import fsum

from gpusolve.checking.hauls import Haul
from gpusolve.checking.trips import Trip
from gpusolve.checking.wording import excesses, naming
from gpusolve.model.errors import listing
from gpusolve.model.instance import Instance
from gpusolve.model.loads import capacities
from gpusolve.model.parts import Customer


def visits_by_customer(trips: Sequence[Trip]) -> dict[str, list[Trip]]:
    """The trips that visit each customer who is visited at all."""
    visits = defaultdict(list)
    for trip in trips:
        for customer in trip.customers:
            visits[customer.id].append(trip)
    return dict(visits)


def visit_violations(instance: Instance, visits: Mapping[str, list[Trip]]) -> Iterator[str]:
    """Customers who are visited never, too often or on the wrong days."""
    left_out = [customer for customer in instance.customers if customer.id not in visits]
    if unserved := [customer for customer in left_out if customer.id not in instance.optional_ids]:
        yield f"unserved: no route visits {naming(unserved)}"
    for customer in instance.customers:
        trips = visits.get(customer.id)
        if trips is None or (customer.patterns is None and len(trips) == 1):
            continue
        days = sorted(trip.day for trip in trips)
        if customer.patterns is None or len(set(days)) < len(days):
            yield (
                f"visits: customer {customer.id} is visited more than once, on routes "
                f"{listing(trip.name for trip in trips)}"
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
    """Depots that send out more than their capacity in a day, reloads included."""
    groups = defaultdict(list)
    for trip in trips:
        for haul in trip.hauls:
            if haul.depot.capacity is not None:
                groups[haul.depot.id, trip.day].append(haul)
    for (depot, day), hauls in groups.items():
        loads = [fsum(kind) for kind in zip(*(haul.demand for haul in hauls), strict=True)]
        limits = capacities(instance, hauls[0].depot.capacity)
        if excess := excesses(instance.load_kinds, loads, limits):
            yield (
                f"depot capacity: {depot} sends out {excess}{_on(day, instance)}; "
                f"{naming(_customers(hauls))}"
            )


def _on(day: int, instance: Instance) -> str:
    return f" on day {day}" if instance.days > 1 else ""


def _customers(parts: Sequence[Trip | Haul]) -> list[Customer]:
    return [customer for part in parts for customer in part.customers]
