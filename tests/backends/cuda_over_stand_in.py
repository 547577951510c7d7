"""The unmodified cuda backend and real CuPy, over a stand-in driver.

The stand-in changes CuPy for the whole process, so test_cuda_without_gpu.py runs this file in one
of its own. By hand: pytest tests/backends/cuda_over_stand_in.py
"""

from types import SimpleNamespace

import numpy as np
import pytest
import test_every_backend
from sample_kernels import SKIPPED_BARRIER, load, reverses, sample_program
from stand_in import TO_HOST, StandIn

from gpusolve.backends import cuda, nvrtc, open_backend
from gpusolve.backends.mirror import Mismatch
from gpusolve.errors import BackendError

DRIVER = StandIn()

# All that the other backends must do, with the fixture below.
globals().update({k: v for k, v in vars(test_every_backend).items() if k.startswith("test_")})


@pytest.fixture
def driver():
    settings = dict(vars(DRIVER))
    DRIVER.launches.clear()
    DRIVER.transfers.clear()
    yield DRIVER
    vars(DRIVER).update(settings)


@pytest.fixture
def backend(driver):
    backend = open_backend("cuda")
    driver.launches.clear()
    return backend


def test_doctor_compiles_with_the_options_that_cupy_passes(backend, driver, monkeypatch):
    monkeypatch.setenv("CUPY_CACHE_IN_MEMORY", "1")
    program = sample_program(backend)
    program.defines["NEVER_BUILT_BEFORE"] = 1
    backend.load(program)
    assert driver.nvrtc_options[-1] == nvrtc.cupy_options(86)


def test_a_device_is_tested_on_first_use_only(driver, tmp_path, monkeypatch):
    monkeypatch.setenv("GPUSOLVE_CACHE_DIR", str(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr("gpusolve.cpu_fallback.self_test.try_atomics", lambda *_: None)
        with pytest.raises(Mismatch, match="try_atomics"):
            open_backend("cuda")
    for expected in (True, False):
        driver.launches.clear()
        open_backend("cuda")
        assert bool(driver.launches) == expected


def test_the_device_is_chosen_for_all_work(backend, driver):
    second = open_backend("cuda", device=1)
    driver.launches.clear()
    assert reverses(second)
    assert {launch.device for launch in driver.launches} == {1}
    for stranger in (backend.zeros(1, np.int32), np.zeros(1, np.int32)):
        assert not second.owns(stranger)
        with pytest.raises(TypeError, match=r"not an array of Stand-in \(GPU 1"):
            load(second).launch("count_visits", 1, stranger)
    with pytest.raises(BackendError, match="there is no GPU 2; CUDA sees 2"):
        open_backend("cuda", device=2)


def test_width_follows_the_device(backend, driver):
    driver.multiprocessors *= 10
    assert open_backend("cuda").concurrent_rows == 10 * backend.concurrent_rows


@pytest.mark.parametrize(
    ("seconds_per_wave", "waves"), [(1e-4, [1, 8, 11]), (0.024, [1, 4, 4, 4, 4, 3]), (1, [1] * 20)]
)
def test_launches_are_cut_to_a_tenth_of_a_second(
    backend, driver, monkeypatch, seconds_per_wave, waves
):
    def clock():
        rows = sum(launch.rows for launch in driver.launches)
        return rows / backend.concurrent_rows * seconds_per_wave

    monkeypatch.setattr(cuda, "time", SimpleNamespace(perf_counter=clock))
    assert reverses(backend, rows=20 * backend.concurrent_rows)
    assert [launch.rows / backend.concurrent_rows for launch in driver.launches] == waves


def test_rows_in_flight_have_scratch_of_their_own(backend):
    addresses = backend.empty(backend.concurrent_rows, np.uint64)
    load(backend).launch("report_scratch", addresses.size, 1000, addresses)
    found = backend.download(addresses)
    assert np.diff(found).min() >= 1000
    assert not (found % 16).any()


def test_short_memory_runs_fewer_rows_at_once(backend, driver, monkeypatch):
    monkeypatch.setattr(backend, "free_bytes", lambda: 150_000)
    assert reverses(backend, rows=10, width=10_000)
    assert [launch.rows for launch in driver.launches] == [3, 3, 3, 1]


def test_running_out_of_memory_is_explained(backend):
    import cupy

    pool = cupy.get_default_memory_pool()
    pool.set_limit(1 << 24)
    try:
        assert backend.free_bytes() <= 1 << 24
        with pytest.raises(BackendError, match=r"ran out of memory .* smaller --population"):
            backend.empty(1 << 25, np.uint8)
    finally:
        pool.set_limit(0)


def test_a_fault_names_its_kernel(backend):
    with pytest.raises(BackendError, match=r"while running kernel reverse \(cudaErrorIllegal"):
        reverses(backend, SKIPPED_BARRIER)


def test_the_watchdog_is_explained(backend, driver):
    driver.on_launch = lambda _: setattr(driver, "fault", 702)
    with pytest.raises(BackendError, match=r"watchdog .* --improve-steps"):
        reverses(backend)


def test_a_launch_copies_nothing(backend, driver):
    kernels, visits = load(backend), backend.zeros(100, np.int32)
    driver.transfers.clear()
    kernels.launch("count_visits", 100, visits)
    backend.download(visits[:3])
    assert driver.transfers == [(TO_HOST, 12)]
