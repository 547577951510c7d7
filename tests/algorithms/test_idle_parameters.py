"""A parameter that has no effect gets a warning, and only such a parameter does."""

import pytest

from gpusolve import solve
from gpusolve.algorithms import ALGORITHMS, PRESETS
from gpusolve.instances import generate
from gpusolve.solving.options import Options, idle_parameters

ON_CPU = {"backend": "cpu", "threads": 1}
OTHER_VALUES = {"islands": 1, "crossover_interval": 1, "founders": 2, "neighbours": 3}


def idle(parameters, **options):
    return idle_parameters(Options(parameters=parameters, **ON_CPU, **options))


@pytest.mark.parametrize(
    ("parameters", "options", "remedy"),
    [
        ({"mutation_rate": 0.1}, {}, {"improve_steps": 0}),
        ({"islands": 2}, {"improve_steps": 0}, {"improve_steps": 5}),
        ({"founders": 2}, {"population": 32}, {"population": 31}),
        ({"elite_share": 0.5}, {"population": 1}, {"population": 4}),
        ({"inertia": 0.5}, {"algorithm": "pso"}, {"population": 32}),
        ({"culled_share": 0.1}, {"preset": "balance-de"}, {"improve_steps": 5}),
        ({"mutation_rate": 1}, {"preset": "relief-ipso", "improve_steps": 5}, {"improve_steps": 0}),
    ],
)
def test_the_reason_names_the_option_that_makes_it_count(parameters, options, remedy):
    ((name, reason),) = idle(parameters, **options).items()
    assert name in parameters
    assert f"set {next(iter(remedy))}" in reason
    assert idle(parameters, **options | remedy) == {}


def test_one_parameter_can_switch_off_another():
    assert list(idle({"neighbours": 5, "local_search_rate": 0}, preset="traffic-ga")) == [
        "neighbours"
    ]
    assert idle({"neighbours": 5}, preset="traffic-ga") == {}
    assert idle({"last_temperature": 0.1}, algorithm="sa", improve_steps=0) == {}
    assert idle(None, algorithm="exact") == {}


@pytest.mark.parametrize("steps", [0, 10])
@pytest.mark.parametrize("method", [*ALGORITHMS, *PRESETS])
def test_what_is_called_idle_changes_nothing(method, steps):
    named = {"preset" if method in PRESETS else "algorithm": method}
    options = named | {"population": 4, "improve_steps": steps, "generations": 3}
    defaults = Options(**options).parsed_parameters()
    known = {name: getattr(defaults, name) for name in defaults.__struct_fields__}
    changed = {name: OTHER_VALUES.get(name, 0.9) for name in idle(known, **options)}
    instance = generate("cvrp", 20, seed=1)
    usual, other = (solve(instance, parameters=p, **options, **ON_CPU) for p in ({}, changed))
    assert usual.routes == other.routes


def test_solve_warns_and_still_solves(caplog):
    instance = generate("cvrp", 8, seed=1)
    plan = solve(instance, generations=1, parameters={"mutation_rate": 0.5}, **ON_CPU)
    assert plan.feasible
    (message,) = caplog.messages
    assert "mutation_rate has no effect" in message
