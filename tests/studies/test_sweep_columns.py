"""What results.csv says of a run's work and plan, and the labels of settings."""

import json

import pytest
from sweep_support import stored, write_instance

import gpusolve
from gpusolve.studies.sweeps.definition import read_experiment
from gpusolve.studies.sweeps.record import RunRecord
from gpusolve.studies.sweeps.results import primal_integral

SOLVE = {"steps": 3e2, "population": 4, "improve_steps": 25}


@pytest.fixture
def study(tmp_path):
    return {"instances": [write_instance(tmp_path / "a.json", customers=20)], "solve": SOLVE}


def test_a_row_has_the_work_and_the_plan_s_totals(study, tmp_path):
    (tmp_path / "best.csv").write_text("instance,value\na,1\n")
    (row,) = gpusolve.sweep(study | {"best_known": tmp_path / "best.csv"}, tmp_path / "out")
    plan = json.loads((tmp_path / "out" / row["plan"]).read_text())
    assert (row["steps"], row["routes"]) == (300, len(plan["routes"]))
    assert row["distance"] == pytest.approx(row["objective"])
    assert row["cpu_seconds"] == plan["run"]["cpu_seconds"]
    assert row["primal_integral"] == pytest.approx(10)
    (path,) = (tmp_path / "out/runs").iterdir()
    assert json.loads(path.read_text())["history_steps"] == plan["run"]["history_steps"]


def test_a_grid_of_distance_rules_keeps_its_column(study, tmp_path):
    (row,) = gpusolve.sweep(study | {"grid": {"distance": ["round"]}}, tmp_path / "out")
    assert (row["distance"], row["distance_driven"]) == ("round", row["objective"])


@pytest.mark.parametrize(
    ("history", "expected"),
    [((), 10), (((1, 150), (2, 104), (6, 100)), (2 * 10 + 4 * 4) / 10), (((0, 99),), -1)],
)
def test_the_primal_integral(history, expected):
    run = {"instance_sha256": "", "settings": {}, "seed": 1, "status": "ok", "seconds": 10}
    assert primal_integral(RunRecord(**run, history=history), 100) == pytest.approx(expected)
    assert primal_integral(RunRecord(**run, history=history), None) is None


def test_labels_tell_settings_apart(study):
    grids = [
        {"label": "Swarm", "algorithm": ["pso"], "population": [4, 8]},
        {"method": [{"algorithm": "ga", "label": "Ours"}, {"algorithm": "de"}]},
    ]
    labels = read_experiment(study | {"grid": grids}).labels()
    assert labels == ["Swarm (population=4)", "Swarm (population=8)", "Ours", "algorithm=de"]


def test_a_new_label_repeats_no_run(study, tmp_path):
    gpusolve.sweep(study, tmp_path / "out")
    before = stored(tmp_path / "out")
    (row,) = gpusolve.sweep(study | {"grid": {"label": "=Ours"}}, tmp_path / "out")
    assert (row["label"], stored(tmp_path / "out")) == ("=Ours", before)
