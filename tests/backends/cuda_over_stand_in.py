"""The unmodified cuda backend and real CuPy, over a stand-in driver.

The stand-in changes CuPy for the whole process, so test_nvrtc.py runs this file in one
of its own. By hand: pytest tests/backends/cuda_over_stand_in.py
"""

import re
from types import SimpleNamespace

import numpy as np
import pytest
import test_every_backend
import test_routing_parity
from sample_kernels import SKIPPED_BARRIER, load, reverses, sample_program
from stand_in import ILLEGAL_ADDRESS, TO_HOST, StandIn

from gpusolve import Evaluator, check, solve
from gpusolve.backends import choice, cuda, nvrtc, open_backend
from gpusolve.backends.driver import Driver, import_cupy
from gpusolve.backends.mirror import Mismatch
from gpusolve.formats.native import instance_to_json
from gpusolve.formats.plans import read_plan
from gpusolve.instances import generate
from gpusolve.model.errors import BackendError
from gpusolve.solving.first_use import open_tested
from gpusolve.tools.doctor import speed

DRIVER = StandIn()
cupy = import_cupy()  # Only now, so that it binds to the stand-in.

# All that the other backends must do, with the fixture below.
globals().update({k: v for k, v in vars(test_every_backend).items() if k.startswith("test_")})
test_the_seed_alone_decides_the_plan = test_routing_parity.test_the_seed_alone_decides_the_plan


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
        patch.setattr(choice, "find_driver", lambda: Driver(13000, (86, 86)))
        assert open_backend("auto").name == "cpu"
    for expected in (True, False):
        driver.launches.clear()
        open_tested("cuda", None, None)
        assert any(launch.kernel == "improve" for launch in driver.launches) == expected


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


def test_choosing_another_gpu_makes_no_context_on_the_first(driver):
    driver.context, driver.selected = 0, set()
    assert reverses(open_backend("cuda", device=1))
    assert driver.selected == {1}


def test_a_missing_nvrtc_is_met_with_what_to_install(backend, monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("libnvrtc.so.13: cannot open shared object file")

    monkeypatch.setattr(cupy, "RawModule", fail)
    with pytest.raises(BackendError, match=r"(?s)pip install .*libnvrtc"):
        load(backend)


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


@pytest.mark.parametrize("algorithm", ["ga", "pso", "de"])
def test_transfers_do_not_grow_with_the_population_or_the_instance(backend, driver, algorithm):
    def transfers(customers, population):
        """Those of each later generation, apart from one row for a new best plan."""
        instance = generate("cvrp", customers, 1)
        best_plan = (TO_HOST, 4 * Evaluator(instance, "numpy").dimension)
        generations = []

        def note(_progress):
            if best_plan in driver.transfers:
                driver.transfers.remove(best_plan)
            generations.append(sorted(driver.transfers))
            driver.transfers.clear()

        settings = {"population": population, "generations": 5, "improve_steps": 2}
        solve(instance, algorithm=algorithm, backend=backend, callback=note, **settings)
        return generations[2:]

    small = transfers(20, 5)
    assert len(small) >= 3
    assert transfers(90, 5) == transfers(20, 70) == small
    assert all(0 < sum(size for _, size in generation) <= 128 for generation in small)


def test_the_default_population_follows_the_device_and_its_memory(driver):
    def population():
        instance = generate("cvrp", 300, 1)
        return solve(instance, backend="cuda", generations=1, improve_steps=1).run["population"]

    small = population()
    driver.multiprocessors *= 8
    large = population()
    driver.free_memory = 1 << 20
    cupy.get_default_memory_pool().free_all_blocks()
    assert small < large > population()


@pytest.mark.parametrize("status", [ILLEGAL_ADDRESS, 2])
def test_a_fault_ends_in_exit_3_with_the_best_plan(backend, driver, cli, tmp_path, status):
    instance = generate("cvrp", 20, 1)
    (tmp_path / "instance.json").write_text(instance_to_json(instance))

    def fail_later(_launch):
        if sum(launch.kernel == "improve" for launch in driver.launches) == 4:
            driver.fault = status

    driver.on_launch = fail_later
    options = [
        "--backend",
        "cuda",
        "--generations",
        "50",
        "--population",
        "5",
        "--improve-steps",
        "5",
    ]
    result = cli("solve", tmp_path / "instance.json", "-o", tmp_path / "plan.json", *options)
    assert result.exit_code == 3
    assert "while running kernel improve" in result.stderr
    assert check(instance, read_plan(tmp_path / "plan.json", instance)).feasible


def test_the_evaluator_keeps_cupy_arrays_on_the_device(backend, driver):
    instance = generate("cvrp", 20, 1)
    evaluator = Evaluator(instance, backend)
    keys = np.random.default_rng(1).random((6, evaluator.dimension))
    on_device = cupy.asarray(keys)
    driver.transfers.clear()
    fitness = evaluator.evaluate(on_device)
    assert isinstance(fitness, cupy.ndarray)
    assert not driver.transfers
    expected = Evaluator(instance, "numpy").evaluate(keys).tolist()
    assert fitness.get().tolist() == evaluator.evaluate(keys).tolist() == expected
    assert evaluator.decode(on_device[0]) == evaluator.decode(keys[0])


def test_doctor_tests_and_times_a_gpu(driver, cli, monkeypatch):
    monkeypatch.setattr(speed, "SIZES", (20,))
    monkeypatch.setattr(speed, "SECONDS", 0.3)
    result = cli("doctor", "--backend", "cuda", "--device", 1)
    assert result.exit_code == 0, result.output
    assert "Stand-in (GPU 1, sm_86)" in result.stdout
    assert "kernels match numpy" in result.stdout
    assert re.findall(r"\| +20 \| +(\w+) \|", result.stdout) == ["cuda", "cpu"]
