"""What every backend does: allocate, copy and launch. It knows nothing of routing."""

import time
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

from numpy.typing import DTypeLike, NDArray

from gpusolve.backends.launch import Kernels, Runner
from gpusolve.backends.program import Program
from gpusolve.backends.record import Field, Record

# On `cuda` this is a CuPy array. Rely only on shape, dtype and contiguous slices.
Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = int | Sequence[int]


class Backend(ABC):
    name: str
    description: str
    threads = 1
    lanes = 1
    concurrent_rows = 1  # How many rows are worth running at once.
    compile_seconds = 0.0  # One-time work so far, which a time limit leaves out.

    @abstractmethod
    def empty(self, shape: Shape, dtype: DTypeLike) -> Array: ...

    @abstractmethod
    def zeros(self, shape: Shape, dtype: DTypeLike) -> Array: ...

    def upload(self, values: NDArray[Any]) -> Array:
        """A contiguous copy that kernels can use."""
        array = self.empty(values.shape, values.dtype)
        self.write(array, values)
        return array

    @abstractmethod
    def write(self, array: Array, values: NDArray[Any]) -> None:
        """Overwrite an array, or a contiguous part of one, with values from the host."""

    @abstractmethod
    def download(self, array: Array) -> NDArray[Any]:
        """A copy on the host."""

    @abstractmethod
    def owns(self, array: object) -> bool:
        """Whether kernels can use this array where it is."""

    @abstractmethod
    def address(self, array: Array) -> int: ...

    @abstractmethod
    def free_bytes(self) -> int: ...

    @abstractmethod
    def synchronize(self) -> None:
        """Wait for all work started so far."""

    def record(
        self,
        name: str,
        fields: Mapping[str, Field],
        twin: object,
        writable: Collection[str] = (),
    ) -> Record:
        """Upload `fields` as `struct name`. NumPy twins get `twin` in its place."""
        return Record(self, name, fields, twin, writable)

    def load(self, program: Program) -> Kernels:
        """Compile the program, or take it from a cache."""
        return Kernels(self, program, self._prepare(program))

    @abstractmethod
    def _prepare(self, program: Program) -> Runner: ...

    @contextmanager
    def one_time_work(self) -> Iterator[None]:
        """Add the block's time to `compile_seconds`, once even where blocks are nested."""
        before, started = self.compile_seconds, time.monotonic()
        try:
            yield
        finally:
            self.compile_seconds = before + time.monotonic() - started
