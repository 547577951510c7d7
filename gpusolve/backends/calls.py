"""Launches that are recorded, to be made again and again, alone or joined with others."""

import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from gpusolve.backends.memory import Array, Memory
from gpusolve.backends.program import Program
from gpusolve.backends.signatures import ParameterKind, Signature

# Runs some rows of calls of one kernel. They are numbered from 0, one call after another.
Joint: TypeAlias = Callable[[range], None]

_WORD = 2**64 - 1


@dataclass(frozen=True, eq=False)
class Live:
    """A 64-bit integer that kernels change. A recorded launch reads `word` whenever it is made, and
    any other takes the host's copy. Both are arrays of one element."""

    word: Array
    on_host: Array

    def __int__(self) -> int:
        return int(self.on_host[0])


Scalar: TypeAlias = int | Live


@dataclass(eq=False)
class Call:
    """A launch with checked arguments. It does nothing while its `gate` is zero."""

    program: Program
    signature: Signature
    rows: range
    arguments: Sequence[Any]
    gate: Live | None = None
    grain: int = 0  # If its steps can be cut, at multiples of this.
    # Of a launch that may be long. If it is cut short, this hears the rows begun and their steps.
    if_stopped: Callable[[int, int], None] | None = None
    _words: list[int] = field(default_factory=list, init=False)

    @property
    def steps(self) -> int:
        return self.arguments[self.signature.index("end_step")] if self.grain else 1

    @property
    def scratch_bytes(self) -> int:
        return self.signature.scratch_bytes(self.arguments)

    def with_steps(self, rows: range, first: int, end: int) -> "Call":
        arguments = list(self.arguments)
        if self.grain:
            arguments[self.signature.index("first_step")] = first
            arguments[self.signature.index("end_step")] = end
        return replace(self, rows=rows, arguments=arguments)

    def words(self, memory: Memory) -> list[int]:
        """The gate's address, a bit for each live argument, and then a word for each argument."""
        if not self._words:
            live = sum(1 << i for i, value in enumerate(self.arguments) if isinstance(value, Live))
            self._words = [memory.address(self.gate.word) if self.gate else 0, live]
            for parameter, value in zip(self.signature.parameters, self.arguments, strict=True):
                self._words.append(_word(memory, parameter.kind, value))
        return self._words


def _word(memory: Memory, kind: ParameterKind, value: Any) -> int:
    if kind is ParameterKind.ARRAY:
        return memory.address(value)
    if kind is ParameterKind.RECORD:
        return memory.address(value.resident)
    if isinstance(value, Live):
        return memory.address(value.word)
    if isinstance(value, float):
        return int.from_bytes(struct.pack("<d", value), "little")
    return int(value) & _WORD


def table_of(memory: Memory, calls: Sequence[Call]) -> Array:
    """A line for each call, as `Part` in kernels/core/parts.cuh reads it."""
    lines, end = [], 0
    for call in calls:
        end += len(call.rows)
        lines.append([end, call.rows.stop, *call.words(memory)])
    return memory.upload(np.array(lines, np.uint64))


def parts_of(calls: Sequence[Call], rows: range) -> Iterator[tuple[Call, range]]:
    """The calls that have some of a joint launch's rows, each with its own numbers for them."""
    start = 0
    for call in calls:
        if own := call.rows[max(rows.start - start, 0) : max(rows.stop - start, 0)]:
            yield call, own
        start += len(call.rows)


def open_parts(memory: Memory, calls: Sequence[Call], rows: range) -> Iterator[Call]:
    """Those parts as they would run now, with every live number read."""

    def read(value: Any) -> Any:
        return memory.download(value.word).item() if isinstance(value, Live) else value

    for call, own in parts_of(calls, rows):
        if call.gate is None or read(call.gate):
            yield replace(call, rows=own, arguments=list(map(read, call.arguments)), gate=None)


tape: ContextVar[list[Call] | None] = ContextVar("tape", default=None)


@contextmanager
def recording(calls: list[Call] | None) -> Iterator[None]:
    """Launches in this block go to that list, and are not made. With None they are made."""
    outer = tape.set(calls)
    try:
        yield
    finally:
        tape.reset(outer)
