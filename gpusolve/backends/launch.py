"""The one way to start a kernel. Neither CUDA nor ctypes checks arguments, so this does."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from gpusolve.backends.program import Program
from gpusolve.backends.record import Record, describe
from gpusolve.backends.signatures import DTYPES, Kind, Parameter, Signature

if TYPE_CHECKING:
    from gpusolve.backends.base import Backend

# Runs some rows, at least one, with checked arguments. Scalars arrive as Python numbers.
Runner: TypeAlias = Callable[[Signature, range, Sequence[Any]], None]

MAX_ROWS = 2**31 - 1
_BOUNDS = {
    **{
        name: (int(np.iinfo(dtype).min), int(np.iinfo(dtype).max))
        for name, dtype in DTYPES.items()
        if dtype.kind != "f"
    },
    "Scratch": (0, 2**63 - 1),
}


class Kernels:
    """A program loaded on a backend."""

    def __init__(self, backend: Backend, program: Program, run: Runner) -> None:
        self.signatures = program.signatures
        self._backend = backend
        self._declarations = {record.name: record.declaration for record in program.records}
        self._run = run

    def launch(self, name: str, rows: int | range, *arguments: object) -> None:
        """Run kernel `name` once for each row. For Scratch, pass the bytes that a row needs."""
        signature = self.signatures.get(name)
        if signature is None:
            raise TypeError(f"no kernel is named {name}; there are {', '.join(self.signatures)}")
        parameters = signature.parameters
        if len(arguments) != len(parameters):
            raise TypeError(
                f"kernel {name} takes {len(parameters)} arguments after the rows "
                f"({', '.join(parameter.name for parameter in parameters)}), not {len(arguments)}"
            )
        if not isinstance(rows, range):
            rows = range(rows)
        if rows.step != 1 or not 0 <= rows.start <= rows.stop <= MAX_ROWS:
            raise ValueError(f"kernel {name}: rows must run upwards within 0..{MAX_ROWS}: {rows}")
        checked = []
        for parameter, value in zip(parameters, arguments, strict=True):
            try:
                checked.append(self._check(parameter, value))
            except (TypeError, ValueError) as error:
                place = f"kernel {name}, argument `{parameter.c_type} {parameter.name}`"
                raise type(error)(f"{place}: {error}") from None
        if rows:  # CuPy would turn an empty grid into one block.
            self._run(signature, rows, checked)

    def _check(self, parameter: Parameter, value: Any) -> object:
        if parameter.kind is Kind.ARRAY:
            self._check_array(parameter, value)
        elif parameter.kind is Kind.RECORD:
            self._check_record(parameter, value)
        else:
            return _number(parameter, value)
        return value

    def _check_array(self, parameter: Parameter, value: Any) -> None:
        if not self._backend.owns(value):
            raise TypeError(f"got {describe(value)}, not an array of {self._backend.description}")
        if value.dtype != parameter.dtype:
            raise TypeError(f"got an array of {value.dtype}, not of {parameter.dtype}")
        flags = value.flags
        if not flags.c_contiguous:
            raise ValueError("the array is not contiguous in C order")
        if isinstance(value, np.ndarray):
            if not flags.aligned:
                raise ValueError("the array is not aligned")
            if not (parameter.const or flags.writeable):
                raise ValueError("the array is read-only")

    def _check_record(self, parameter: Parameter, value: object) -> None:
        if not isinstance(value, Record):
            raise TypeError(f"got {describe(value)}, not a record")
        if value.backend is not self._backend:
            raise TypeError("the record belongs to another backend")
        if value.declaration != self._declarations.get(parameter.type_name):
            raise TypeError(f"record {value.name} is not laid out as the program was built for")


def _number(parameter: Parameter, value: object) -> int | float:
    if parameter.type_name == "f64":
        if not isinstance(value, float | int | np.floating | np.integer):
            raise TypeError(f"got {describe(value)}, not a number")
        return float(value)
    if not isinstance(value, int | np.integer):
        raise TypeError(f"got {describe(value)}, not an integer")
    number = int(value)
    lowest, highest = _BOUNDS[parameter.type_name]
    if not lowest <= number <= highest:
        raise ValueError(f"{number} is outside {lowest}..{highest}")
    return number
