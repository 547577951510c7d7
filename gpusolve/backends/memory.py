"""Arrays where kernels can use them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

# On `cuda` this is a CuPy array. Rely only on shape, dtype and contiguous slices.
Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = int | Sequence[int]

SCRATCH_SHARE = 0.9  # Of free memory, the most that scratch takes.
# And what it may take for more than a wave of rows. A launch is cut to fit its scratch, and each
# piece waits for its slowest row.
SPARE_SCRATCH_SHARE = 1 / 16


class Memory(ABC):
    description: str
    xp: ModuleType = np  # the library whose arrays these are

    def selected(self) -> AbstractContextManager[object]:
        """Within it, `xp` makes its arrays where kernels can use them."""
        return nullcontext()

    @abstractmethod
    def empty(self, shape: Shape, dtype: DTypeLike) -> Array: ...

    @abstractmethod
    def zeros(self, shape: Shape, dtype: DTypeLike) -> Array: ...

    def upload(self, values: NDArray[Any]) -> Array:
        """A contiguous copy that kernels can use."""
        array = self.empty(values.shape, values.dtype)
        self.write(array, values)
        return array

    def copy(self, array: Array) -> Array:
        """Of a contiguous array."""
        return self.upload(array)

    def adopt(self, array: object, dtype: DTypeLike) -> Array | None:
        """Any library's GPU array as one that kernels can use, with no trip to the host.

        None if either the array or this backend is on the host. It may share `array`'s memory.
        """
        return None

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
