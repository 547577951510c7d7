"""A backend that repeats every launch on a second one and compares the results.

    mirror = Mirror(open_backend("cuda"))
    solve(instance, backend=mirror, generations=2)   # raises Mismatch at the first difference
    mirror.compared                                  # launches of each kernel

Both start each launch from the same arrays, so a mismatch names the kernel at fault. Writable
fields of records are caches, and are not compared.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpusolve.backends.base import Backend
from gpusolve.backends.calls import Call, Joint, open_parts
from gpusolve.backends.launch import Kernels, RowRunner
from gpusolve.backends.memory import Array, Shape
from gpusolve.backends.program import Program
from gpusolve.backends.record import Field, Record
from gpusolve.backends.reference import NumpyBackend
from gpusolve.backends.signatures import ParameterKind, Signature
from gpusolve.model.errors import BackendError

# Kernels that report a backend's own memory layout, which twins do not have.
LAYOUT_KERNELS = frozenset({"measure_scratch"})


class Mismatch(BackendError):
    """Two backends gave different results for one launch."""


class Mirror(Backend):
    """Acts as `subject`, and holds it against `reference` (by default, `numpy`)."""

    def __init__(self, subject: Backend, reference: Backend | None = None) -> None:
        self.subject = subject
        self.reference = reference or NumpyBackend()
        self.name, self.description = subject.name, subject.description
        self.threads, self.lanes = subject.threads, subject.lanes
        self.concurrent_rows, self.xp = subject.concurrent_rows, subject.xp
        self.compared: Counter[str] = Counter()
        self._loaded: set[str] = set()
        self._reflections: WeakKeyDictionary[Record, Record] = WeakKeyDictionary()

    @property
    def not_compared(self) -> set[str]:
        """Kernels that were loaded and never launched."""
        return self._loaded - set(self.compared) - LAYOUT_KERNELS

    def selected(self) -> AbstractContextManager[object]:
        return self.subject.selected()

    def copy(self, array: Array) -> Array:
        return self.subject.copy(array)

    def empty(self, shape: Shape, dtype: DTypeLike) -> Array:
        return self.subject.empty(shape, dtype)

    def zeros(self, shape: Shape, dtype: DTypeLike) -> Array:
        return self.subject.zeros(shape, dtype)

    def write(self, array: Array, values: NDArray[Any]) -> None:
        self.subject.write(array, values)

    def download(self, array: Array) -> NDArray[Any]:
        return self.subject.download(array)

    def adopt(self, array: object, dtype: DTypeLike) -> Array | None:
        return self.subject.adopt(array, dtype)

    def owns(self, array: object) -> bool:
        return self.subject.owns(array)

    def address(self, array: Array) -> int:
        return self.subject.address(array)

    def free_bytes(self) -> int:
        return self.subject.free_bytes()

    def synchronize(self) -> None:
        self.subject.synchronize()

    def record(
        self,
        name: str,
        fields: Mapping[str, Field],
        twin: object,
        writable: Collection[str] = (),
    ) -> Record:
        record = self.subject.record(name, fields, twin, writable)
        self._reflections[record] = self.reference.record(name, fields, twin, writable)
        return record

    def load(self, program: Program) -> Kernels:
        kernels = self.load_soon(program)
        self.finish_loading()
        return kernels

    def load_soon(self, program: Program) -> Kernels:
        # The arrays and records are the subject's, so the arguments are checked as its own.
        return Kernels(self.subject, program, self._prepare(program), partial(self.wave, program))

    def finish_loading(self) -> None:
        with self.one_time_work():
            self.subject.finish_loading()
            self.reference.finish_loading()

    def wave(self, program: Program, kernel: str) -> int:
        return self.subject.wave(program, kernel)

    def join(self, calls: Sequence[Call]) -> Joint:
        joint, reference = self.subject.join(calls), self._load_reference(calls[0].program)

        def launch(rows: range) -> None:
            parts = list(open_parts(self, calls, rows))
            reflected = [self._reflect(part.signature, part.arguments) for part in parts]
            joint(rows)
            for part, theirs in zip(parts, reflected, strict=True):
                self._repeat(reference, part, theirs)

        return launch

    def _load_reference(self, program: Program) -> Kernels:
        records = tuple(self._reflections[record] for record in program.records)
        with self.one_time_work():
            return self.reference.load_soon(replace(program, records=records))

    def _prepare(self, program: Program) -> RowRunner:
        with self.one_time_work():
            kernels = self.subject.load_soon(program)
        reference = self._load_reference(program)
        self._loaded.update(program.signatures)

        def run(signature: Signature, rows: range, arguments: Sequence[Any]) -> None:
            if signature.name in LAYOUT_KERNELS:
                kernels.launch(signature.name, rows, *arguments)
                return
            reflected = self._reflect(signature, arguments)
            kernels.launch(signature.name, rows, *arguments)
            self._repeat(reference, Call(program, signature, rows, arguments), reflected)

        return run

    def _repeat(self, reference: Kernels, call: Call, reflected: Sequence[Any]) -> None:
        name = call.signature.name
        reference.launch(name, call.rows, *reflected)
        for parameter, ours, theirs in zip(
            call.signature.parameters, call.arguments, reflected, strict=True
        ):
            if parameter.kind is ParameterKind.ARRAY:
                self._compare(name, parameter.name, ours, theirs)
        self.compared[name] += 1

    def _reflect(self, signature: Signature, arguments: Sequence[Any]) -> list[Any]:
        """The same arguments on the reference. Arrays that overlap here overlap there too."""
        reflected = list(arguments)
        spans = []
        for index, parameter in enumerate(signature.parameters):
            if parameter.kind is ParameterKind.RECORD:
                reflected[index] = self._reflections[arguments[index]]
            elif parameter.kind is ParameterKind.ARRAY:
                start = self.address(arguments[index])
                spans.append((start, start + arguments[index].nbytes, index))
        for group in _overlapping(spans):
            base = group[0][0] - group[0][0] % 8
            memory = self.reference.empty(max(end for _, end, _ in group) - base, np.uint8)
            for start, end, index in group:
                array = arguments[index]
                copy = memory[start - base : end - base].view(array.dtype).reshape(array.shape)
                self.reference.write(copy, self.download(array))
                reflected[index] = copy
        return reflected

    def _compare(self, kernel: str, name: str, ours: Array, theirs: Array) -> None:
        found, expected = self.download(ours), self.reference.download(theirs)
        bits = f"u{found.itemsize}"  # So that a NaN equals itself.
        wrong = np.argwhere(np.atleast_1d(found.view(bits) != expected.view(bits)))
        if len(wrong):
            place = wrong[0].tolist()
            first, second = (np.atleast_1d(array)[tuple(place)] for array in (found, expected))
            raise Mismatch(
                f"kernel {kernel} differs in {len(wrong)} of {found.size} values: {name}{place} is "
                f"{first} on {self.name} and {second} on {self.reference.name}"
            )


def _overlapping(spans: list[tuple[int, int, int]]) -> list[list[tuple[int, int, int]]]:
    """Group (start, end, index) triples into runs that share memory."""
    groups: list[list[tuple[int, int, int]]] = []
    for span in sorted(spans):
        if groups and span[0] < max(end for _, end, _ in groups[-1]):
            groups[-1].append(span)
        else:
            groups.append([span])
    return groups
