"""Which customers lie near each other."""

import numpy as np
from numpy.typing import NDArray

from gpusolve.model.distances import distances
from gpusolve.model.instance import Instance
from gpusolve.model.quantities import Matrix
from gpusolve.problem.arithmetic import Ints

_CURVE_BITS = 16


def tour_order(instance: Instance) -> Ints:
    """The customers in an order that keeps near ones together, in memory and in a first plan."""
    customers = np.arange(len(instance.customers)) + len(instance.depots)
    if isinstance(instance.distance, str):
        return np.argsort(_hilbert_positions(instance.coordinates[customers]), kind="stable")
    order, here = [], 0
    visited = np.zeros(len(customers))
    for _ in customers:
        nearest = int((distances(instance, here, customers) + visited).argmin())
        order.append(nearest)
        visited[nearest], here = np.inf, customers[nearest]
    return np.array(order)


def _hilbert_positions(points: Matrix) -> Ints:
    side = (1 << _CURVE_BITS) - 1
    offsets = points - points.min(axis=0)
    x, y = (offsets / (offsets.max() or 1) * side).astype(np.int64).T
    positions = np.zeros_like(x)
    for bit in reversed(range(_CURVE_BITS)):
        right, upper = x >> bit & 1, y >> bit & 1
        positions = positions << 2 | (3 * right ^ upper)
        mirror = side * (right & ~upper & 1)
        x, y = np.where(upper, x, y ^ mirror), np.where(upper, y, x ^ mirror)
    return np.asarray(positions)


def bearing_ranks(instance: Instance, places: Ints) -> Ints:
    """Each place's rank by angle around the depots. With only a matrix, their order stands in."""
    if not isinstance(instance.distance, str):
        return np.arange(len(places))
    centre = instance.coordinates[: len(instance.depots)].mean(axis=0)
    x, y = (instance.coordinates[places] - centre).T
    # This rises with the angle, and unlike arctan2 has the same bits on every platform.
    turn = np.copysign(1 - x / np.maximum(np.abs(x) + np.abs(y), 1e-300), y)
    return np.argsort(np.argsort(turn, kind="stable"))


def index_points(instance: Instance, places: Ints) -> Matrix:
    """Points whose straight distances rise with the instance's: on a unit sphere for haversine."""
    points = instance.coordinates[places]
    if instance.distance != "haversine":
        return points
    longitude, latitude = np.radians(points).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def nearest_by_index(points: Matrix, count: int) -> Ints:
    """Each point's `count` nearest others, from a k-d tree."""
    from pykdtree.kdtree import KDTree

    points = np.ascontiguousarray(points)
    found = KDTree(points).query(points, k=count + 1)[1].reshape(len(points), -1).astype(np.int32)
    # Among many points in one place, a point need not find itself first, or at all.
    itself = found == np.arange(len(points))[:, None]
    itself[:, -1] |= ~itself.any(axis=1)
    return np.asarray(found[~itself].reshape(len(points), count))


def nearest_by_matrix(gaps: NDArray[np.float64], count: int) -> Ints:
    """Each row's `count` least columns but its own, ties going to the lower one."""
    size = len(gaps)
    # The bits of a float that is not negative sort as it does, and leave room for the column.
    keys = gaps.astype(np.float32).view(np.int32).astype(np.int64) << 20 | np.arange(size)
    np.fill_diagonal(keys, -1)
    least = np.sort(np.partition(keys, count, axis=1)[:, : count + 1], axis=1)
    return np.asarray(least[:, 1:] & (1 << 20) - 1)
