"""The labels of pandas objects, matched to ids. pandas itself is never imported."""

import logging
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpusolve.model.errors import InputError, listing

_log = logging.getLogger("gpusolve")


def is_frame(value: object) -> bool:
    return is_labelled(value) and hasattr(value, "columns")


def is_labelled(value: object) -> bool:
    """Whether it is a Series or a DataFrame."""
    return hasattr(value, "iloc") and hasattr(value, "index")


def is_blank(value: object) -> bool:
    """None, NaN, or what pandas has for a missing value."""
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def as_id(label: object) -> str:
    """A column with a blank in it turns 101 into 101.0."""
    is_whole = isinstance(label, float | np.floating) and float(label).is_integer()
    return f"{label:.0f}" if is_whole else str(label)


def labels_of(index: Any) -> list[str] | None:
    """None for the 0, 1, 2... that pandas gives an axis with no labels."""
    is_default = getattr(index, "start", None) == 0 and index.step == 1 and index.name is None
    return None if is_default else [as_id(label) for label in index]


def row_numbers(count: int) -> list[str]:
    return [str(row) for row in range(count)]


def positions(labels: Sequence[str], ids: Sequence[str], field: str, what: str) -> list[int]:
    """Where each of `ids` stands among `labels`, which may name other places too."""
    counts = Counter(labels)
    if absent := [name for name in ids if name not in counts]:
        raise InputError(
            f"{field}: no {what} is labelled {listing(map(repr, absent))}; its labels are "
            f"{listing(map(repr, labels))}. Label it with the ids, or pass .to_numpy() to have it "
            "read by position"
        )
    if repeated := [name for name in ids if counts[name] > 1]:
        raise InputError(
            f"{field}: more than one {what} is labelled {listing(map(repr, repeated))}; keep one"
        )
    found = {label: position for position, label in enumerate(labels)}
    return [found[name] for name in ids]


def matrix_labels(frame: Any) -> tuple[list[str] | None, list[str] | None]:
    """Of its rows and its columns. In a square, an axis with none follows the other."""
    rows, columns = labels_of(frame.index), labels_of(frame.columns)
    if len(frame.index) == len(frame.columns):
        return rows or columns, columns or rows
    return rows, columns


def matrix_by_id(frame: Any, ids: Sequence[str], field: str) -> Any:
    """A DataFrame's values, with its rows and columns in the order of `ids`."""
    (rows, columns), values = matrix_labels(frame), frame.to_numpy()
    numbers = row_numbers(len(ids))
    ids_are_numbers = set(ids) == set(numbers)
    if rows is None or columns is None:
        if ids_are_numbers and list(ids) != numbers:
            _log.warning(
                "%s has no labels of its own, so it is read by position, not by the ids %s. "
                "To match it by id, give its index a name.",
                field,
                listing(ids),
            )
        return values
    if rows == columns == numbers and not ids_are_numbers:
        return values  # Saving a frame with no labels turns its row numbers into some.
    order = positions(rows, ids, field, "row"), positions(columns, ids, field, "column")
    return values[np.ix_(*order)]
