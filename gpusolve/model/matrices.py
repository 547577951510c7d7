"""A matrix as the model holds it: read-only float64, with infinity where there is no road."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpusolve.model.conforming import conform, shown
from gpusolve.model.errors import InputError
from gpusolve.model.labels import is_blank, is_frame, matrix_by_id
from gpusolve.model.quantities import LARGEST, MAX_MATRIX_PLACES, Amount, Matrix


def refuse_large_matrix(places: int, field: str) -> None:
    """Raise if a matrix for so many places is past the limit."""
    if places > MAX_MATRIX_PLACES:
        raise InputError(
            f"{field}: a matrix is limited to {MAX_MATRIX_PLACES:,} places, not {places:,}; "
            "use coordinates and a distance rule"
        )


def conformed_matrix(rows: Any, ids: Sequence[str], field: str) -> Matrix:
    """The matrix of the places `ids`. One that is as the model holds it is shared, not copied."""
    size = len(ids)
    if is_frame(rows):
        refuse_large_matrix(size, field)
        rows = matrix_by_id(rows, ids, field)
    elif isinstance(rows, np.ma.MaskedArray) and rows.dtype.kind in "fiu":
        rows = np.ma.filled(rows.astype(np.float64), np.inf)
    elif hasattr(rows, "__array__"):
        rows = np.asarray(rows)
    _require_square(rows, size, field)
    if isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.dtype.kind in "fiu":
        shared = not rows.flags.writeable and rows.flags.owndata
        matrix = np.array(rows, np.float64, order="C", copy=None if shared else True)
    else:
        matrix = np.empty((size, size))
        for index, row in enumerate(rows):
            matrix[index] = _row(row, index, f"{field}[{index}]")
    if size and not (matrix.min() >= 0 and matrix.max() <= LARGEST):
        matrix = _with_missing_roads(matrix, ids, field)
    matrix.flags.writeable = False
    return matrix


def is_list(value: object) -> bool:
    return value.ndim > 0 if isinstance(value, np.ndarray) else isinstance(value, list | tuple)


def _require_square(rows: Any, size: int, field: str) -> None:
    if not is_list(rows):
        raise InputError(f"{field}: must be a matrix (a list of rows), not {shown(rows)}")
    refuse_large_matrix(max(size, len(rows)), field)
    fix = "give one for each depot, customer and destination, in that order"
    if len(rows) != size:
        raise InputError(f"{field}: has {len(rows)} rows for {size} places; {fix}")
    for index, row in enumerate(rows):
        if not is_list(row) or len(row) != size:
            found = f"has {len(row)} entries" if is_list(row) else "is not a list of numbers"
            raise InputError(f"{field}[{index}]: {found} for {size} places; {fix}")


def _row(row: Any, own: int, place: str) -> Matrix:
    try:
        return np.array(conform(row, list[Amount | None], place), np.float64)
    except InputError:
        entries = [None if _is_no_road(entry) else entry for entry in row]
    entries[own] = 0
    return np.array(conform(entries, list[Amount | None], place), np.float64)


def _is_no_road(entry: object) -> bool:
    return is_blank(entry) or (isinstance(entry, float | np.floating) and entry == math.inf)


def _with_missing_roads(matrix: Matrix, ids: Sequence[str], field: str) -> Matrix:
    """Infinity for each blank, and 0 for whatever on the diagonal is no amount."""
    wrong = (matrix < 0) | ((matrix > LARGEST) & (matrix < np.inf))
    np.fill_diagonal(wrong, False)
    if wrong.any():
        origin, target = divmod(int(wrong.argmax()), len(matrix))
        raise InputError(
            f"{field}[{origin}][{target}]: must be a number from 0 to {LARGEST:g}, not "
            f"{shown(matrix[origin, target].item())}; if there is no road from {ids[origin]} to "
            f"{ids[target]}, write null or infinity"
        )
    blank, diagonal = np.isnan(matrix), matrix.diagonal()
    unusable = np.flatnonzero(~((diagonal >= 0) & (diagonal <= LARGEST)))
    if len(unusable) or blank.any():
        matrix = matrix if matrix.flags.writeable else matrix.copy()
        matrix[blank] = np.inf
        matrix[unusable, unusable] = 0
    return matrix
