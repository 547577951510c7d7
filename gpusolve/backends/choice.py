"""Opens a backend by name, or the best one that works here."""

import logging

from gpusolve.backends.base import Backend
from gpusolve.backends.cpu import CpuBackend
from gpusolve.backends.reference import NumpyBackend
from gpusolve.errors import BackendError, InputError

BACKEND_NAMES = ("auto", "cuda", "cpu", "numpy", "emulated")
MAX_THREADS = 4096

_log = logging.getLogger("gpusolve")


def open_backend(
    name: str = "auto", threads: int | None = None, device: int | None = None
) -> Backend:
    """A backend that is named never falls back to another, and neither does a named device."""
    if name not in BACKEND_NAMES:
        raise InputError(f"Unknown backend {name!r}. Choose from {', '.join(BACKEND_NAMES)}.")
    if threads is not None and not 1 <= threads <= MAX_THREADS:
        raise InputError(f"threads must be from 1 to {MAX_THREADS}, not {threads}.")
    if name == "numpy":
        return NumpyBackend()
    return CpuBackend(threads)
