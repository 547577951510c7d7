"""A struct of arrays and numbers that kernels take as one argument."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gpusolve.backends.memory import Array, Memory
from gpusolve.backends.signatures import DTYPES

Field: TypeAlias = NDArray[Any] | np.generic

_TYPE_NAMES = {dtype: name for name, dtype in DTYPES.items()}


class Record:
    """Made by `Backend.record`. It keeps its arrays alive on that backend."""

    def __init__(
        self,
        backend: Memory,
        name: str,
        fields: Mapping[str, Field],
        twin: object,
        writable: Collection[str],
    ) -> None:
        for word in (name, *fields):
            if not (word.isascii() and word.isidentifier()):
                raise ValueError(f"record {name!r}: {word!r} is not a C identifier")
        self.backend = backend
        self.name = name
        self.twin = twin
        self.arrays: dict[str, Array] = {}
        c_types = {}
        values: dict[str, np.generic] = {}
        for field, value in fields.items():
            if not isinstance(value, np.ndarray | np.generic) or value.dtype not in _TYPE_NAMES:
                raise TypeError(
                    f"{name}.{field} must be a NumPy array or scalar of "
                    f"{', '.join(map(str, _TYPE_NAMES))}, not {describe(value)}"
                )
            c_types[field] = _TYPE_NAMES[value.dtype]
            if isinstance(value, np.ndarray):
                self.arrays[field] = backend.upload(value)
                c_types[field] = f"{'const ' * (field not in writable)}{c_types[field]}*"
                values[field] = np.uint64(backend.address(self.arrays[field]))
            else:
                values[field] = value
        if unknown := set(writable) - set(self.arrays):
            raise ValueError(f"record {name} has no array named {', '.join(sorted(unknown))}")
        layout = np.dtype([(field, value.dtype) for field, value in values.items()], align=True)
        # As plain bytes, since CuPy would have NumPy describe every field at each launch.
        self.packed = np.array([tuple(values.values())], layout).view(f"V{layout.itemsize}")
        self.host_address = self.packed.ctypes.data
        self.declaration = _declare(name, c_types, layout)

    @cached_property
    def resident(self) -> Array:
        """The struct in the backend's memory, for a launch that cannot take it by value."""
        return self.backend.upload(self.packed.view(np.uint8))

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.arrays.values())


def describe(value: object) -> str:
    """Name a wrong argument's type."""
    kind = type(value)
    name = f"{kind.__module__}.{kind.__name__}".removeprefix("builtins.")
    return f"{name} of {value.dtype}" if hasattr(value, "dtype") else name


def _declare(name: str, c_types: Mapping[str, str], layout: np.dtype[np.void]) -> str:
    lines = [f"struct {name} {{", *(f"  {c_types[field]} {field};" for field in c_types), "};"]
    lines.append(f'static_assert(sizeof({name}) == {layout.itemsize}, "size of {name}");')
    for field, (_, offset, *_) in (layout.fields or {}).items():
        lines.append(f'static_assert(OFFSET_OF({name}, {field}) == {offset}, "{name}.{field}");')
    return "\n".join(lines)
