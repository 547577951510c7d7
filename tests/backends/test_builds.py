"""A run's programs compile side by side, and no others do."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from sample_kernels import sample_program

from gpusolve import Evaluator, solve
from gpusolve.backends import machine
from gpusolve.backends.cpu import CpuBackend
from gpusolve.backends.mirror import Mirror
from gpusolve.instances import generate
from gpusolve.model.errors import BackendError
from gpusolve.problem.problem import Problem
from gpusolve.search import programs


class Meeting(CpuBackend):
    """No build ends before `together` of them have begun."""

    def __init__(self, together):
        super().__init__(1)
        self.built, self._meeting = [], threading.Barrier(together, timeout=60)

    def _build_program(self, program):
        self.built.append(program.sources)
        self._meeting.wait()
        return super()._build_program(program)


@pytest.fixture(autouse=True)
def many_cores(monkeypatch):
    monkeypatch.setattr(machine, "core_count", lambda: 16)


@pytest.mark.parametrize("wrap", [lambda backend: backend, Mirror])
@pytest.mark.parametrize("steps", [0, 2])
def test_a_run_builds_its_programs_at_once_and_once_each(wrap, steps):
    instance, settings = generate("cvrp", 9, 1), {"generations": 1, "improve_steps": steps}
    alone = Meeting(1)
    solve(instance, backend=alone, population=4, **settings)
    improvement = programs.improvement_program(Problem(instance), None).sources
    assert (improvement in alone.built) == bool(steps)
    assert programs.OPERATORS.sources not in alone.built

    together = Meeting(len(set(alone.built)))
    solve(instance, backend=wrap(together), population=4, **settings)
    assert sorted(together.built) == sorted(set(alone.built))


def test_an_evaluator_builds_its_two_programs_at_once():
    backend = Meeting(2)
    Evaluator(generate("cvrp", 9, 1), backend)
    assert len(backend.built) == 2


def test_a_failed_build_is_raised_at_the_first_launch_and_then_forgotten():
    backend = CpuBackend(1)
    program, visits = sample_program(backend), backend.zeros(1, np.int32)
    kernels = backend.load_soon(replace(program, defines={"EXTRA": "undeclared"}))
    with pytest.raises(BackendError, match="could not build"):
        kernels.launch("count_visits", 1, visits)
    backend.load(program).launch("count_visits", 1, visits)
    assert visits[0] == 1
