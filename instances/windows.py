"""Hard time windows, each of which a vehicle sent straight from the depot can meet."""

from math import ceil, floor
from random import Random

from msgspec.structs import replace as changed

from gpusolve.instances.places import plain
from gpusolve.instances.tours import Built, lone_tours
from gpusolve.model.instance import Instance, replace

_DAY_IN_LONGEST_ROUND_TRIPS = 2.5
_WIDTH_IN_DAYS = (0.05, 0.2)


def has_windows(source: Instance) -> bool:
    return any(customer.deadline is not None or customer.windows for customer in source.customers)


def build(source: Instance, rng: Random) -> Built:
    base = plain(source, rng)
    round_trips = lone_tours(base)
    day = ceil(_DAY_IN_LONGEST_ROUND_TRIPS * max(tour.duration for tour in round_trips))
    windowed = {}
    for tour in round_trips:
        (customer,), (out, back) = tour.customers, tour.legs
        latest = day - back - customer.service
        middle, half = rng.uniform(out, latest), day * rng.uniform(*_WIDTH_IN_DAYS) / 2
        ready, deadline = max(0, floor(middle - half)), ceil(min(middle + half, latest))
        windowed[customer.id] = changed(customer, ready=ready, deadline=deadline)
    instance = replace(
        base,
        customers=[windowed[customer.id] for customer in base.customers],
        vehicles=[replace(base.vehicles[0], max_duration=day)],
    )
    return Built(instance, [tour.route() for tour in round_trips])
