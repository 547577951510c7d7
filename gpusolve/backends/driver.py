"""Whether there is a GPU and whether CuPy can use it, with advice where not."""

import ctypes
import os
import sys
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from gpusolve.backends.cache import cache_folder
from gpusolve.model.errors import BackendError
from gpusolve.system.extras import install_advice as advice_for

_CAPABILITY_MAJOR, _CAPABILITY_MINOR = 75, 76  # CUdevice_attribute
_OLDEST_FOR_CUDA_13 = 75


@dataclass(frozen=True)
class Driver:
    cuda_version: int  # 12040 for 12.4
    architectures: tuple[int, ...]  # Of each GPU: 89 for sm_89.


@cache
def find_driver() -> Driver | None:
    """Ask NVIDIA's driver, if it has a GPU. This needs no CuPy and makes no context."""
    try:
        library = ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return None

    def ask(function: str, *arguments: int) -> int:
        answer = ctypes.c_int()
        failed = getattr(library, function)(ctypes.byref(answer), *arguments)
        return 0 if failed else answer.value

    if library.cuInit(0):
        return None
    devices = [ask("cuDeviceGet", index) for index in range(ask("cuDeviceGetCount"))]
    architectures = tuple(
        10 * ask("cuDeviceGetAttribute", _CAPABILITY_MAJOR, device)
        + ask("cuDeviceGetAttribute", _CAPABILITY_MINOR, device)
        for device in devices
    )
    return Driver(ask("cuDriverGetVersion"), architectures) if devices else None


def gpu_count() -> int:
    """How many GPUs `auto` can choose from: none without a driver or without CuPy."""
    driver = find_driver()
    return len(driver.architectures) if driver and find_spec("cupy") else 0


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
