"""The papers' sweep files load in a fresh clone, and cut-down ones run and report."""

import shutil
import tomllib
from pathlib import Path

import pytest

from gpusolve import report, sweep
from gpusolve.studies.sweeps.definition import read_experiment
from gpusolve.studies.sweeps.expectations import sides_of

FOLDER = Path(__file__).parents[2] / "experiments"
# The instances that are generated, and those that the public files add.
PAPERS = {
    "skills": (24, 3),
    "balance": (6, 13),
    "traffic": (7, 8),
    "location": (18, 0),
    "relief": (5, 33),
}


@pytest.mark.parametrize("paper", PAPERS)
def test_a_papers_sweep_loads_with_no_public_files(paper, tmp_path):
    experiment = read_experiment(shutil.copy(FOLDER / f"{paper}.toml", tmp_path))
    assert len({instance.digest for instance in experiment.instances}) == PAPERS[paper][0]
    labels = set(experiment.labels())
    named = {side for claim in experiment.claims for side in sides_of(claim)}
    named |= {each.setting for each in experiment.paper.published}
    assert len(labels) > 1
    assert named <= labels


@pytest.mark.parametrize("paper", PAPERS)
def test_a_papers_sweep_finds_its_public_files(paper, tmp_path, data, caplog):
    (tmp_path / "data").symlink_to(data)
    experiment = read_experiment(shutil.copy(FOLDER / f"{paper}.toml", tmp_path))
    assert (len(experiment.instances), caplog.messages) == (sum(PAPERS[paper]), [])


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_a_cut_down_sweep_runs_and_reports(paper, tmp_path):
    fields = tomllib.loads((FOLDER / f"{paper}.toml").read_text())
    fields.pop("convert", None)
    fields |= {"seeds": [1], "generate": {"family": paper, "customers": [4, 5]}}
    if paper == "location":  # It runs `exact`, which takes no generations.
        pytest.importorskip("highspy")
    else:
        fields["solve"] = {"generations": 5}
    rows = sweep(fields, tmp_path, workers=1)
    assert {row["status"] for row in rows} == {"ok"}
    made = report(tmp_path)
    assert "departures" in made.tables
    assert not [each for each in made.cautions if "left out" in each or "claim" in each]
    assert {"against-customers", "against-instance", "performance-profile"} <= made.figures.keys()
    assert len(made.tables["summary"]) == len(made.tables["settings"]) == len(rows) // 2
