"""What the definition of a model's field says, for code that must not list the fields again."""

from functools import cache
from typing import Any

import numpy as np
from msgspec import Struct, structs

from gpusolve.model.quantities import Cost, Duration, Loads, Moment

_KINDS: dict[str, Any] = {"load": Loads, "cost": Cost, "moment": Moment, "duration": Duration}


@cache
def definitions(part: type[Struct]) -> dict[str, structs.FieldInfo]:
    return {field.name: field for field in structs.fields(part)}


def quantities(part: type[Struct]) -> dict[str, str]:
    """The kind of each field that is one load, cost, moment or duration."""
    return {
        name: kind
        for name, field in definitions(part).items()
        for kind, marked in _KINDS.items()
        if field.type in (marked, marked | None)
    }


def limits(part: type[Struct]) -> list[str]:
    """The quantities that are unlimited unless they are given."""
    return [name for name in quantities(part) if definitions(part)[name].default is None]


def stated_fields(part: Struct) -> dict[str, Any]:
    """The values that are not their field's default."""
    stated = {}
    for name, field in definitions(type(part)).items():
        value = getattr(part, name)
        default = field.default_factory() if callable(field.default_factory) else field.default
        if isinstance(value, np.ndarray) or value != default:
            stated[name] = value
    return stated
