"""The table of families. A generated instance is a recipe applied to random places."""

import logging
from collections.abc import Callable
from operator import index
from random import Random

from gpusolve.instances import (
    backhauls,
    balance,
    cvrp,
    location,
    mixed,
    orders,
    periodic,
    relief,
    shifts,
    skills,
    traffic,
    windows,
)
from gpusolve.instances.places import random_places
from gpusolve.instances.simplifying import simplified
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
    "orders": orders.build,
    "backhauls": backhauls.build,
    "shifts": shifts.build,
}
_WITH_SEVERAL_SITES = ("relief", "mixed", "shifts")
FAMILIES = tuple(_RECIPES)

_log = logging.getLogger("gpusolve")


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
    named = replace(source, name=f"{source.name}-{family}")
    if family == "windows" and windows.has_windows(source):
        return Built(named, None)
    simple, dropped = simplified(named)
    if dropped:
        _log.warning("The %s recipe does not keep the source's %s", family, ", ".join(dropped))
    return _RECIPES[family](simple, rng)


def _stream(family: str, seed: int) -> Random:
    if family not in _RECIPES:
        raise InputError(f"there is no family {family!r}; {suggestion(family, FAMILIES)}")
    return Random(f"{family} {index(seed)}")
