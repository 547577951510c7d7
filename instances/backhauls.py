"""Deliveries first, then pickups on the way home."""

from math import ceil
from random import Random

from msgspec.structs import replace as changed

from gpusolve.instances.counts import Counts
from gpusolve.instances.fleets import with_fleet
from gpusolve.instances.places import demand_of, plain
from gpusolve.instances.tours import Built
from gpusolve.model.instance import Instance, replace

_SHARE_DELIVERED = (0.5, 0.8)


def build(source: Instance, rng: Random, counts: Counts) -> Built:
    base, rounds = with_fleet(plain(source, rng, service=False), counts.vehicles)
    senders: set[str] = set()
    for tour in rounds:
        deliveries = ceil(rng.uniform(*_SHARE_DELIVERED) * len(tour.customers))
        if any(map(demand_of, tour.customers[:deliveries])):
            senders.update(customer.id for customer in tour.customers[deliveries:])
    customers = [
        changed(each, demand=0.0, pickup=each.demand) if each.id in senders else each
        for each in base.customers
    ]
    instance = replace(base, customers=customers, backhauls=True)
    return Built(instance, [tour.route() for tour in rounds])
