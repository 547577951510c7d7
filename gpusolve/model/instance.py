"""A routing problem that is known to be valid."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

import msgspec
import numpy as np
from msgspec import Struct
from numpy.typing import ArrayLike

from gpusolve.model.arrays import places_from_arrays
from gpusolve.model.conforming import conform, refuse_unknown_fields
from gpusolve.model.parts import Customer, Draft, Profile, Traffic, VehicleType
from gpusolve.model.validation import conformed_fields, validate


class Instance(Draft, frozen=True, dict=True):
    """A routing problem. Building one validates it, and raises `InputError` if it is wrong."""

    def __post_init__(self) -> None:
        for name, value in conformed_fields(self).items():
            msgspec.structs.force_setattr(self, name, value)
        validate(self)

    @classmethod
    def from_arrays(
        cls,
        coordinates: ArrayLike | None = None,
        *,
        depots: int = 1,
        vehicles: Sequence[VehicleType] = (VehicleType("vehicle"),),
        **fields: Any,
    ) -> Instance:
        """Build an instance from arrays with one row per place, the `depots` first.

        A keyword that names a customer's field (`demand`, `ready`, ...) gives one value per
        customer, or per place; loads of several kinds are a dict with such values for each
        kind. The others are fields of the instance. Ids are row numbers.
        """
        _id, _x, _y, *per_customer = Customer.__struct_fields__
        _depots, _customers, _vehicles, *shared = cls.__struct_fields__
        refuse_unknown_fields(fields, [*per_customer, *shared])
        columns = {name: fields.pop(name) for name in per_customer if name in fields}
        places = places_from_arrays(coordinates, fields.get("distance"), depots, columns)
        return cls(*places, tuple(vehicles), **fields)

    def __eq__(self, other: object) -> bool:
        return _same(self, other)

    def __ne__(self, other: object) -> bool:
        return not _same(self, other)

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {len(self.depots)} depots, "
            f"{len(self.customers)} customers, {len(self.vehicles)} vehicle types>"
        )


def _same(left: Any, right: Any) -> bool:
    """Equality that can look inside matrices."""
    if type(left) is not type(right):
        return False
    if isinstance(left, np.ndarray):
        return np.array_equal(left, right)
    if isinstance(left, Instance | Traffic | Profile):
        return _same(msgspec.structs.astuple(left), msgspec.structs.astuple(right))
    if isinstance(left, tuple):
        return len(left) == len(right) and all(map(_same, left, right))
    if isinstance(left, dict):
        return left.keys() == right.keys() and all(_same(left[key], right[key]) for key in left)
    return bool(left == right)


Changed = TypeVar("Changed", bound=Struct)


def replace(original: Changed, /, **changes: Any) -> Changed:
    """A validated copy of an instance, or of a part of one, with some fields changed."""
    kind = type(original)
    refuse_unknown_fields(changes, kind.__struct_fields__, kind.__name__)
    changed = kind(**msgspec.structs.asdict(original) | changes)
    # Matrices can be validated only against the places of an instance.
    if isinstance(changed, Instance | Traffic | Profile):
        return changed
    checked: Changed = conform(changed, kind, kind.__name__)
    return checked
