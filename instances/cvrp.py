"""Capacity alone, with as many vehicles as it takes."""

from random import Random

from gpusolve.instances.counts import Counts
from gpusolve.instances.fleets import with_fleet
from gpusolve.instances.places import plain
from gpusolve.instances.tours import Built
from gpusolve.model.instance import Instance


def build(source: Instance, rng: Random, counts: Counts) -> Built:
    instance, rounds = with_fleet(plain(source, rng, service=False), counts.vehicles)
    return Built(instance, [tour.route() for tour in rounds])
