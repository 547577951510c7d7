"""The unmodified cuda backend and real CuPy, over a stand-in driver.

The stand-in changes CuPy for the whole process, so test_nvrtc.py runs this file in one
of its own. By hand: pytest tests/backends/cuda_over_stand_in.py
"""

import os
import re
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import test_every_backend
import test_routing_parity
from sample_kernels import SKIPPED_BARRIER, load, reverses, sample_program
from stand_in import ILLEGAL_ADDRESS, TO_DEVICE, TO_HOST, StandIn

from gpusolve import Evaluator, check, solve
from gpusolve.backends import choice, gpu, nvrtc, open_backend, pieces
from gpusolve.backends.cuda import CudaBackend
from gpusolve.backends.driver import Driver, import_cupy
from gpusolve.backends.mirror import Mismatch
from gpusolve.formats.native import instance_to_json
from gpusolve.formats.plans import read_plan
from gpusolve.instances import generate
from gpusolve.model.errors import BackendError, InputError
from gpusolve.problem.problem import Problem
from gpusolve.search import programs
from gpusolve.search.engine import Engine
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
        clock = SimpleNamespace(perf_counter=lambda: 0.0, monotonic=lambda: 0.0)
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
        launched = {launch.kernel for launch in driver.launches}
        assert ({"try_atomics", "evaluate", "breed"} <= launched) == expected
        assert "improve" not in launched  # The run compiles its own.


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


def test_the_callers_current_device_is_followed_and_left_as_it_was(driver):
    with cupy.cuda.Device(1):
        followed = open_backend("cuda")
        assert reverses(open_backend("cuda", device=0))
        assert driver.device == 1
    driver.launches.clear()
    assert reverses(followed)
    assert reverses(open_backend("cuda", device=1))
    assert ({launch.device for launch in driver.launches}, driver.device) == ({1}, 0)


def test_the_command_makes_no_context_on_another_gpu(driver, cli, tmp_path):
    (tmp_path / "instance.json").write_text(instance_to_json(generate("cvrp", 20, 1)))
    driver.selected = set()
    options = "--device", 1, "--generations", 1, "--population", 2, "--improve-steps", 1
    assert cli("solve", tmp_path / "instance.json", *options).exit_code == 0
    assert driver.selected == {1}


@pytest.mark.parametrize(
    ("status", "cause"), [(3, "forked"), (35, "driver 580"), (100, "CUDA_VISIBLE_DEVICES")]
)
def test_the_true_cause_of_finding_no_gpu_is_named(driver, monkeypatch, status, cause):
    def fail():
        raise cupy.cuda.runtime.CUDARuntimeError(status)

    monkeypatch.setattr(cupy.cuda.runtime, "getDeviceCount", fail)
    with pytest.raises(BackendError, match=cause) as failure:
        open_backend("cuda")
    assert ("driver 580" in str(failure.value)) == (status == 35)


def test_a_forked_child_is_told_why_it_has_no_gpu(backend):
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if child == 0:
        try:
            for use in (backend.synchronize, lambda: open_backend("cuda")):
                with pytest.raises(BackendError, match=r"forked .*spawn"):
                    use()
            os._exit(0)
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0


def test_cupys_first_build_is_over_before_others_start_side_by_side(driver, monkeypatch):
    threads, make = [], cupy.RawModule

    def note(**options):
        threads.append(threading.current_thread())
        return make(**options)

    monkeypatch.setattr(cupy, "RawModule", note)
    load(CudaBackend())
    assert threads[0] is threading.current_thread() is not threads[1]


