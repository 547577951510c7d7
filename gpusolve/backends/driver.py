"""Whether there is a GPU and whether CuPy can use it, with advice where not."""

import ctypes
import json
import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from gpusolve.backends import probe
from gpusolve.backends.cache import cache_folder
from gpusolve.model.errors import BackendError
from gpusolve.system.extras import install_advice as advice_for

_PROBE_SECONDS = 60
_OLDEST_FOR_CUDA_13 = 75


@dataclass(frozen=True)
class Driver:
    cuda_version: int  # 12040 for 12.4
    architectures: tuple[int, ...]  # Of each GPU: 89 for sm_89.
    uuids: tuple[str, ...] = ()


def may_have_gpu() -> bool:
    """Whether a driver is installed and no variable hides every GPU. This starts nothing."""
    if os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1"):
        return False
    try:
        ctypes.CDLL(probe.LIBRARY)
    except OSError:
        return False
    return True


def has_cupy() -> bool:
    return find_spec("cupy") is not None


@cache
def find_driver() -> Driver | None:
    """Ask NVIDIA's driver, if it has a GPU. This needs no CuPy.

    Another process asks, since one that has started the driver leaves no GPU to those it forks.
    """
    if not may_have_gpu():
        return None
    try:
        answer = subprocess.run(
            [sys.executable, "-I", "-S", probe.__file__],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PROBE_SECONDS,
        )
        version, architectures, uuids = json.loads(answer.stdout)
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return None
    return Driver(version, tuple(architectures), tuple(uuids)) if architectures else None


def gpu_uuids() -> tuple[str, ...]:
    """Of the GPUs that `auto` can choose from: none without a driver or without CuPy."""
    driver = find_driver() if has_cupy() else None
    return driver.uuids if driver else ()


def gpu_count() -> int:
    return len(gpu_uuids())


def make_current(device: int) -> None:
    """For a process of our own: going back to GPU 0 after each call would take memory there."""
    with suppress(RuntimeError, OverflowError):  # Opening the backend fails too, and explains.
        import_cupy().cuda.Device(device).use()


def install_advice() -> str:
    """What to install for this machine's driver and GPUs."""
    driver = find_driver()
    if driver is None:
        extra, note = (
            "cuda13",
            " (cuda12 for a driver before 580 or a GPU before the RTX 20 series)",
        )
    elif driver.cuda_version < 12000:
        return "update the NVIDIA driver to version 525 or newer"
    else:
        new = driver.cuda_version >= 13000 and min(driver.architectures) >= _OLDEST_FOR_CUDA_13
        extra, note = "cuda13" if new else "cuda12", ""
    return f"{advice_for(extra)}{note}, after removing any other CuPy package"


def import_cupy() -> ModuleType:
    if "cupy" not in sys.modules and not os.access(os.path.expanduser("~"), os.W_OK):  # noqa: PTH111
        # CuPy cannot be imported where it cannot make its cache folder.
        os.environ.setdefault("CUPY_CACHE_DIR", str(cache_folder() / "cupy"))
    try:
        return import_module("cupy")
    except ImportError as error:
        missing = isinstance(error, ModuleNotFoundError) and error.name == "cupy"
        cause = "is not installed" if missing else f"cannot be imported ({str(error).strip()})"
        raise BackendError(f"CuPy {cause}; {install_advice()}") from error
    except OSError as error:
        raise BackendError(
            f"CuPy cannot start ({error}); set CUPY_CACHE_DIR to a folder that you can write to"
        ) from error
