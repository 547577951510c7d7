"""What counts against a time limit, on a clock that only the tests move."""

import json
import time
from functools import cache
from pathlib import Path

import pytest

from gpusolve import formats, read, solve
from gpusolve.exact import program
from gpusolve.instances import generate
from gpusolve.solving import loop, solver, task
from gpusolve.solving.options import Options
from gpusolve.solving.solver import solve_since

CASES = Path(__file__).parents[1] / "cases" / "files"
OPTIMA = {"road-matrix.twin.json": 27680.5, "use-every-vehicle.json": 387.03}


class FakeClock:
    def __init__(self, monkeypatch):
        self.now, self._monkeypatch = 1000.0, monkeypatch
        monkeypatch.setattr(time, "monotonic", lambda: self.now)

    def slow_down(self, owner, name, seconds):
        real = getattr(owner, name)

        def slowly(*arguments, **options):
            self.now += seconds
            return real(*arguments, **options)

        self._monkeypatch.setattr(owner, name, slowly)

    def generations_take(self, seconds):
        self._monkeypatch.setattr(loop.SearchLoop, "_next_passes", lambda _: 1)
        self.slow_down(loop.SearchLoop, "_look_at", seconds)


@pytest.fixture
def clock(monkeypatch):
    return FakeClock(monkeypatch)


@pytest.mark.parametrize("name", OPTIMA)
def test_a_tiny_instance_is_solved_well_on_a_busy_machine(cli, clock, caplog, name):
    clock.slow_down(formats, "read", 2)
    clock.slow_down(solver, "open_tested", 5)
    clock.slow_down(task, "Problem", 1)
    clock.generations_take(0.015)
    result = cli("solve", CASES / name, "--time-limit", 0.1, "--threads", 1, "--json")
    assert result.exit_code == 0 and not caplog.messages
    assert json.loads(result.stdout)["objective"] == pytest.approx(OPTIMA[name], abs=0.005)


def test_reading_and_set_up_count_and_opening_a_device_does_not(cli, clock):
    clock.slow_down(formats, "read", 2)
    clock.slow_down(solver, "open_tested", 50)
    clock.slow_down(task, "Problem", 1)
    clock.generations_take(0.125)
    result = cli("solve", CASES / "road-matrix.twin.json", "--time-limit", 8, "--json")
    run = json.loads(result.stdout)["run"]
    assert (run["seconds"], run["generations"]) == (8, 5 / 0.125 - 1)


@pytest.mark.parametrize("customers", [300, 1200])
def test_a_slow_search_keeps_within_the_overrun_and_says_that_it_was_short(
    clock, caplog, customers
):
    clock.slow_down(task, "Problem", 0.99)
    clock.generations_take(0.1)
    plan = solve(generate("cvrp", customers, 1), backend="cpu", time_limit=1, improve_steps=5)
    assert plan.run["generations"] > 0 and plan.run["seconds"] <= 1.55
    assert plan.run["cut_short"] and "left little search" in caplog.text


def test_a_large_instance_with_no_time_left_gives_its_first_plan_and_a_warning(clock, caplog):
    clock.slow_down(task, "Problem", 3)
    plan = solve(generate("cvrp", 1200, 1), backend="cpu", time_limit=1)
    assert plan.feasible and (plan.run["generations"], plan.run["seconds"]) == (0, 3)
    assert "left no time to search" in caplog.text


def test_lack_of_time_is_not_taken_for_infeasibility(cli, clock):
    clock.generations_take(5)
    result = cli("solve", CASES / "use-every-vehicle.json", "--time-limit", 0.1)
    assert result.exit_code == 1
    assert "Time ran out" in result.stderr and "skip_cost" not in result.stderr


def test_a_short_search_that_was_asked_for_gets_no_warning(clock, caplog):
    instance = read(CASES / "road-matrix.twin.json")
    for options in ({"generations": 1}, {"callback": lambda _: True}):
        assert "cut_short" not in solve(instance, time_limit=1, **options).run
    assert not caplog.messages


def test_loading_the_exact_solver_does_not_count(clock, monkeypatch):
    clock.slow_down(program, "require", 5)
    monkeypatch.setattr(program, "require", cache(program.require))  # An import is slow once.
    instance = read(CASES / "road-matrix.twin.json")
    plan = solve_since(clock.now - 1, instance, Options(algorithm="exact", time_limit=60))
    assert plan.run["proven"] and plan.run["seconds"] == 1


def fractions_of(monkeypatch, **limits):
    """How far the run had cooled in each generation, and its plan."""
    seen, advance = [], loop.SearchLoop.advance

    def noting(self, going, passes):
        advance(self, going, 1)
        seen.append(going[0].run.state.fraction)

    with monkeypatch.context() as patch:
        patch.setattr(loop.SearchLoop, "advance", noting)
        plan = solve(generate("cvrp", 30, 1), population=2, improve_steps=5, **limits)
    return seen, plan


@pytest.mark.parametrize("generations", [140, 400, 100_000])
def test_a_run_that_the_clock_ends_has_cooled(clock, monkeypatch, generations):
    clock.generations_take(1 / 32)
    seen, _ = fractions_of(monkeypatch, time_limit=4, generations=generations)
    assert seen == sorted(seen) and len(seen) < generations
    assert seen[-1] > 0.98 and seen[len(seen) // 2] > 0.45


def test_a_run_that_its_generations_end_takes_no_notice_of_the_clock(clock, monkeypatch):
    unhurried, plan = fractions_of(monkeypatch, generations=100)
    stalls = iter([1, 0.5, 0.5])

    def busy_machine(_):
        clock.now += next(stalls, 1 / 64)

    seen, same = fractions_of(monkeypatch, time_limit=4, generations=100, callback=busy_machine)
    assert (seen, same.routes) == (unhurried, plan.routes)
