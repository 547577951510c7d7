"""What is copied between host and device, and what stays where it is."""

import numpy as np
import pytest
from sample_kernels import load
from stand_in import TO_DEVICE, TO_HOST

from gpusolve import Evaluator, solve
from gpusolve.instances import generate
from gpusolve.model.errors import InputError
from gpusolve.problem.state import STATE_WORDS
from over_stand_in.fixtures import cupy

NAN_COUNT = TO_HOST, 8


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
    state = 8 * STATE_WORDS
    assert all(each == sorted([(TO_DEVICE, state), (TO_HOST, state)]) for each in small)


def test_the_evaluator_keeps_cupy_arrays_on_the_device(backend, driver):
    instance = generate("cvrp", 20, 1)
    evaluator = Evaluator(instance, backend)
    keys = np.random.default_rng(1).random((6, evaluator.dimension))
    on_device = cupy.asarray(keys)
    driver.transfers.clear()
    fitness = evaluator.evaluate(on_device)
    assert isinstance(fitness, cupy.ndarray)
    assert driver.transfers == [NAN_COUNT]
    expected = Evaluator(instance, "numpy").evaluate(keys).tolist()
    assert fitness.get().tolist() == evaluator.evaluate(keys).tolist() == expected
    assert evaluator.decode(on_device[0]) == evaluator.decode(keys[0])


def test_improvement_and_terms_come_back_on_the_device(backend):
    instance = generate("cvrp", 20, 1)
    evaluator, twin = Evaluator(instance, backend), Evaluator(instance, "numpy")
    keys = twin.initial(2)
    results = [
        *evaluator.improve(cupy.asarray(keys), 5),
        evaluator.terms(cupy.asarray(keys))["cost"],
    ]
    expected = [*twin.improve(keys, 5), twin.terms(keys)["cost"]]
    assert [each.get().tolist() for each in results] == [each.tolist() for each in expected]


def test_an_own_algorithm_keeps_its_keys_on_its_device(driver):
    """The stand-in cannot run CuPy's own arithmetic, so this one does none."""
    instance, moved = generate("cvrp", 60, 1), []

    def mixing(search):
        keys, _ = search.improve(search.initial())
        while True:
            driver.transfers.clear()
            others, _ = search.improve(search.random.random(keys.shape), temperature=0)
            keys, fitness = search.improve(search.cross(others, keys))
            for array in (keys, fitness, search.random.integers(3, size=2), search.xp.zeros(2)):
                assert isinstance(array, search.xp.ndarray)
                assert search.xp is np or array.device.id == 1
            moved.extend(size for kind, size in driver.transfers if kind in (TO_DEVICE, TO_HOST))
            yield

    options = {"algorithm": mixing, "generations": 2, "population": 3, "improve_steps": 3}
    ours = solve(instance, backend="cuda", device=1, **options)
    assert 0 < max(moved) <= 128
    assert ours.routes == solve(instance, backend="numpy", **options).routes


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
    assert [each for each in driver.transfers if each[0] in (TO_DEVICE, TO_HOST)] == [NAN_COUNT]
    conversions = [holder] * (dtype != "f8" or step > 1)
    assert [launch.device for launch in driver.launches] == [*conversions, *[device] * 3]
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
