"""Legs with no road: the infinite entries of an instance's matrices."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusolve.model.parts import Draft
from gpusolve.model.quantities import Matrix


def has_missing_roads(instance: Draft) -> bool:
    return bool(instance.stand_ins)


def missing_roads(
    instance: Draft, origins: ArrayLike, targets: ArrayLike, profile: str | None = None
) -> NDArray[np.bool_]:
    """Whether each leg is missing from any matrix that vehicles of this profile drive by."""
    start, end = np.asarray(origins, np.intp), np.asarray(targets, np.intp)
    own = instance.profiles[profile] if instance.profiles and profile is not None else instance
    distance = instance.distance if own.distance is None else own.distance
    periods = (instance.traffic and instance.traffic.matrices) or ()
    missing = np.zeros(np.broadcast_shapes(start.shape, end.shape), bool)
    for matrix in (distance, own.travel_time, *periods):
        if isinstance(matrix, np.ndarray) and id(matrix) in instance.stand_ins:
            missing |= np.isinf(matrix[start, end])
    return missing


def finite_entries(
    instance: Draft, matrix: Matrix, origins: ArrayLike, targets: ArrayLike
) -> Matrix:
    """Entries of one of the instance's matrices, with its stand-in where there is no road."""
    entries = np.asarray(matrix[np.asarray(origins, np.intp), np.asarray(targets, np.intp)])
    stand_in = instance.stand_ins.get(id(matrix))
    return entries if stand_in is None else np.asarray(np.minimum(entries, stand_in))
