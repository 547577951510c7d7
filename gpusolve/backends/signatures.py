"""The kernels' declarations, read from their source so that they are stated only once."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any

import numpy as np

DTYPES: dict[str, np.dtype[Any]] = {
    "u8": np.dtype(np.uint8),
    "i32": np.dtype(np.int32),
    "u32": np.dtype(np.uint32),
    "i64": np.dtype(np.int64),
    "u64": np.dtype(np.uint64),
    "f64": np.dtype(np.float64),
}

_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_KERNEL = re.compile(r"^[ \t]*KERNEL\s+(\w+)\s*\(([^)]*)\)", re.MULTILINE)
_PARAMETER = re.compile(r"(const\s+)?(\w+)\s*([*&]?)\s*(?:__restrict__\s*)?(\w*)")


class ParameterKind(Enum):
    SCALAR = auto()
    ARRAY = auto()
    RECORD = auto()
    SCRATCH = auto()


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: ParameterKind
    type_name: str
    const: bool

    @property
    def dtype(self) -> np.dtype[Any]:
        return DTYPES[self.type_name]

    @property
    def may_be_live(self) -> bool:
        return self.kind is ParameterKind.SCALAR and self.type_name in ("i64", "u64")

    @property
    def c_type(self) -> str:
        suffix = {ParameterKind.ARRAY: "*", ParameterKind.RECORD: "&"}.get(self.kind, "")
        return f"{'const ' * self.const}{self.type_name}{suffix}"


@dataclass(frozen=True)
class Signature:
    """A kernel's name and its parameters after the row."""

    name: str
    parameters: tuple[Parameter, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    def index(self, name: str) -> int:
        return self.names.index(name)

    def scratch_bytes(self, arguments: Sequence[Any]) -> int:
        """What a row needs, by a launch's checked arguments."""
        pairs = zip(self.parameters, arguments, strict=True)
        return sum(value for each, value in pairs if each.kind is ParameterKind.SCRATCH)


def parse_signatures(source: str) -> dict[str, Signature]:
    signatures = {}
    for name, listed in _KERNEL.findall(_COMMENT.sub(" ", source)):
        row, *parameters = (_parse_parameter(name, text.strip()) for text in listed.split(","))
        if (row.kind, row.type_name) != (ParameterKind.SCALAR, "i32"):
            raise TypeError(f"kernel {name}: the first parameter must be `i32 row`")
        if sum(parameter.kind is ParameterKind.SCRATCH for parameter in parameters) > 1:
            raise TypeError(f"kernel {name}: only one parameter can be Scratch")
        signatures[name] = Signature(name, tuple(parameters))
    return signatures


def _parse_parameter(kernel: str, text: str) -> Parameter:
    if match := _PARAMETER.fullmatch(text):
        const, type_name, mark, name = match.groups()
        kind = None
        if type_name in DTYPES:
            kind = {"": ParameterKind.SCALAR, "*": ParameterKind.ARRAY}.get(mark)
        elif type_name == "Scratch" and not mark:
            kind = ParameterKind.SCRATCH
        elif const and mark == "&":
            kind = ParameterKind.RECORD
        if kind:
            return Parameter(name, kind, type_name, bool(const) and bool(mark))
    raise TypeError(
        f"kernel {kernel}: `{text}` cannot be passed; use one of {', '.join(DTYPES)}, "
        "a pointer to one, Scratch, or a const reference to a record"
    )
