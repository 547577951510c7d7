"""Lower bounds on the driving time to each customer and on from it, whatever the route."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusolve.checking.legs import times_by_period
from gpusolve.model.instance import Instance
from gpusolve.model.quantities import MAX_MATRIX_PLACES

Times = NDArray[np.float64]


def direct_is_fastest(instance: Instance) -> bool:
    """Whether travel times keep the triangle inequality. Rounding down does not."""
    if instance.travel_time is not None or (instance.traffic and instance.traffic.matrices):
        return False
    rule = instance.distance
    return isinstance(rule, str) and rule in ("euclidean", "haversine", "ceil100")


def direct_times(instance: Instance, ends: Sequence[int], *, outward: bool) -> Times:
    """The fastest single leg at speed 1 between each place and the nearest of `ends`."""
    places = np.arange(len(instance.places))
    best = np.full(len(places), np.inf)
    for end in ends:
        np.minimum(best, _fastest_leg(instance, end, places, outward), out=best)
    return best


def shortest_times(instance: Instance, ends: Sequence[int], *, outward: bool) -> Times:
    """Like `direct_times`, by way of any other places (Dijkstra). Zero where that takes long."""
    places = np.arange(len(instance.places))
    if len(places) > MAX_MATRIX_PLACES:
        return np.zeros(len(places))
    best = np.full(len(places), np.inf)
    best[list(ends)] = 0
    while len(places):
        nearest = places[best[places].argmin()]
        places = places[places != nearest]
        onward = best[nearest] + _fastest_leg(instance, nearest, places, outward)
        best[places] = np.minimum(best[places], onward)
    return best


def _fastest_leg(instance: Instance, end: int, places: ArrayLike, outward: bool) -> Times:
    origins, targets = (end, places) if outward else (places, end)
    return np.asarray(times_by_period(instance, origins, targets).min(axis=-1))