def test_a_missing_nvrtc_is_met_with_what_to_install(backend, monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("libnvrtc.so.13: cannot open shared object file")

    monkeypatch.setattr(cupy, "RawModule", fail)
    with pytest.raises(BackendError, match=r"(?s)pip install .*libnvrtc"):
        load(backend)


def test_width_follows_the_device(backend, driver):
    driver.multiprocessors *= 10
    assert open_backend("cuda").concurrent_rows == 10 * backend.concurrent_rows


def test_a_wave_follows_the_compiled_kernels_registers(driver):
    driver.multiprocessors *= 2  # For enough rows to form broods.
    backend, instance = open_backend("cuda"), generate("windows", 20, 1)
    engine = Engine(Problem(instance), backend)
    wave = engine.load(programs.brood_program).wave("grow")
    assert wave < backend.concurrent_rows < engine.population.wave("keep_best")
    assert wave % (4 * driver.multiprocessors) == 0
    plan = solve(instance, backend=backend, generations=1, improve_steps=1)
    assert plan.run["population"] == wave
    assert {launch.rows for launch in driver.launches if launch.kernel == "grow"} == {wave}


@pytest.mark.parametrize(
    ("seconds_per_wave", "waves"), [(1e-4, [1, 8, 11]), (0.024, [1, 4, 4, 4, 4, 3]), (1, [1] * 20)]
)
def test_launches_are_cut_to_a_tenth_of_a_second(
    backend, driver, monkeypatch, seconds_per_wave, waves
):
    wave = load(backend).wave("reverse")

    def clock():
        return sum(launch.rows for launch in driver.launches) / wave * seconds_per_wave

    monkeypatch.setattr(pieces, "time", SimpleNamespace(perf_counter=clock))
    assert reverses(backend, rows=20 * wave)
    assert [launch.rows / wave for launch in driver.launches] == waves


@pytest.mark.parametrize(("seconds_per_wave", "waves"), [(1e-4, [5]), (1, [1] * 5)])
def test_several_waves_are_queued_only_if_known_to_be_short(
    backend, driver, monkeypatch, seconds_per_wave, waves
):
    kernels, visits = load(backend), backend.zeros(1000, np.int32)
    wave = kernels.wave("count_visits")
    clock = SimpleNamespace(perf_counter=lambda: len(driver.launches) * seconds_per_wave)
    monkeypatch.setattr(pieces, "time", clock)
    for _ in range(pieces.FIRST_LAUNCHES + 1):
        driver.launches.clear()
        driver.waits.clear()
        kernels.launch("count_visits", 5 * wave, visits)
    assert [launch.rows / wave for launch in driver.launches] == waves
    assert bool(driver.waits) == (len(waves) > 1)


def test_short_launches_are_queued_but_not_without_end(backend, driver, instant):
    kernels, visits = warmed_up(backend, driver)
    for _ in range(gpu.MOST_QUEUED + 5):
        kernels.launch("count_visits", 1, visits)
    assert driver.waits == [gpu.MOST_QUEUED]
    assert backend.download(visits)[0] == gpu.MOST_QUEUED + 5


def test_a_generation_waits_only_for_its_results(backend, driver, instant):
    generations = []

    def note(_progress):
        generations.append((len(driver.launches), set(driver.waits)))
        driver.launches.clear()
        driver.waits.clear()

    settings = {"population": 5, "generations": 7, "improve_steps": 2}
    solve(generate("cvrp", 20, 1), algorithm="de", backend=backend, callback=note, **settings)
    launches, waits = generations[-1]
    assert launches > 5
    assert waits == {launches}


def test_another_stream_or_thread_waits_for_the_queue(backend, driver, instant):
    kernels, visits = warmed_up(backend, driver)
    other = open_backend("cuda")
    driver.waits.clear()
    kernels.launch("count_visits", 1, visits)
    with cupy.cuda.Stream(non_blocking=True) as stream:
        kernels.launch("count_visits", 1, visits)
        kernels.launch("count_visits", 1, visits)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(kernels.launch, "count_visits", 1, visits).result()
    other.write(visits, np.int32(0))
    assert [launch.stream for launch in driver.launches] == [0, stream.ptr, stream.ptr, 0]
    assert driver.waits == [1, 3, 4]


def test_a_queued_launch_keeps_its_arrays(backend, driver, instant):
    kernels, _ = warmed_up(backend, driver)
    dropped = backend.zeros(7, np.int32)
    address = backend.address(dropped)
    kernels.launch("count_visits", 1, dropped)
    del dropped
    assert backend.address(backend.zeros(7, np.int32)) != address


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


def test_scratch_gives_way_to_arrays(backend):
    pool = cupy.get_default_memory_pool()
    pool.free_all_blocks()
    pool.set_limit(pool.total_bytes() + (1 << 24))
    try:
        load(backend).launch("report_scratch", 3, 1 << 22, backend.empty(3, np.uint64))
        assert backend.free_bytes() > 15 << 20
        backend.empty(3 << 22, np.uint8)
    finally:
        pool.set_limit(0)


def test_running_out_of_memory_is_explained(backend):
    pool = cupy.get_default_memory_pool()
    pool.set_limit(1 << 24)
    try:
        assert backend.free_bytes() <= 1 << 24
        with pytest.raises(BackendError, match=r"ran out of memory .* smaller --population"):
            backend.empty(1 << 25, np.uint8)
    finally:
        pool.set_limit(0)
    assert reverses(backend)  # Unlike a fault, it does not last.


def test_a_fault_names_its_kernel(backend):
    with pytest.raises(BackendError, match=r"while running kernel reverse \(cudaErrorIllegal"):
        reverses(backend, SKIPPED_BARRIER)


@pytest.mark.parametrize("nth", [1, 2, 3])
def test_later_calls_repeat_the_first_fault(backend, driver, nth):
    def fail(_launch):
        if sum(launch.kernel == "improve" for launch in driver.launches) == nth:
            driver.fault = 702

    driver.on_launch = fail
    with pytest.raises(BackendError, match=r"watchdog while running kernel improve \(") as first:
        solve(generate("cvrp", 20, 1), backend=backend, population=5, improve_steps=50)
    assert driver.launches[-1].kernel == "improve"
    for use in (backend.free_bytes, lambda: reverses(backend), lambda: open_backend("cuda")):
        with pytest.raises(BackendError, match=re.escape(str(first.value))):
            use()


@pytest.mark.parametrize(
    ("blocking", "blame"),
    [
        ("0", r"one of the kernels count_visits, copy_one \(.*CUDA_LAUNCH_BLOCKING=1"),
        ("1", r"running kernel copy_one \("),
    ],
)
def test_a_fault_in_the_queue_names_its_kernels(
    backend, driver, instant, monkeypatch, blocking, blame
):
    monkeypatch.setenv("CUDA_LAUNCH_BLOCKING", blocking)
    kernels, visits = warmed_up(backend, driver)
    kernels.launch("count_visits", 1, visits)
    driver.on_launch = lambda _: setattr(driver, "fault", ILLEGAL_ADDRESS)
    with pytest.raises(BackendError, match=blame):
        kernels.launch("copy_one", 1, visits, 0, 0, 0)
        backend.download(visits)


def test_a_fault_is_printed_once():
    script = """if True:
        from cuda_over_stand_in import *
        backend = open_backend("cuda")
        cupy.zeros(3).astype("f4")  # One of CuPy's own modules.
        DRIVER.on_launch = lambda _: setattr(DRIVER, "fault", ILLEGAL_ADDRESS)
        try:
            reverses(backend)
        except BackendError as error:
            cupy.clear_memo()
            sys.exit(str(error))"""
    command, folder = [sys.executable, "-c", script], Path(__file__).parent
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert "while running kernel reverse" in result.stderr
    assert len(result.stderr.splitlines()) == 1, result.stderr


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

    small = transfers(23, 5)
    assert len(small) >= 3
    assert transfers(90, 5) == transfers(23, 70) == small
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
    assert re.search(r"while running (kernel|one of the kernels [\w, ]*) ?improve", result.stderr)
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


class ByDlpack:
    def __init__(self, array):
        self.__dlpack__, self.__dlpack_device__ = array.__dlpack__, array.__dlpack_device__


class ByInterface:
    def __init__(self, array):
        self.array, self.__cuda_array_interface__ = array, array.__cuda_array_interface__


@pytest.mark.parametrize("wrap", [lambda array: array, ByDlpack, ByInterface])
@pytest.mark.parametrize(("dtype", "step"), [("f8", 1), ("f4", 1), ("f8", 2)])
@pytest.mark.parametrize(("device", "holder"), [(0, 0), (1, 1), (0, 1)])
def test_the_evaluator_takes_any_gpu_array(driver, wrap, dtype, step, device, holder):
    instance = generate("cvrp", 20, 1)
    evaluator = Evaluator(instance, device=device)
    keys = np.random.default_rng(1).random((6, evaluator.dimension)).astype(dtype)
    expected = Evaluator(instance, "numpy").evaluate(keys[::step]).tolist()
    evaluator.evaluate(keys[:1])
    with cupy.cuda.Device(holder):
        on_device = cupy.asarray(keys)
    driver.transfers.clear()
    driver.launches.clear()
    fitness = evaluator.evaluate(wrap(on_device[::step]))
    assert not {TO_DEVICE, TO_HOST} & {kind for kind, _ in driver.transfers}
    conversions = [holder] * (dtype != "f8" or step > 1)
    assert [launch.device for launch in driver.launches] == [*conversions, device]
    assert driver.waits[-1] == len(driver.launches)
    assert (fitness.device.id, driver.device) == (device, 0)
    assert fitness.get().tolist() == expected
    assert evaluator.decode(wrap(on_device[0])) == evaluator.decode(keys[0])


def test_an_array_that_is_not_handed_over_is_an_input_error(backend):
    def refuse(**_):
        raise RuntimeError("use tensor.detach()")

    evaluator = Evaluator(generate("cvrp", 20, 1), backend)
    keys = ByDlpack(cupy.zeros((2, evaluator.dimension)))
    keys.__dlpack__ = refuse
    with pytest.raises(InputError, match="detach"):
        evaluator.evaluate(keys)
    with pytest.raises(InputError, match="shape"):
        evaluator.evaluate(ByDlpack(cupy.zeros((2, 3))))


def test_doctor_tests_and_times_a_gpu(driver, cli, monkeypatch):
    monkeypatch.setattr(speed, "SIZES", (20,))
    monkeypatch.setattr(speed, "SECONDS", 0.3)
    result = cli("doctor", "--backend", "cuda", "--device", 1)
    assert result.exit_code == 0, result.output
    assert "Stand-in (GPU 1, sm_86)" in result.stdout
    assert "kernels match numpy" in result.stdout
    assert re.findall(r"\| +20 \| +(\w+) \|", result.stdout) == ["cuda", "cpu"]
