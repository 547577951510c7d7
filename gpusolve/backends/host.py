"""Memory for the backends that run on the host: plain NumPy arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpusolve.backends import machine
from gpusolve.backends.base import Backend
from gpusolve.backends.memory import Array, Shape
from gpusolve.model.errors import BackendError


class HostBackend(Backend):
    def empty(self, shape: Shape, dtype: DTypeLike) -> Array:
        return _allocate(np.empty, shape, dtype)

    def zeros(self, shape: Shape, dtype: DTypeLike) -> Array:
        return _allocate(np.zeros, shape, dtype)

    def write(self, array: Array, values: NDArray[Any]) -> None:
        array[...] = values

    def download(self, array: Array) -> NDArray[Any]:
        return np.array(array)

    def owns(self, array: object) -> bool:
        return isinstance(array, np.ndarray)

    def address(self, array: Array) -> int:
        return array.ctypes.data

    def free_bytes(self) -> int:
        return machine.free_memory()

    def synchronize(self) -> None:
        """A launch on the host has ended when it returns."""


def _allocate(make: Callable[..., Array], shape: Shape, dtype: DTypeLike) -> Array:
    try:
        return make(shape, dtype)
    except MemoryError as error:
        raise BackendError(f"out of memory ({error}); use a smaller --population") from error
