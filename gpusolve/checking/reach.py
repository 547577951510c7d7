"""Lower bounds on the driving time to each customer and on from it, whatever the route."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusolve.checking.legs import times_by_period
from gpusolve.model.instance import Instance
from gpusolve.model.parts import VehicleType
from gpusolve.model.quantities import MAX_MATRIX_PLACES

Times = NDArray[np.float64]


def direct_is_fastest(instance: Instance, profile: str | None) -> bool:
    """Whether travel times keep the triangle inequality. Rounding down does not."""
    own = instance if profile is None else (instance.profiles or {})[profile]
    if own.travel_time is not None or (instance.traffic and instance.traffic.matrices):
        return False
    rule = instance.distance if own.distance is None else own.distance
    return isinstance(rule, str) and rule in ("euclidean", "haversine", "ceil100")


def direct_times(
    instance: Instance, profile: str | None, ends: Sequence[int], *, outward: bool
) -> Times:
    """The fastest single leg at speed 1 between each place and the nearest of `ends`."""
    places = np.arange(len(instance.places))
    best = np.full(len(places), np.inf)
    for end in ends:
        np.minimum(best, _fastest_leg(instance, profile, end, places, outward), out=best)
    return best


def shortest_times(
    instance: Instance, profile: str | None, ends: Sequence[int], *, outward: bool
) -> Times:
    """Like `direct_times`, by way of any other places (Dijkstra). Zero where that takes long."""
    places = np.arange(len(instance.places))
    if len(places) > MAX_MATRIX_PLACES:
        return np.zeros(len(places))
    best = np.full(len(places), np.inf)
    best[list(ends)] = 0
    while len(places):
        nearest = places[best[places].argmin()]
        places = places[places != nearest]
        onward = best[nearest] + _fastest_leg(instance, profile, nearest, places, outward)
        best[places] = np.minimum(best[places], onward)
    return best


def _fastest_leg(
    instance: Instance, profile: str | None, end: int, places: ArrayLike, outward: bool
) -> Times:
    origins, targets = (end, places) if outward else (places, end)
    return np.asarray(times_by_period(instance, origins, targets, profile).min(axis=-1))


class Reach:
    """The bounds of each vehicle type, over the customers, at its own speed.

    If `direct`, they are quick to find but hold only where `direct_is_fastest`.
    """

    def __init__(self, instance: Instance, *, direct: bool) -> None:
        self._instance, self._direct = instance, direct
        self._depots = tuple(depot.id for depot in instance.depots)
        self._known: dict[tuple[str | None, tuple[str, ...], bool], Times] = {}

    def from_start(self, vehicle: VehicleType) -> Times:
        starts = self._depots if vehicle.depot is None else (vehicle.depot,)
        return self._times(vehicle, starts, outward=True)

    def from_loading(self, vehicle: VehicleType) -> Times:
        """From wherever the type may load: its start, or a depot at which it reloads."""
        if vehicle.reloads is None:
            return self.from_start(vehicle)
        reloading = self._times(vehicle, vehicle.reloads.depots, outward=True)
        return np.minimum(self.from_start(vehicle), reloading)

    def to_end(self, vehicle: VehicleType) -> Times:
        if vehicle.open:
            return np.zeros(len(self._instance.customers))
        if vehicle.end is not None:
            return self._times(vehicle, (vehicle.end,), outward=False)
        ends = tuple(place.id for place in self._instance.destinations)
        starts = self._depots if vehicle.depot is None else (vehicle.depot,)
        return self._times(vehicle, ends or starts, outward=False)

    def _times(self, vehicle: VehicleType, ends: tuple[str, ...], *, outward: bool) -> Times:
        instance = self._instance
        direct = self._direct or direct_is_fastest(instance, vehicle.profile)
        if not direct:
            # Shortest paths are slow, so one search from all depots bounds every type.
            at_depots = instance.place_index[ends[0]] < len(self._depots)
            ends = self._depots if at_depots else tuple(each.id for each in instance.destinations)
        key = vehicle.profile, ends, outward
        if key not in self._known:
            places = [instance.place_index[end] for end in ends]
            search = direct_times if direct else shortest_times
            times = search(instance, vehicle.profile, places, outward=outward)
            self._known[key] = times[len(self._depots) :][: len(instance.customers)]
        return self._known[key] / vehicle.speed
