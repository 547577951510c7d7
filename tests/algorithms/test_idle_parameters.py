"""A parameter that has no effect is refused, and only such a parameter is."""

import pytest

from gpusolve import InputError, solve
from gpusolve.algorithms import ALGORITHMS, PRESETS
from gpusolve.instances import generate
from gpusolve.solving.options import Options

ON_CPU = {"backend": "cpu", "threads": 1}
OTHER_VALUES = {"islands": 1, "crossover_interval": 1, "founders": 2, "neighbours": 3}


@pytest.fixture
def accepting(monkeypatch):
    """As the releases up to 0.2.0 did."""
    monkeypatch.setattr(Options, "refuse_idle_parameters", lambda _: None)
    return monkeypatch


def idle(parameters, **options):
    return Options(parameters=parameters, **ON_CPU, **options).idle_parameters()


@pytest.mark.parametrize(
    ("parameters", "options", "remedy"),
    [
        ({"mutation_rate": 0.1}, {}, {"improve_steps": 0}),
        ({"islands": 2}, {"improve_steps": 0}, {"improve_steps": 5}),
        ({"elite_share": 0.5}, {"population": 1}, {"population": 4}),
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
def test_what_is_called_idle_changes_nothing(accepting, method, steps):
    named = {"preset" if method in PRESETS else "algorithm": method}
    options = named | {"population": 4, "improve_steps": steps, "generations": 3}
    defaults = Options(**options).parsed_parameters()
    known = {name: getattr(defaults, name) for name in defaults.__struct_fields__}
    changed = {name: OTHER_VALUES.get(name, 0.9) for name in idle(known, **options)}
    instance = generate("cvrp", 20, seed=1)
    usual, other = (solve(instance, parameters=p, **options, **ON_CPU) for p in ({}, changed))
    assert usual.routes == other.routes


def test_solve_refuses_it():
    with pytest.raises(InputError, match="mutation_rate has no effect here: it counts only"):
        solve(generate("cvrp", 8, seed=1), parameters={"mutation_rate": 0.5}, **ON_CPU)


def test_a_checkpoint_that_holds_one_resumes_without_it(accepting, tmp_path):
    instance, options = generate("cvrp", 8, seed=1), ON_CPU | {"checkpoint": tmp_path / "run"}
    before = solve(instance, generations=2, parameters={"mutation_rate": 0.5}, **options)
    accepting.undo()
    after = solve(instance, generations=3, **options)
    assert after.run["history"][: len(before.run["history"])] == before.run["history"]
    with pytest.raises(InputError, match="another parameters"):
        solve(instance, generations=4, parameters={"crossover_interval": 3}, **options)


def test_a_checkpoints_sizes_decide_what_counts(tmp_path):
    instance = generate("cvrp", 8, seed=1)
    options = ON_CPU | {"checkpoint": tmp_path / "run", "parameters": {"mutation_rate": 0.5}}
    solve(instance, generations=1, improve_steps=0, **options)
    assert solve(instance, generations=2, **options).run["generations"] == 2
