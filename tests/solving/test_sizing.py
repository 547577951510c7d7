"""The default population, on a backend that answers as a GPU would."""

from types import SimpleNamespace

import pytest

from gpusolve import InputError, solve
from gpusolve.algorithms import ALGORITHMS
from gpusolve.algorithms.base import Sizes
from gpusolve.backends import open_backend
from gpusolve.backends.cpu import CpuBackend
from gpusolve.instances import generate
from gpusolve.model.instance import replace
from gpusolve.problem.problem import Problem
from gpusolve.search.allowance import Allowance
from gpusolve.search.clock import Clock
from gpusolve.search.engine import Engine
from gpusolve.search.run import Run
from gpusolve.solving.options import Options
from gpusolve.solving.setting_up import SettingUp
from gpusolve.solving.task import Task

INSTANCE = generate("cvrp", 30, 1)
WAVE = 240


class Modelled(CpuBackend):
    def __init__(self, free=1 << 40):
        super().__init__(1)
        self.concurrent_rows, self._free = 320, free

    def wave(self, program, kernel):
        return WAVE if kernel in ("improve", "grow", "anneal") else 4 * WAVE

    def free_bytes(self):
        return self._free


def population(backend, **settings):
    plan = solve(INSTANCE, backend=backend, generations=0, improve_steps=1, **settings)
    return plan.run["population"]


def footprint(instance, algorithm, rows):
    backend, method = CpuBackend(1), ALGORITHMS[algorithm]
    run = Run(Engine(Problem(instance), backend), Clock(backend, 0, 0, None), 1, None)
    return method(run, Sizes(rows, 1), method.parameters_type()).footprint()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_default_is_a_wave_of_the_main_kernel(algorithm, caplog):
    assert population(Modelled(), algorithm=algorithm) == WAVE
    assert not caplog.text


@pytest.mark.parametrize(
    ("family", "algorithm", "rows"),
    [("cvrp", "ga", 2), ("relief", "ga", 1), ("location", "ga", 1), ("relief", "pso", 4)],
)
def test_one_thread_runs_one_chain_where_a_second_does_not_pay(family, algorithm, rows):
    plan = solve(generate(family, 10, 1), algorithm=algorithm, backend="numpy", generations=0)
    assert plan.run["population"] == rows


@pytest.mark.parametrize("rows", [40, 100, 200])
def test_the_default_falls_to_what_fits_and_says_so(rows, caplog):
    each = sum(footprint(INSTANCE, "de", WAVE))
    assert rows // 2 <= population(Modelled(rows * each), algorithm="de") <= rows
    assert f"instead of {WAVE}" in caplog.text


def test_a_given_population_is_never_lowered():
    assert population(Modelled(1 << 20), population=WAVE) == WAVE
    with pytest.raises(InputError, match="lower population"):
        population(Modelled(1 << 20), population=100 * WAVE)


@pytest.mark.slow
def test_a_childs_memory_hardly_follows_the_instances_size():
    small, large = (sum(footprint(generate("cvrp", n, 1), "ga", 512)) for n in (2500, 20_000))
    assert large < 4 * small


@pytest.mark.parametrize("wave", [1, 2, 3, 5, 16, 6000])
@pytest.mark.parametrize("family", ["cvrp", "relief", "shifts"])
@pytest.mark.parametrize("backend", ["cpu", "numpy"])
def test_a_default_generation_of_pso_and_de_is_no_longer_than_that_of_ga(backend, family, wave):
    problem = Problem(generate(family, 75, 1))
    run = SimpleNamespace(problem=problem, allowance=Allowance(backend, wave))
    ga, pso, de = (
        ALGORITHMS[name].default_sizes(run, None, None, 10**6) for name in ("ga", "pso", "de")
    )
    assert pso == de and de.population >= 4
    assert 0 < de.population * de.improve_steps <= ga.population * ga.improve_steps


@pytest.mark.parametrize(("family", "steps"), [("cvrp", 204), ("relief", 12)])
def test_a_card_takes_fewer_steps_in_a_generation_where_they_are_slow(family, steps):
    allowance = Allowance("cuda", 1024, seconds=2)
    run = SimpleNamespace(problem=Problem(generate(family, 100, 1)), allowance=allowance)
    assert ALGORITHMS["ga"].default_sizes(run, None, None, 10**6) == Sizes(1024, steps)


def test_a_small_budget_of_steps_is_spread_over_many_generations():
    run = solve(generate("cvrp", 150, 1), backend="cpu", threads=1, steps=80_000).run
    assert (run["generations"], run["steps"]) == (100, 80_000)


@pytest.mark.parametrize(
    ("stops", "rows", "boost"), [(10, 32, 1), (40, 32, 2**1.5), (40, 12, (40 / 30) ** 0.5)]
)
def test_many_patches_start_hotter_only_on_long_routes(stops, rows, boost):
    plain = generate("cvrp", 400, 1)
    customers = [replace(each, demand=1) for each in plain.customers]
    vans = [replace(plain.vehicles[0], capacity=stops, count=None)]
    options = Options(population=rows, improve_steps=5, generations=1, parameters={"islands": 1})
    task = Task(replace(plain, customers=customers, vehicles=vans), options)
    backend = open_backend("numpy")
    runner = SettingUp(backend, Clock(backend, 0, 0, None), 1, None).add(task, options)
    assert runner.run.state.heat.boost == pytest.approx(boost)
