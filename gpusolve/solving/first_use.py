"""Opens a backend for routing. A GPU is trusted once a short search on it has matched NumPy."""

import logging
import time
from contextlib import suppress
from typing import Any

from gpusolve.backends import Backend, open_backend
from gpusolve.backends.driver import gpu_count
from gpusolve.backends.machine import core_count
from gpusolve.backends.mirror import Mirror
from gpusolve.backends.self_test import run_self_test
from gpusolve.instances import generate
from gpusolve.model.errors import BackendError
from gpusolve.search.clock import Clock
from gpusolve.solving.batch import Request, RunBatch
from gpusolve.solving.options import Options

CUSTOMERS = 37  # More than a warp has lanes, and no multiple of that.
SHORT_RUN: dict[str, Any] = {"generations": 2, "population": 5, "improve_steps": 3}
_PLAIN_RUN: dict[str, Any] = SHORT_RUN | {"improve_steps": 0}
# Islands that cross at once bring in the kernels that a long or a wide run would reach.
IMPROVING_GA: dict[str, Any] = SHORT_RUN | {"parameters": {"islands": 2, "crossover_interval": 1}}
# An H100 draws level with 16 cores at 100 to 300 rows, by the instance: see docs/benchmarks.md.
_WARPS_TO_A_CORE = 12
_FEWEST_ROWS_ON_GPU = 256  # With fewer, the gain does not make up for starting it.

_log = logging.getLogger("gpusolve")


def fewest_rows_on_gpu(cores: int) -> int:
    """With fewer, so many cores are the better choice."""
    return max(_FEWEST_ROWS_ON_GPU, _WARPS_TO_A_CORE * cores)


def open_tested(
    backend: str | Backend, threads: int | None, device: int | None, rows: int | None = None
) -> Backend:
    """`rows` are those of all the runs, where that does not depend on the backend."""
    if isinstance(backend, Backend):
        return backend
    if backend == "auto" and device is None and rows and gpu_count():
        least = fewest_rows_on_gpu(threads or core_count())
        if rows < least:
            with suppress(BackendError):  # With no compiler, the GPU is still the best.
                cpu = open_backend("cpu", threads)
                _log.warning(
                    "Using the CPU, since a population of %s is too narrow to gain from a GPU; "
                    "that takes about %s here. --backend cuda uses the GPU anyway.",
                    f"{rows:,}",
                    f"{least:,}",
                )
                return cpu
    return open_backend(backend, threads, device, trial=compare_scoring)


def compare_scoring(backend: Backend) -> Mirror:
    """Only kernels that compile quickly, since a run has no use for another instance's."""
    mirror = run_self_test(backend)
    clock = Clock(mirror, time.monotonic(), 0.0, None)
    instance = generate("cvrp", CUSTOMERS, 1)
    # Two runs, so that they share their launches.
    requests = [Request(instance, Options(**_PLAIN_RUN, seed=seed)) for seed in (1, 2)]
    RunBatch(requests, mirror, clock, lambda _: {}).solve()
    return mirror
