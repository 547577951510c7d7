"""The benchmark scripts run, and give the peers the same problem as gpusolve."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gpusolve import write_instance
from gpusolve.instances import generate

pytestmark = pytest.mark.slow

SAMPLES = Path(__file__).parents[1] / "samples"
SCRIPTS = Path(__file__).parents[2] / "benchmarks"


@pytest.fixture
def rows(tmp_path):
    """Run a script on one thread for a moment, and give the rows that it saves."""

    def run(script, *arguments):
        output = tmp_path / "rows.csv"
        options = ["--seconds", "0.2", "--threads", "1", "--output", output]
        command = [sys.executable, SCRIPTS / script, *arguments, *options]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert output.exists() and not done.stderr, done.stderr
        with output.open() as file:
            return list(csv.DictReader(file))

    return run


def test_compare_reports_the_gap_to_the_best_known_value(rows, tmp_path):
    for name in ("capacity.vrp", "tour.tsp"):
        shutil.copy(SAMPLES / name, tmp_path)
    (tmp_path / "best_known.csv").write_text("instance,value\ncapacity,40\n")
    found = rows("compare.py", tmp_path, "--match", "cap*", "--algorithms", "ga,de", "--no-pyvrp")
    assert [(row["solver"], float(row["objective"])) for row in found] == [("ga", 48), ("de", 48)]
    assert float(found[0]["gap"]) == pytest.approx(20)


def test_compare_prefers_the_value_for_distance_alone(rows, tmp_path):
    path = shutil.copy(SAMPLES / "capacity.vrp", tmp_path)
    (tmp_path / "best_known.csv").write_text("instance,value,distance_only\ncapacity,60,40\n")
    (row,) = rows("compare.py", path, "--no-pyvrp")
    assert float(row["reference"]) == 40


def test_hard_cases_are_held_to_their_references(rows, tmp_path):
    shutil.copy(SAMPLES.parent / "cases" / "hard" / "same-door-twice.json", tmp_path)
    (tmp_path / "expected.csv").write_text("name,seconds,reference\nsame-door-twice,2,12102\n")
    found = rows("hard.py", tmp_path, "--seeds", "2")
    assert [(row["seed"], float(row["gap"])) for row in found] == [("1", 0), ("2", 0)]


def test_fewest_vehicles_are_held_to_their_records(rows, tmp_path):
    path = shutil.copy(SAMPLES / "solomon.txt", tmp_path)
    (tmp_path / "fewest_vehicles.csv").write_text("instance,vehicles,value\nsolomon,9,1000\n")
    (row,) = rows("fewest_vehicles.py", path, "--seconds", "0.2")
    assert (row["feasible"], float(row["reference"])) == ("True", 1000)


def test_width_reports_a_method_with_and_without_its_operators(tmp_path):
    path = shutil.copy(SAMPLES / "capacity.vrp", tmp_path)
    (tmp_path / "best_known.csv").write_text("instance,value\ncapacity,40\n")
    options = ["--algorithm", "de", "--generations", "3", "--improve-steps", "5"]
    command = [sys.executable, SCRIPTS / "width.py", path, *options]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    without = ["dearer groups", "difference and crossover", "culling"]
    labels = ["de", *(f"de without {name}" for name in without)]
    assert lines == [f"{label}: mean gap 20.00% (capacity 20.00%)" for label in labels]


def test_a_sample_is_spread_over_the_sizes(rows, tmp_path):
    for customers in range(3, 9):
        write_instance(generate("cvrp", customers, 1), tmp_path / f"{9 - customers}.json")
    found = rows("compare.py", tmp_path, "--sample", "2", "--no-pyvrp")
    assert [row["instance"] for row in found] == [generate("cvrp", n, 1).name for n in (4, 7)]


def test_gaps_over_time_are_stored_once_and_drawn(tmp_path):
    path = shutil.copy(SAMPLES / "capacity.vrp", tmp_path)
    (tmp_path / "best_known.csv").write_text("instance,value\ncapacity,40\n")
    command = [sys.executable, SCRIPTS / "gap_over_time.py", path, "--solver", "one"]
    for more in ([], ["--seconds", "0.2", "--figure", "gaps.png"]):
        subprocess.run([*command, "--seconds", "0.1", *more], cwd=tmp_path, check=True)
    stored = csv.reader((tmp_path / "gaps.csv").read_text().splitlines())
    assert [(row[2], round(float(row[-1]))) for row in stored] == [("0.1", 20), ("0.2", 20)]
    assert (tmp_path / "gaps.png").read_bytes().startswith(b"\x89PNG")


def test_pyvrp_gets_fleet_costs_windows_and_matrices(rows):
    pytest.importorskip("pyvrp")
    files = [SAMPLES / name for name in ("fleet.vrp", "windows.vrp", "solomon.txt")]
    found = rows("compare.py", *files, "--algorithms", "")
    assert all(row["feasible"] == "True" for row in found)
    assert {row["instance"]: float(row["objective"]) for row in found} == pytest.approx(
        {"fleet": 55 + 2**0.5 + 2.5 * 29**0.5, "windows": 66, "solomon": 14.4}
    )


def test_pyvrp_gets_orders_and_shifts(rows, monkeypatch):
    pytest.importorskip("pyvrp")
    # On so few customers it runs enough iterations for a penalty to reach its bound.
    monkeypatch.setenv("PYTHONWARNINGS", "ignore:::pyvrp.PenaltyManager")
    optima = {"li-lim": 30, "prizes": 22, "reloads": 41, "backhauls": 26, "pickups": 26}
    optima |= {"access": 36, "depots": 34, "groups": 18, "open": 16}
    matches = [f"--match={name}" for name in (*optima, "periodic")]
    found = rows("compare.py", SAMPLES, *matches, "--algorithms", "")
    assert all(row["feasible"] == "True" for row in found)
    assert {row["instance"]: float(row["objective"]) for row in found} == pytest.approx(optima)
