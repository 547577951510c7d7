"""Distances and driving times between places: customers, then depots, then destinations."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusolve.model.parts import DISTANCE_RULES
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.tables import Tables


def distance(p: Tables, origins: ArrayLike, targets: ArrayLike) -> Ints:
    start, end = np.asarray(origins), np.asarray(targets)
    if p.has("HAS_MATRIX"):
        return np.asarray(p.matrix[start * p.places + end] * p.matrix_step)
    points = p.points.reshape(p.places, -1)
    sides = points[start] - points[end]
    length = np.sqrt(sum(sides[..., axis] ** 2 for axis in range(points.shape[1])))
    match DISTANCE_RULES[p.defines["DISTANCE_RULE"]]:
        case "round":
            length = np.floor(length + 0.5)
        case "trunc1":
            length = np.floor(10 * length) / 10
        case "ceil100":
            length = np.ceil(100 * length)
        case "haversine":
            length = p.diameter * _arc_sine(0.5 * length)
    return np.asarray(length * p.distance_scale + 0.5).astype(np.int64)


def leg_length(p: Tables, types: Ints, origins: Ints, targets: Ints) -> Ints:
    """What vehicles of these types drive. With profiles, `distance` is the least of any."""
    if p.has("HAS_PROFILES"):
        return np.asarray(p.profile_lengths[_leg_entry(p, types, origins, targets)])
    return distance(p, origins, targets)


def travel_time(p: Tables, types: Ints, origins: Ints, targets: Ints) -> Ints:
    """At speed 1."""
    if p.has("HAS_TIME_MATRIX"):
        return np.asarray(p.time_matrix[_leg_entry(p, types, origins, targets)])
    return leg_length(p, types, origins, targets)


def _leg_entry(p: Tables, types: Ints, origins: Ints, targets: Ints) -> Ints:
    offsets = p.profile_offset[types] if p.has("HAS_PROFILES") else 0
    return np.asarray(offsets + origins * p.places + targets)


def _arc_sine(x: NDArray[np.float64]) -> NDArray[np.float64]:
    """Three halvings of the angle and a series: np.arcsin's last bit differs between platforms."""
    for _ in range(3):
        x = x / np.sqrt(2 + 2 * np.sqrt(np.maximum(1 - x * x, 0)))
    term = total = x
    for k in range(1, 9):
        term = term * (x * x) * ((2 * k - 1) / (2 * k))
        total = total + term / (2 * k + 1)
    return 8 * total
