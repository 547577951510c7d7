"""Opens a backend by name, or the best one that works here."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import TypeAlias

from gpusolve.backends.base import Backend
from gpusolve.backends.cache import announce, cache_folder, fingerprint
from gpusolve.backends.cpu import CpuBackend
from gpusolve.backends.cuda import CudaBackend
from gpusolve.backends.driver import find_driver, has_cupy, may_have_gpu
from gpusolve.backends.emulated import EmulatedBackend
from gpusolve.backends.reference import NumpyBackend
from gpusolve.backends.self_test import run_self_test
from gpusolve.model.errors import BackendError, InputError, suggestion
from gpusolve.system.version import __version__

BACKEND_NAMES = ("auto", "cuda", "cpu", "numpy", "emulated")
MAX_THREADS = 4096

Trial: TypeAlias = Callable[[Backend], object]  # raises BackendError

_log = logging.getLogger("gpusolve")


def open_backend(
    name: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    *,
    trial: Trial = run_self_test,
) -> Backend:
    """A backend that is named never falls back to another, and neither does a named device.

    A GPU must pass `trial` once, on first use."""
    if name not in BACKEND_NAMES:
        raise InputError(f"unknown backend {name!r}; {suggestion(name, BACKEND_NAMES)}")
    if threads is not None and not 1 <= threads <= MAX_THREADS:
        raise InputError(f"threads must be from 1 to {MAX_THREADS}, not {threads}")
    if device is not None and device < 0:
        raise InputError(f"device must be 0 or more, not {device}")
    if device is not None and name not in ("auto", "cuda"):
        raise InputError(f"device picks a GPU, and the {name} backend uses none; leave one out")
    if name == "cuda" or device is not None:
        return _open_gpu(device, trial)
    if name == "cpu":
        return CpuBackend(threads)
    if name == "emulated":
        return EmulatedBackend()
    return NumpyBackend() if name == "numpy" else _first_usable(threads, trial)


def _first_usable(threads: int | None, trial: Trial) -> Backend:
    # CuPy starts the driver anyway, so asking first would only start it twice.
    if (may_have_gpu() and has_cupy()) or find_driver():
        try:
            return _open_gpu(None, trial)
        except BackendError as error:
            if find_driver():
                _log.warning("An NVIDIA GPU is present, but is not used: %s", error)
    try:
        return CpuBackend(threads)
    except BackendError as error:
        _log.warning("Using the numpy backend, which is very slow: %s", error)
    return NumpyBackend()


def _open_gpu(device: int | None, trial: Trial) -> Backend:
    """Test each combination of GPU, driver and kernels once, before trusting it."""
    backend = CudaBackend(device)
    tested = fingerprint(backend.description, backend.software, __version__, trial.__name__)
    passed = cache_folder() / f"{tested}.passed"
    if not passed.exists():
        announce(f"Testing {backend.description} against numpy (first use only)...")
        with backend.one_time_work():
            trial(backend)
        with suppress(OSError):
            passed.touch()
    return backend
