"""The table of families. A generated instance is a recipe applied to random places."""

import logging
from collections.abc import Callable
from operator import index
from random import Random
from typing import SupportsIndex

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
from gpusolve.instances.counts import Counts, require_count
from gpusolve.instances.places import random_places, with_sites
from gpusolve.instances.simplifying import simplified
from gpusolve.instances.tours import Built
from gpusolve.model.collector import collector_paused
from gpusolve.model.errors import InputError, suggestion
from gpusolve.model.instance import Instance, replace
from gpusolve.model.quantities import MAX_CUSTOMERS

_RECIPES: dict[str, Callable[[Instance, Random, Counts], Built]] = {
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
_USING_EVERY_VEHICLE = ("skills", "traffic", "relief", "mixed")
_ONLY_FOR = {"teams": ("skills", "mixed"), "destinations": ("relief", "mixed")}
_OWN = Counts()
FAMILIES = tuple(_RECIPES)

_log = logging.getLogger("gpusolve")


def generate(
    family: str,
    customers: int,
    seed: int = 1,
    *,
    depots: int | None = None,
    vehicles: int | None = None,
    teams: int | None = None,
    destinations: int | None = None,
) -> Instance:
    """A random instance of `family` that has a feasible plan. The arguments alone decide it.

    A number that is left out is the family's own. One that it cannot take raises `InputError`.
    """
    counts = Counts(depots, vehicles, teams, destinations)
    return generate_with_witness(family, customers, seed, counts).instance


def derive(instance: Instance, family: str, seed: int = 1) -> Instance:
    """The problem of `family` on the places, demands and service times of `instance`."""
    return derive_with_witness(instance, family, seed).instance


@collector_paused()
def generate_with_witness(family: str, customers: int, seed: int, counts: Counts = _OWN) -> Built:
    rng = _stream(family, seed)
    require_count("customers", customers, MAX_CUSTOMERS)
    _refuse_unfit_counts(family, customers, counts)
    name = f"{family}-n{customers}{counts.tag}-s{seed}"
    source = random_places(name, customers, family in _WITH_SEVERAL_SITES, rng)
    return _RECIPES[family](with_sites(source, counts, f"{family} {seed}"), rng, counts)


@collector_paused()
def derive_with_witness(source: Instance, family: str, seed: int) -> Built:
    rng = _stream(family, seed)
    if not isinstance(source, Instance):
        raise InputError(
            f"derive takes an Instance, not {type(source).__name__}; use gpusolve.read"
        )
    if not source.customers:
        raise InputError(f"there are no customers to derive a {family} problem from")
    named = replace(source, name=f"{source.name}-{family}")
    if family == "windows" and windows.has_windows(source):
        return Built(named, None)
    simple, dropped = simplified(named)
    if dropped:
        _log.warning("The %s recipe does not keep the source's %s", family, ", ".join(dropped))
    return _RECIPES[family](simple, rng, _OWN)


def require_family(family: str) -> None:
    if family not in FAMILIES:
        raise InputError(f"there is no family {family!r}; {suggestion(str(family), FAMILIES)}")


def _refuse_unfit_counts(family: str, customers: int, counts: Counts) -> None:
    for name, families in _ONLY_FOR.items():
        if name in counts.given and family not in families:
            raise InputError(
                f"{name}: the family {family} has none; leave it out or use {' or '.join(families)}"
            )
    if counts.vehicles and family == "shifts":
        raise InputError("vehicles: the family shifts sizes its own three types; leave it out")
    if (counts.vehicles or 0) > customers and family in _USING_EVERY_VEHICLE:
        raise InputError(
            f"vehicles: the family {family} uses every vehicle, so {customers:,} customers allow "
            f"at most {customers:,}, not {counts.vehicles:,}"
        )


def _stream(family: str, seed: int) -> Random:
    require_family(family)
    if not isinstance(seed, SupportsIndex):
        raise InputError(f"seed: must be a whole number, not {seed!r}")
    return Random(f"{family} {index(seed)}")
