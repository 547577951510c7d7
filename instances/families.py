"""The table of families. A generated instance is a recipe applied to random places."""

from collections.abc import Callable
from operator import index
from random import Random

from gpusolve.instances import (
    balance,
    cvrp,
    location,
    mixed,
    periodic,
    relief,
    skills,
    traffic,
    windows,
)
from gpusolve.instances.places import random_places
from gpusolve.instances.tours import Built
from gpusolve.model.collector import collector_paused
from gpusolve.model.errors import InputError, suggestion
from gpusolve.model.instance import Instance, replace
from gpusolve.model.quantities import MAX_CUSTOMERS

_RECIPES: dict[str, Callable[[Instance, Random], Built]] = {
    "cvrp": cvrp.build,
    "windows": windows.build,
    "skills": skills.build,
    "balance": balance.build,
    "periodic": periodic.build,
    "traffic": traffic.build,
    "location": location.build,
    "relief": relief.build,
    "mixed": mixed.build,
}
_WITH_SEVERAL_SITES = ("relief", "mixed")
FAMILIES = tuple(_RECIPES)


def generate(family: str, customers: int, seed: int = 1) -> Instance:
    """A random instance of `family` that has a feasible plan. The arguments alone decide it."""
    return generate_with_witness(family, customers, seed).instance


def derive(instance: Instance, family: str, seed: int = 1) -> Instance:
    """The problem of `family` on the places, demands and service times of `instance`."""
    return derive_with_witness(instance, family, seed).instance


@collector_paused()
def generate_with_witness(family: str, customers: int, seed: int) -> Built:
    rng = _stream(family, seed)
    if not 1 <= customers <= MAX_CUSTOMERS:
        raise InputError(f"customers: must be from 1 to {MAX_CUSTOMERS:,}, not {customers:,}")
    name = f"{family}-n{customers}-s{seed}"
    source = random_places(name, customers, family in _WITH_SEVERAL_SITES, rng)
    return _RECIPES[family](source, rng)


@collector_paused()
def derive_with_witness(source: Instance, family: str, seed: int) -> Built:
    rng = _stream(family, seed)
    if not source.customers:
        raise InputError(f"there are no customers to derive a {family} problem from")
    return _RECIPES[family](replace(source, name=f"{source.name}-{family}"), rng)


def _stream(family: str, seed: int) -> Random:
    if family not in _RECIPES:
        raise InputError(f"there is no family {family!r}; {suggestion(family, FAMILIES)}")
    return Random(f"{family} {index(seed)}")
