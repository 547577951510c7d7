"""How launches are cut, queued and waited for."""

from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from sample_kernels import load, reverses

from gpusolve import solve
from gpusolve.backends import gpu, open_backend, pieces
from gpusolve.instances import generate
from over_stand_in.fixtures import cupy, warmed_up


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
