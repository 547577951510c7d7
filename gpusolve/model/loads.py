"""Loads of one kind or of several, as a number for each kind."""

from collections.abc import Mapping
from math import inf

from gpusolve.model.parts import Draft


def amounts(instance: Draft, load: float | Mapping[str, float]) -> tuple[float, ...]:
    """A demand, pickup or shipment, in the order of `load_kinds`, or as one number."""
    return _by_kind(instance, load, 0.0)


def capacities(instance: Draft, capacity: float | Mapping[str, float] | None) -> tuple[float, ...]:
    """The same for a capacity, with infinity for no limit."""
    return _by_kind(instance, inf if capacity is None else capacity, inf)


def has_any(load: float | Mapping[str, float]) -> bool:
    """Whether a load is above 0 in some kind."""
    return any(load.values()) if isinstance(load, Mapping) else load > 0


def _by_kind(
    instance: Draft, load: float | Mapping[str, float], left_out: float
) -> tuple[float, ...]:
    if isinstance(load, Mapping):
        return tuple(load.get(kind, left_out) for kind in instance.load_kinds) or (left_out,)
    return (load,) * max(len(instance.load_kinds), 1)
