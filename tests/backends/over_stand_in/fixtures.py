"""The one stand-in driver of this process, and fixtures on it."""

from types import SimpleNamespace

import numpy as np
import pytest
from sample_kernels import load
from stand_in import StandIn

from gpusolve.backends import gpu, open_backend, pieces
from gpusolve.backends.driver import import_cupy

DRIVER = StandIn()
cupy = import_cupy()  # Only now, so that it binds to the stand-in.


@pytest.fixture
def driver():
    settings = dict(vars(DRIVER))
    DRIVER.launches.clear()
    DRIVER.transfers.clear()
    yield DRIVER
    vars(DRIVER).update(settings)
    cupy.cuda.Device(0).use()
    gpu.gpu_numbered.cache_clear()


@pytest.fixture
def backend(driver):
    backend = open_backend("cuda")
    driver.launches.clear()
    return backend


@pytest.fixture
def instant(driver, monkeypatch):
    """No launch takes any time."""
    for module in ("gpusolve.backends.pieces", "gpusolve.search.clock"):
        clock = SimpleNamespace(
            perf_counter=lambda: 0.0, monotonic=lambda: 0.0, process_time=lambda: 0.0
        )
        monkeypatch.setattr(f"{module}.time", clock)


def warmed_up(backend, driver):
    """Sample kernels whose first launches are behind them, and an array to count visits in."""
    kernels, visits = load(backend), backend.zeros(1000, np.int32)
    for _ in range(pieces.FIRST_LAUNCHES):
        kernels.launch("count_visits", 1, visits)
        kernels.launch("copy_one", 1, visits, 0, 0, 0)
    driver.launches.clear()
    driver.waits.clear()
    return kernels, visits
