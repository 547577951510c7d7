"""Lower bounds on the time and distance to each customer and on from it, whatever the route."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusolve.checking.legs import times_by_period
from gpusolve.model.distances import distances
from gpusolve.model.instance import Instance
from gpusolve.model.parts import VehicleType
from gpusolve.model.quantities import MAX_MATRIX_PLACES
from gpusolve.model.roads import missing_roads

Times = NDArray[np.float64]
_Measure = Callable[[Instance, ArrayLike, ArrayLike, str | None], Times]
_Legs = Callable[[int, ArrayLike], Times]  # between one place and others


def direct_is_fastest(instance: Instance, profile: str | None) -> bool:
    """Whether travel times and distances keep the triangle inequality. Rounding down does not."""
    own = instance if profile is None else (instance.profiles or {})[profile]
    if own.travel_time is not None or (instance.traffic and instance.traffic.matrices):
        return False
    rule = instance.distance if own.distance is None else own.distance
    return isinstance(rule, str) and rule in ("euclidean", "haversine", "ceil100")


def _fastest(
    instance: Instance, origins: ArrayLike, targets: ArrayLike, profile: str | None
) -> Times:
    """Each leg's time at speed 1, in its best period."""
    return np.asarray(times_by_period(instance, origins, targets, profile).min(axis=-1))


def _least_leg(legs: _Legs, count: int, ends: Sequence[int]) -> Times:
    """The least single leg between each of `count` places and any of `ends`."""
    places, best = np.arange(count), np.full(count, np.inf)
    for end in ends:
        np.minimum(best, legs(end, places), out=best)
    return best


def _least_path(legs: _Legs, count: int, ends: Sequence[int]) -> Times:
    """Like `_least_leg`, by way of any other places (Dijkstra). Zero where that takes long."""
    if count > MAX_MATRIX_PLACES:
        return np.zeros(count)
    places, best = np.arange(count), np.full(count, np.inf)
    best[list(ends)] = 0
    while len(places):
        nearest = places[best[places].argmin()]
        places = places[places != nearest]
        best[places] = np.minimum(best[places], best[nearest] + legs(nearest, places))
    return best


def _cut_off(
    instance: Instance, profile: str | None, ends: Sequence[str], outward: bool
) -> NDArray[np.bool_]:
    """The places that no chain of roads joins to any of `ends`."""
    waiting = [instance.place_index[end] for end in ends]
    apart = np.setdiff1d(np.arange(len(instance.places)), waiting)
    while waiting and len(apart):
        here = waiting.pop()
        origins, targets = (here, apart) if outward else (apart, here)
        missing = missing_roads(instance, origins, targets, profile)
        waiting += apart[~missing].tolist()
        apart = apart[missing]
    return np.isin(np.arange(len(instance.places)), apart)


class Reach:
    """The bounds of each vehicle type, over the customers. Times are at its own speed.

    If `direct`, they are quick to find but hold only where `direct_is_fastest`.
    """

    def __init__(self, instance: Instance, *, direct: bool) -> None:
        self._instance, self._direct = instance, direct
        self._depots = tuple(depot.id for depot in instance.depots)
        self._known: dict[tuple[_Measure, str | None, tuple[str, ...], bool], Times] = {}
        self._apart: dict[tuple[str | None, tuple[str, ...], bool], NDArray[np.bool_]] = {}

    def from_start(self, vehicle: VehicleType) -> Times:
        return self._least(_fastest, vehicle, self._starts(vehicle), outward=True) / vehicle.speed

    def from_loading(self, vehicle: VehicleType) -> Times:
        """From wherever the type may load: its start, or a depot at which it reloads."""
        if vehicle.reloads is None:
            return self.from_start(vehicle)
        reloading = self._least(_fastest, vehicle, vehicle.reloads.depots, outward=True)
        return np.minimum(self.from_start(vehicle), reloading / vehicle.speed)

    def to_end(self, vehicle: VehicleType) -> Times:
        return self._onward(_fastest, vehicle) / vehicle.speed

    def route_distance(self, vehicle: VehicleType) -> Times:
        """From the start to the end, by way of each customer."""
        there = self._least(distances, vehicle, self._starts(vehicle), outward=True)
        return there + self._onward(distances, vehicle)

    def cut_off(self, vehicle: VehicleType, *, outward: bool) -> NDArray[np.bool_]:
        """Those to whom no roads lead from the type's start, or else from whom none to its end."""
        instance = self._instance
        if vehicle.open and not outward:
            return np.zeros(len(instance.customers), bool)
        ends = self._starts(vehicle) if outward else self._ends(vehicle)
        key = vehicle.profile, ends, outward
        if key not in self._apart:
            self._apart[key] = _cut_off(instance, *key)
        return self._apart[key][len(self._depots) :][: len(instance.customers)]

    def _ends(self, vehicle: VehicleType) -> tuple[str, ...]:
        destinations = tuple(place.id for place in self._instance.destinations)
        return (vehicle.end,) if vehicle.end else destinations or self._starts(vehicle)

    def _starts(self, vehicle: VehicleType) -> tuple[str, ...]:
        return self._depots if vehicle.depot is None else (vehicle.depot,)

    def _onward(self, measure: _Measure, vehicle: VehicleType) -> Times:
        if vehicle.open:
            return np.zeros(len(self._instance.customers))
        return self._least(measure, vehicle, self._ends(vehicle), outward=False)

    def _least(
        self, measure: _Measure, vehicle: VehicleType, ends: tuple[str, ...], *, outward: bool
    ) -> Times:
        instance, profile = self._instance, vehicle.profile

        def legs(end: int, places: ArrayLike) -> Times:
            origins, targets = (end, places) if outward else (places, end)
            return measure(instance, origins, targets, profile)

        direct = self._direct or direct_is_fastest(instance, profile)
        if not direct:
            # Shortest paths are slow, so one search from all depots bounds every type.
            at_depots = instance.place_index[ends[0]] < len(self._depots)
            ends = self._depots if at_depots else tuple(each.id for each in instance.destinations)
        key = measure, profile, ends, outward
        if key not in self._known:
            search = _least_leg if direct else _least_path
            least = search(legs, len(instance.places), [instance.place_index[end] for end in ends])
            self._known[key] = least[len(self._depots) :][: len(instance.customers)]
        return self._known[key]
