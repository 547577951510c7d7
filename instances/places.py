"""What every recipe starts from: places with demands, drawn at random or taken from a file."""

from collections.abc import Sequence
from functools import partial
from random import Random

import numpy as np

from gpusolve.instances.counts import Counts
from gpusolve.model.instance import Instance, replace
from gpusolve.model.parts import Customer, Depot, Destination, VehicleType
from gpusolve.model.quantities import Matrix

_SIDE = 100
_CLUSTERS = 6
_CLUSTER_RADIUS = 12
_DEMANDS = (1, 30)
_SERVICE_TIMES = (5, 15)
_CAPACITY = 120
_CUSTOMERS_PER_VEHICLE = 10
_CUSTOMERS_PER_DEPOT = 100
_MOST_DEPOTS = 12


def random_places(name: str, customers: int, several_sites: bool, rng: Random) -> Instance:
    """Customers on a square, half of them in clusters. `several_sites` adds depots and ends."""

    point = partial(_point, rng)

    def clustered() -> tuple[float, float]:
        x, y = (
            round(middle + _CLUSTER_RADIUS * (rng.random() - rng.random()), 2)
            for middle in rng.choice(centres)
        )
        return x, y

    centres = [point(_CLUSTER_RADIUS) for _ in range(_CLUSTERS)]
    depots = min(2 + customers // _CUSTOMERS_PER_DEPOT, _MOST_DEPOTS) if several_sites else 1
    ends = 1 + depots // 2 if several_sites else 0
    margin = _SIDE / 10 if several_sites else _SIDE / 3
    return Instance(
        depots=tuple(Depot(f"d{number + 1}", *point(margin)) for number in range(depots)),
        destinations=tuple(Destination(f"h{number + 1}", *point(margin)) for number in range(ends)),
        customers=tuple(
            Customer(
                f"c{number + 1}",
                *(clustered() if number % 2 else point()),
                demand=rng.randint(*_DEMANDS),
                service=rng.randint(*_SERVICE_TIMES),
            )
            for number in range(customers)
        ),
        vehicles=(VehicleType("vehicle", capacity=_CAPACITY),),
        name=name,
    )


def with_sites(source: Instance, counts: Counts, seed: str) -> Instance:
    """Random places with the depots and destinations asked for. Each kind has a stream of its own,
    so that one more site leaves the customers and the other sites where they were."""

    def sites(letter: str, count: int) -> list[tuple[str, float, float]]:
        rng, margin = Random(f"{seed} {letter}"), _SIDE / 10
        return [(f"{letter}{number + 1}", *_point(rng, margin)) for number in range(count)]

    if counts.depots:
        source = replace(source, depots=[Depot(*site) for site in sites("d", counts.depots)])
    if counts.destinations:
        ends = [Destination(*site) for site in sites("h", counts.destinations)]
        source = replace(source, destinations=ends)
    return source


def _point(rng: Random, margin: float = 0) -> tuple[float, float]:
    x, y = (round(rng.uniform(margin, _SIDE - margin), 2) for _ in "xy")
    return x, y


def plain(
    source: Instance,
    rng: Random,
    *,
    service: bool = True,
    destinations: bool = False,
    depot_sites: Sequence[int] = (),
) -> Instance:
    """The source with no rule but the capacity of its largest vehicle, in an unlimited fleet.

    `destinations` keeps the source's, or else puts one at each depot. `depot_sites` puts the
    depots at those places instead of their own.
    """
    demands = [demand_of(customer) for customer in source.customers]
    capacity = max(one_kind(vehicle.capacity) for vehicle in source.vehicles)
    if not any(demands):
        demands, capacity = [rng.randint(*_DEMANDS) for _ in demands], _CAPACITY
    capacity = max(capacity or _CUSTOMERS_PER_VEHICLE * sum(demands) / len(demands), *demands)
    own_depots = range(len(source.depots))
    own_customers = range(own_depots.stop, own_depots.stop + len(source.customers))
    own_ends = range(own_customers.stop, len(source.places))
    starts, ends = depot_sites or own_depots, (own_ends or own_depots) if destinations else ()
    depot_ids = _ids(source, "site", starts, renamed=bool(depot_sites))
    end_ids = _ids(source, "hospital", ends, renamed=not own_ends)
    points = [(place.x, place.y) for place in source.places]
    return Instance(
        depots=tuple(Depot(name, *points[place]) for name, place in depot_ids.items()),
        destinations=tuple(Destination(name, *points[place]) for name, place in end_ids.items()),
        customers=tuple(
            Customer(each.id, each.x, each.y, demand, each.service if service else 0.0)
            for each, demand in zip(source.customers, demands, strict=True)
        ),
        vehicles=(VehicleType("vehicle", capacity=capacity),),
        name=source.name,
        distance=_reordered(source.distance, [*starts, *own_customers, *ends]),
    )


def capacity_of(instance: Instance) -> float:
    """The vehicle capacity of an instance that `plain` made."""
    return one_kind(instance.vehicles[0].capacity)


def demand_of(customer: Customer) -> float:
    return one_kind(customer.demand)


def one_kind(load: float | dict[str, float] | None) -> float:
    """A recipe's source has loads of one kind, as `simplified` sees to. None counts as 0."""
    assert not isinstance(load, dict)
    return 0.0 if load is None else load


def counted_fleet(source: Instance) -> tuple[VehicleType, ...]:
    """The source's vehicles with only their depots and sizes, if every type has a count."""
    if any(vehicle.count is None for vehicle in source.vehicles):
        return ()
    return tuple(
        VehicleType(each.id, each.count, each.capacity, each.depot, floor=each.floor)
        for each in source.vehicles
    )


def can_use_all(fleet: Sequence[VehicleType], source: Instance) -> bool:
    return sum(vehicle.count or 0 for vehicle in fleet) <= len(source.customers)


def _ids(source: Instance, prefix: str, places: Sequence[int], renamed: bool) -> dict[str, int]:
    if not renamed:
        return {source.places[place].id: place for place in places}
    while any(name.startswith(f"{prefix}-") for name in source.place_index):
        prefix = f"new-{prefix}"
    return {f"{prefix}-{number}": place for number, place in enumerate(places, 1)}


def _reordered(distance: str | Matrix, places: Sequence[int]) -> str | Matrix:
    return distance if isinstance(distance, str) else distance[np.ix_(places, places)]
