"""Waves, scratch and populations follow the device and its memory."""

import gc

import numpy as np
import pytest
from sample_kernels import load, reverses

from gpusolve import solve, solve_many
from gpusolve.backends import open_backend
from gpusolve.instances import generate
from gpusolve.model.errors import BackendError
from gpusolve.problem.problem import Problem
from gpusolve.search import programs
from gpusolve.search.engine import Engine
from over_stand_in.fixtures import cupy


def test_width_follows_the_device(backend, driver):
    driver.multiprocessors *= 10
    assert open_backend("cuda").concurrent_rows == 10 * backend.concurrent_rows


def test_a_wave_follows_the_compiled_kernels_registers(driver):
    driver.multiprocessors *= 2  # For enough rows to form broods.
    backend, instance = open_backend("cuda"), generate("traffic", 20, 1)
    engine = Engine(Problem(instance), backend)
    wave = engine.load(programs.brood_program).wave("grow")
    assert wave < backend.concurrent_rows < engine.population.wave("keep_best")
    assert wave % (4 * driver.multiprocessors) == 0
    plan = solve(instance, backend=backend, generations=1, improve_steps=1)
    assert plan.run["population"] == wave
    assert {launch.rows for launch in driver.launches if launch.kernel == "grow"} == {wave}


def test_rows_in_flight_have_scratch_of_their_own(backend):
    addresses = backend.empty(backend.concurrent_rows, np.uint64)
    load(backend).launch("report_scratch", addresses.size, 1000, addresses)
    found = backend.download(addresses)
    assert np.diff(found).min() >= 1000
    assert not (found % 16).any()


@pytest.mark.parametrize(("free", "waves"), [(1 << 30, [1, 2]), (1 << 22, [1, 1, 1])])
def test_a_launch_is_cut_into_waves_only_where_memory_is_short(driver, instant, free, waves):
    gc.collect()
    cupy.get_default_memory_pool().free_all_blocks()
    driver.free_memory = free
    backend = open_backend("cuda")
    kernels = load(backend)
    wave = kernels.wave("report_scratch")
    addresses = backend.empty(3 * wave, np.uint64)
    kernels.launch("report_scratch", addresses.size, (1 << 20) // wave, addresses)
    assert [launch.rows / wave for launch in driver.launches[-len(waves) :]] == waves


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


def test_the_default_population_follows_the_device_and_its_memory(driver):
    def population():
        instance = generate("cvrp", 300, 1)
        return solve(instance, backend="cuda", generations=1, improve_steps=1).run["population"]

    small = population()
    driver.multiprocessors *= 8
    large = population()
    driver.free_memory = 1 << 20
    gc.collect()  # Or the earlier runs' arrays may reach the pool later, and count as free.
    cupy.get_default_memory_pool().free_all_blocks()
    assert small < large > population()


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "de", "population": 5, "improve_steps": 3},
        {"preset": "relief-ipso", "population": 6},
    ],
    ids=["de", "relief-ipso"],
)
def test_runs_that_share_launches_give_the_plans_of_the_cpu(options):
    instances = [generate("cvrp", customers, 1) for customers in (12, 33, 20)]
    plans = solve_many(instances, range(3), backend="cuda", generations=4, **options)
    for seed, (instance, plan) in enumerate(zip(instances, plans, strict=True)):
        alone = solve(instance, seed=seed, backend="cpu", generations=4, **options)
        assert (plan.routes, plan.run["batch"]) == (alone.routes, 3)
