"""The default population, on a backend that answers as a GPU would."""

import pytest

from gpusolve import InputError, solve
from gpusolve.algorithms import ALGORITHMS
from gpusolve.backends.cpu import CpuBackend
from gpusolve.instances import generate
from gpusolve.problem.problem import Problem
from gpusolve.search.engine import Engine

INSTANCE = generate("cvrp", 30, 1)
WAVE = 240


class Modelled(CpuBackend):
    def __init__(self, free=1 << 40):
        super().__init__(1)
        self.concurrent_rows, self._free = 320, free

    def wave(self, program, kernel):
        return WAVE if kernel in ("improve", "anneal") else 4 * WAVE

    def free_bytes(self):
        return self._free


def population(backend, **settings):
    plan = solve(INSTANCE, backend=backend, generations=0, improve_steps=1, **settings)
    return plan.run["population"]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_default_is_a_wave_of_the_main_kernel(algorithm, caplog):
    assert population(Modelled(), algorithm=algorithm) == WAVE
    assert not caplog.text


@pytest.mark.parametrize("rows", [10, 100, 200])
def test_the_default_falls_to_what_fits_and_says_so(rows, caplog):
    engine = Engine(Problem(INSTANCE), CpuBackend(1))
    each = engine.scratch_bytes + ALGORITHMS["ga"].bytes_per_row(engine.problem)
    assert rows // 2 <= population(Modelled(rows * each)) <= rows
    assert f"instead of {WAVE}" in caplog.text


def test_a_given_population_is_never_lowered():
    assert population(Modelled(1 << 20), population=WAVE) == WAVE
    with pytest.raises(InputError, match="lower population"):
        population(Modelled(1 << 20), population=100 * WAVE)
