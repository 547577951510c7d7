"""Factors that set several options or have no effect, and `tune` from Python."""

import re
import tomllib
from pathlib import Path

import pytest
from sweep_support import store_results, write_instance, write_sweep

from gpusolve import InputError, read, solve, sweep, tune
from gpusolve.cli.tune import tune as command
from gpusolve.solving.options import Options
from gpusolve.studies.sweeps.definition import read_experiment
from gpusolve.studies.sweeps.store import Store
from gpusolve.studies.sweeps.taguchi import Design

SIZES = [{"population": 2 * n, "generations": n} for n in (1, 2, 3)]
RATES = [0.05, 0.15, 0.25]


@pytest.fixture
def instance(tmp_path):
    return write_instance(tmp_path / "data" / "a.json")


@pytest.mark.slow
def test_tuning_sets_options_together_and_leaves_out_what_has_no_effect(instance, tmp_path):
    grid = {"size": SIZES, "set": {"mutation_rate": RATES}, "improve_steps": [0, 10, 20]}
    tuned = tune({"instances": [instance], "grid": grid}, tmp_path / "out", workers=1)
    assert (tuned.idle, tuned.options["parameters"]) == (("set.mutation_rate",), {})
    assert tuned.options["population"] == 2 * tuned.options["generations"]
    assert tuned.report.tables["effects"][0]["level_3"] == "population=6, generations=3"
    assert solve(read(instance, **tuned.reading), threads=1, **tuned.options).feasible


@pytest.mark.slow
def test_trials_that_differ_only_in_what_has_no_effect_run_once(instance, tmp_path):
    grid = {"improve_steps": [0, 10, 20], "set.mutation_rate": RATES}
    fields = {"instances": [instance], "solve": SIZES[0], "grid": grid}
    trials = tune(fields, tmp_path / "out", workers=1).report.tables["trials"]
    assert len(Store(tmp_path / "out" / "trials").experiment().variants) == 5
    assert (len(trials), len({row["sn_db"] for row in trials[3:6]})) == (9, 1)


def test_a_factor_that_has_no_effect_in_any_trial_is_refused(instance, tmp_path):
    grid = {"set.mutation_rate": RATES, "improve_steps": [5, 10, 20]}
    with pytest.raises(InputError, match="grid: parameter mutation_rate has no effect"):
        tune({"instances": [instance], "grid": grid}, tmp_path / "out", workers=1)
    assert not (tmp_path / "out").exists()


def test_a_factor_that_changes_prices_is_refused(instance, tmp_path):
    grid = {"vehicles": [7, 8, 9], "distance": ["round", "trunc1", "euclidean"]}
    with pytest.raises(InputError, match=r"grid\.distance: its levels price plans differently"):
        tune({"instances": [instance], "grid": grid}, tmp_path / "out", workers=1)


def test_a_sweep_names_the_setting_in_which_a_parameter_has_no_effect(cli, instance, tmp_path):
    path = write_sweep(tmp_path, grid={"improve_steps": [0, 5], "set.mutation_rate": RATES})
    result = cli("sweep", path, "--dry-run")
    assert result.exit_code == 2
    assert "improve_steps=5, mutation_rate=0.05: parameter mutation_rate has no" in result.stderr


def test_runs_stored_with_such_a_parameter_count_without_it(instance, tmp_path, monkeypatch):
    fields = {"instances": [instance], "seeds": [1, 2], "solve": {"generations": 1}}
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(Options, "refuse_idle_parameters", lambda _: None)
        old = read_experiment(fields | {"grid": {"set.mutation_rate": RATES}})
    store_results(old, tmp_path / "out", lambda stem, settings, seed: 100 + seed)
    assert [row["objective"] for row in sweep(fields, tmp_path / "out", workers=1)] == [101, 102]


def test_the_manuals_tuning_examples_have_no_idle_parameter(instance):
    page = (Path(__file__).parents[2] / "docs" / "sweeps.md").read_text(encoding="utf-8")
    section = page.partition("\n## Tuning")[2].partition("\n## ")[0]
    examples = re.findall(r"```toml\n(.*?)```", section, re.DOTALL)
    assert examples
    for text in (*examples, command.help.partition("\b")[2]):
        fields = tomllib.loads(text) | {"instances": [instance]}
        assert len(read_experiment(fields, Design()).variants) >= 9


@pytest.mark.parametrize(
    "wrong",
    [{"definition": 3}, {"output": None}, {"callback": 3}, {"devices": 0}, {"workers": "2"}],
)
def test_a_wrong_argument_is_named(instance, tmp_path, wrong):
    fields = {"instances": [instance], "grid": {"size": SIZES, "improve_steps": [0, 1, 2]}}
    with pytest.raises(InputError, match=next(iter(wrong))):
        tune(**{"definition": fields, "output": tmp_path / "out"} | wrong)
    assert not (tmp_path / "out").exists()
