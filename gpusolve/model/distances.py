"""Distances and travel times between places, worked out only for the pairs that are asked for."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusolve.model.instance import Instance
from gpusolve.model.parts import Profile
from gpusolve.model.roads import finite_entries

EARTH_RADIUS_KM = 6371.0088


def distances(
    instance: Instance, origins: ArrayLike, targets: ArrayLike, profile: str | None = None
) -> NDArray[np.float64]:
    """The distance from each origin to its target: broadcastable indices into `places`.

    It is finite even where there is no road; `missing_roads` tells those legs.
    """
    start, end = np.asarray(origins, np.intp), np.asarray(targets, np.intp)
    own = _profile(instance, profile).distance
    rule = instance.distance if own is None else own
    if not isinstance(rule, str):
        return finite_entries(instance, rule, start, end)
    x, y = instance.coordinates.T
    dx, dy = x[start] - x[end], y[start] - y[end]
    if rule == "haversine":
        shrink = np.cos(np.radians(y[start])) * np.cos(np.radians(y[end]))
        chord = np.sin(np.radians(dy) / 2) ** 2 + shrink * np.sin(np.radians(dx) / 2) ** 2
        return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1))))
    straight = np.sqrt(dx * dx + dy * dy)
    if rule == "round":
        return np.asarray(np.floor(straight + 0.5))
    if rule == "trunc1":
        return np.asarray(np.floor(10 * straight) / 10)
    if rule == "ceil100":
        return np.asarray(np.ceil(100 * straight))
    return np.asarray(straight)


def travel_times(
    instance: Instance, origins: ArrayLike, targets: ArrayLike, profile: str | None = None
) -> NDArray[np.float64]:
    """The driving time at speed 1 with no traffic, indexed like `distances`."""
    times = instance.travel_time if profile is None else _profile(instance, profile).travel_time
    if times is None:
        return distances(instance, origins, targets, profile)
    return finite_entries(instance, times, origins, targets)


def _profile(instance: Instance, name: str | None) -> Profile:
    return instance.profiles[name] if instance.profiles and name is not None else Profile()
