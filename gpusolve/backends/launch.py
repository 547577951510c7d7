"""The one way to start a kernel. Neither CUDA nor ctypes checks arguments, so this does."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, Self, TypeAlias

import numpy as np

from gpusolve.backends.calls import Call, Live, tape
from gpusolve.backends.memory import Memory
from gpusolve.backends.program import Program
from gpusolve.backends.record import Record, describe
from gpusolve.backends.signatures import DTYPES, Parameter, ParameterKind, Signature

# Runs some rows, at least one, with checked arguments. Scalars arrive as Python numbers.
RowRunner: TypeAlias = Callable[[Signature, range, Sequence[Any]], None]

MAX_ROWS = 2**31 - 1
_BOUNDS = {
    name: (int(np.iinfo(dtype).min), int(np.iinfo(dtype).max))
    for name, dtype in DTYPES.items()
    if dtype.kind != "f"
}


class Kernels:
    """A program loaded on a backend."""

    def __init__(
        self, backend: Memory, program: Program, run: RowRunner, wave: Callable[[str], int]
    ) -> None:
        self.signatures, self.program = program.signatures, program
        self._checks = cache(partial(_checkers, backend, program))
        self._run, self._wave = run, cache(wave)
        self._shared: dict[str, object] = {}

    def share(self, **arguments: object) -> Self:
        """Give these to every kernel that has a parameter of that name, where a launch does not."""
        self._shared = self._shared | arguments  # A copy keeps its own.
        return self

    def wave(self, name: str) -> int:
        """How many rows of kernel `name` run at once, if their scratch fits in memory."""
        return self._wave(self._signature(name).name)

    def launch(self, name: str, rows: int | range, *in_order: object, **by_name: object) -> None:
        """Run kernel `name` once for each row, after all earlier launches.

        For Scratch, pass the bytes that a row needs, or a function that returns them. A 64-bit
        integer may be `Live`.
        """
        signature = self._signature(name)
        parameters, named = signature.parameters, self._shared | by_name
        rest = signature.names[len(in_order) :]
        arguments = [*in_order, *(named[each] for each in rest if each in named)]
        if len(arguments) != len(parameters) or not by_name.keys() <= set(rest):
            given = ", ".join([f"{len(in_order)} in order", *by_name]) if by_name else len(in_order)
            raise TypeError(
                f"kernel {name} takes {len(parameters)} arguments after the rows "
                f"({', '.join(parameter.name for parameter in parameters)}), not {given}"
            )
        if not isinstance(rows, range):
            rows = range(rows)
        if rows.step != 1 or not 0 <= rows.start <= rows.stop <= MAX_ROWS:
            raise ValueError(f"kernel {name}: rows must run upwards within 0..{MAX_ROWS}: {rows}")
        checked = []
        try:
            for check, value in zip(self._checks(name), arguments, strict=True):
                checked.append(check(value))
        except (TypeError, ValueError) as error:
            wrong = parameters[len(checked)]
            place = f"kernel {name}, argument `{wrong.c_type} {wrong.name}`"
            raise type(error)(f"{place}: {error}") from None
        if not rows:  # CuPy would turn an empty grid into one block.
            return
        if (calls := tape.get()) is not None:
            calls.append(Call(self.program, signature, rows, checked))
        else:
            self._run(signature, rows, [int(x) if isinstance(x, Live) else x for x in checked])

    def _signature(self, name: str) -> Signature:
        if name not in self.signatures:
            raise TypeError(f"no kernel is named {name}; there are {', '.join(self.signatures)}")
        return self.signatures[name]


def _checkers(backend: Memory, program: Program, kernel: str) -> list[Callable[[Any], object]]:
    """Chosen once for each parameter, because launches are frequent."""
    return [_checker(backend, program, each) for each in program.signatures[kernel].parameters]


def _checker(backend: Memory, program: Program, parameter: Parameter) -> Callable[[Any], object]:
    if parameter.kind is ParameterKind.ARRAY:
        return partial(_check_array, backend, parameter.dtype, parameter.const)
    if parameter.kind is ParameterKind.RECORD:
        declarations = {record.name: record.declaration for record in program.records}
        return partial(_check_record, backend, declarations.get(parameter.type_name))
    if parameter.kind is ParameterKind.SCRATCH:
        return _check_scratch
    if parameter.type_name == "f64":
        return _check_real
    check = partial(_check_integer, *_BOUNDS[parameter.type_name])
    return partial(_check_live, backend, parameter.dtype, check) if parameter.may_be_live else check


def _check_live(
    backend: Memory, dtype: np.dtype[Any], otherwise: Callable[[Any], int], value: object
) -> object:
    if not isinstance(value, Live):
        return otherwise(value)
    _check_array(backend, dtype, True, value.word)
    return value


def _check_array(backend: Memory, dtype: np.dtype[Any], const: bool, value: Any) -> object:
    if not backend.owns(value):
        raise TypeError(f"got {describe(value)}, not an array of {backend.description}")
    if value.dtype != dtype:
        raise TypeError(f"got an array of {value.dtype}, not of {dtype}")
    flags = value.flags
    if not flags.c_contiguous:
        raise ValueError("the array is not contiguous in C order")
    if isinstance(value, np.ndarray):
        if not flags.aligned:
            raise ValueError("the array is not aligned")
        if not (const or flags.writeable):
            raise ValueError("the array is read-only")
    return value


def _check_record(backend: Memory, declaration: str | None, value: object) -> Record:
    if not isinstance(value, Record):
        raise TypeError(f"got {describe(value)}, not a record")
    if value.backend is not backend:
        raise TypeError("the record belongs to another backend")
    if value.declaration != declaration:
        raise TypeError(f"record {value.name} is not laid out as the program was built for")
    return value


def _check_scratch(value: object) -> int:
    return _check_integer(0, 2**63 - 1, value() if callable(value) else value)


def _check_real(value: object) -> float:
    if not isinstance(value, (float, int, np.floating, np.integer)):
        raise TypeError(f"got {describe(value)}, not a number")
    return float(value)


def _check_integer(lowest: int, highest: int, value: object) -> int:
    if not isinstance(value, (int, np.integer)):
        raise TypeError(f"got {describe(value)}, not an integer")
    number = int(value)
    if not lowest <= number <= highest:
        raise ValueError(f"{number} is outside {lowest}..{highest}")
    return number
