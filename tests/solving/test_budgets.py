"""Runs that steps, a target or the instance's size end, and what they record of their work."""

import datetime

import pytest

import gpusolve
from gpusolve.instances import generate

INSTANCE = generate("cvrp", 30, 1)
SIZES = {"population": 4, "improve_steps": 25, "backend": "cpu", "threads": 1}


@pytest.mark.parametrize("algorithm", ["ga", "pso", "de", "sa", "aco"])
def test_steps_end_a_run_as_the_generations_that_pass_them_would(algorithm):
    by_steps = gpusolve.solve(INSTANCE, algorithm=algorithm, steps=1150, **SIZES)
    counted = gpusolve.solve(INSTANCE, algorithm=algorithm, generations=12, **SIZES)
    assert by_steps.routes == counted.routes
    run = by_steps.run
    assert (run["steps"], run["generations"], run["step_limit"]) == (1200, 12, 1150)
    assert run["time_limit"] is None
    assert run["history_steps"] == [100 * generation for _, generation, _ in run["history"]]


def test_a_wide_population_counts_its_steps():
    run = gpusolve.solve(INSTANCE, steps=2000, **SIZES | {"population": 32}).run
    assert (run["steps"], run["generations"]) == (2400, 3)


def test_the_first_limit_ends_the_run():
    assert gpusolve.solve(INSTANCE, steps=10**9, generations=2, **SIZES).run["steps"] == 200
    assert gpusolve.solve(INSTANCE, steps=0, generations=2, **SIZES).run["generations"] == 0


def test_a_resumed_run_keeps_its_steps(tmp_path):
    options = SIZES | {"steps": 1000, "checkpoint": tmp_path / "saved"}
    first = gpusolve.solve(INSTANCE, callback=lambda now: now.generation == 4, **options)
    resumed = gpusolve.solve(INSTANCE, **options)
    whole = gpusolve.solve(INSTANCE, steps=1000, **SIZES)
    assert (first.run["steps"], resumed.run["steps"]) == (400, 1000)
    assert resumed.routes == whole.routes
    assert resumed.run["history_steps"] == whole.run["history_steps"]


def test_a_target_stops_at_the_first_plan_that_meets_it():
    history = gpusolve.solve(INSTANCE, generations=30, **SIZES).run["history"]
    _, generation, value = history[1]
    plan = gpusolve.solve(INSTANCE, generations=30, target=value, **SIZES)
    assert generation < 30
    assert plan.run["generations"] == generation
    assert plan.objective == pytest.approx(value)


@pytest.mark.parametrize(("limit", "expected"), [(None, 15), (4, 4), (100, 15)])
def test_a_time_limit_grows_with_the_customers(limit, expected):
    options = {"seconds_per_customer": 0.5, "time_limit": limit, "generations": 1}
    assert gpusolve.solve(INSTANCE, **options, **SIZES).run["time_limit"] == expected


def test_a_run_says_where_and_when_it_was_made():
    run = gpusolve.solve(INSTANCE, generations=20, **SIZES).run
    assert run["processor"]
    assert run["cpu_seconds"] > 0
    assert abs((datetime.date.fromisoformat(run["date"]) - datetime.date.today()).days) <= 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"steps": -1}, "steps must be"),
        ({"steps": 10, "improve_steps": 0}, "steps would never end"),
        ({"steps": 10, "algorithm": "exact"}, "steps does not apply"),
        ({"target": 10, "algorithm": "exact"}, "target does not apply"),
        ({"target": float("nan")}, "target must be a finite number"),
        ({"seconds_per_customer": 0}, "seconds_per_customer must be a number of seconds above 0"),
    ],
)
def test_wrong_budgets_are_refused(options, message):
    with pytest.raises(gpusolve.InputError, match=message):
        gpusolve.solve(INSTANCE, **options)
