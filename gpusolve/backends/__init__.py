"""Four ways to run one kernel source, all with the same results."""

from gpusolve.backends.base import Backend
from gpusolve.backends.calls import Live, Scalar
from gpusolve.backends.choice import BACKEND_NAMES, open_backend
from gpusolve.backends.driver import gpu_count, gpu_uuids, make_current
from gpusolve.backends.launch import Kernels
from gpusolve.backends.machine import core_count
from gpusolve.backends.memory import Array
from gpusolve.backends.program import Program
from gpusolve.backends.record import Record

__all__ = [
    "BACKEND_NAMES",
    "Array",
    "Backend",
    "Kernels",
    "Live",
    "Program",
    "Record",
    "Scalar",
    "core_count",
    "gpu_count",
    "gpu_uuids",
    "make_current",
    "open_backend",
]
