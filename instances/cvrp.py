"""Capacity alone, with as many vehicles as it takes."""

from random import Random

from gpusolve.instances.places import capacity_of, plain
from gpusolve.instances.tours import Built, full_tours
from gpusolve.model.instance import Instance


def build(source: Instance, rng: Random) -> Built:
    instance = plain(source, rng, service=False)
    return Built(instance, [tour.route() for tour in full_tours(instance, capacity_of(instance))])
