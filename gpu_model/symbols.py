"""Where a module's variables lie, and which register holds each operand."""

import re
from collections import Counter
from typing import NamedTuple

from gpu_model.library import PtxError, Space
from gpu_model.parsing import Variable

SPECIAL_REGISTERS = (
    *("%laneid", "%tid.x", "%ntid.x", "%ctaid.x", "%nctaid.x"),
    *("%lanemask_eq", "%lanemask_lt", "%lanemask_le", "%lanemask_gt", "%lanemask_ge"),
)


class Place(NamedTuple):
    space: Space
    offset: int
    size: int


class Symbols:
    """Numbers and addresses get registers too, so that every operand is read in the same way."""

    def __init__(self) -> None:
        self.sizes: Counter[Space] = Counter()  # Of LOCAL and PARAMETER, for each lane.
        self.registers: dict[Place | int | str | tuple[str, str], int] = {}
        self._places: dict[tuple[str, str], Place] = {}
        self._declared: set[tuple[str, str]] = set()

    def allocate(self, function: str, variable: Variable, space: Space) -> Place:
        """`function` is empty for a variable of the whole module."""
        offset = self.sizes[space] + -self.sizes[space] % variable.alignment
        self.sizes[space] = offset + variable.size
        self._places[function, variable.name] = Place(space, offset, variable.size)
        return self._places[function, variable.name]

    def declare(self, function: str, name: str) -> None:
        """One register, or a numbered set such as `%r<9>`."""
        self._declared.add((function, name.partition("<")[0]))

    def register(self, function: str, operand: str | Place) -> int:
        key = operand if isinstance(operand, Place) else self._meaning(function, operand)
        return self.registers.setdefault(key, len(self.registers))

    def _meaning(self, function: str, operand: str) -> Place | int | str | tuple[str, str]:
        if operand[0] in "-0123456789":
            return number(operand)
        stem = operand.rstrip("0123456789")
        if (function, stem) in self._declared or (function, operand) in self._declared:
            return function, operand
        if operand in SPECIAL_REGISTERS or operand == "_":
            return operand
        if place := self._places.get((function, operand)) or self._places.get(("", operand)):
            return place
        raise PtxError(f"the operand {operand} is not known")


def number(text: str) -> int:
    """The bits of an integer, or of a float such as 0d3FF0000000000000."""
    if re.fullmatch(r"0[fd][0-9A-Fa-f]+", text):
        return int(text[2:], 16)
    try:
        return int(text.removesuffix("U"), 0) % 2**64
    except ValueError:
        raise PtxError(f"the number {text} is not known") from None
