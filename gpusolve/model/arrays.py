"""Places from arrays, for `Instance.from_arrays`."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpusolve.model.errors import InputError
from gpusolve.model.fields import limits, quantities
from gpusolve.model.parts import Customer, Depot


def places_from_arrays(
    coordinates: Any, distance: Any, depots: int, columns: Mapping[str, Any]
) -> tuple[tuple[Depot, ...], tuple[Customer, ...]]:
    """Depots and customers, named by their row. The instance validates their values."""
    points = _points(coordinates, distance)
    if not isinstance(depots, int | np.integer) or not 1 <= depots <= len(points):
        raise InputError(f"depots: must be a number of rows, from 1 to {len(points)}")
    count = len(points) - depots
    values = {name: _column(name, column, depots, count) for name, column in columns.items()}
    customers = (
        Customer(str(depots + row), x, y, **{name: values[name][row] for name in values})
        for row, (x, y) in enumerate(points[depots:])
    )
    starts = (Depot(str(row), x, y) for row, (x, y) in enumerate(points[:depots]))
    return tuple(starts), tuple(customers)


def _points(coordinates: Any, distance: Any) -> list[Any]:
    if coordinates is None:
        if isinstance(distance, str) or not hasattr(distance, "__len__"):
            raise InputError("give coordinates, or a matrix as distance=")
        return [(None, None)] * len(distance)
    points = np.asarray(coordinates, dtype=object)
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"coordinates: must have the shape (places, 2), not {points.shape}")
    return list(points.tolist())


def _column(name: str, column: Any, depots: int, count: int) -> list[Any]:
    """One value per customer, from a scalar or from a value per customer or per place."""
    if isinstance(column, Mapping) and quantities(Customer).get(name) == "load":
        kinds = {kind: _column(f"{name}[{kind!r}]", column[kind], depots, count) for kind in column}
        return [{kind: kinds[kind][row] for kind in kinds} for row in range(count)]
    values = column.tolist() if hasattr(column, "tolist") else column
    if not isinstance(values, list | tuple):
        values = [values] * count
    if len(values) not in (count, depots + count):
        raise InputError(
            f"{name}: has {len(values)} values; give one for each of the {count} customers, "
            f"or of the {depots + count} places"
        )
    # An array of numbers cannot hold None, so infinity stands for no limit.
    is_limit = name in limits(Customer)
    return [None if is_limit and v == math.inf else v for v in values[len(values) - count :]]
