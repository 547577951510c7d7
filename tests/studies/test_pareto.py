import csv
import json
import math
import sys

import pytest
from enumeration import feasible_plans
from known_cases import CASES, load_case
from random_instances import random_features, random_instance

from gpusolve.formats.native.instances import instance_to_json
from gpusolve.model.errors import Interrupted
from gpusolve.model.instance import replace
from gpusolve.model.plan import Plan
from gpusolve.plan_files.files import read_plan
from gpusolve.studies.pareto.exact import trace_exactly
from gpusolve.studies.pareto.front import Front

BALANCE = CASES / "optima" / "balance.json"
QUICK = ["--backend", "numpy", "--generations", 2, "--population", 2, "--improve-steps", 8]
PAIRS = [
    ("cost", "imbalance"),
    ("makespan", "cost"),
    ("imbalance", "duration"),
    ("makespan", "imbalance"),
    ("cost", "duration"),
]


def table_of(folder):
    return list(csv.DictReader((folder / "front.csv").read_text().splitlines()))


@pytest.mark.parametrize("seed", range(15))
def test_the_exact_front_is_the_front_of_all_plans(seed):
    features = {"imbalance", "mixed_fleet", *random_features(seed, 0.2)} - {"days", "patterns"}
    instance, terms = random_instance(seed, 4, features), PAIRS[seed % len(PAIRS)]
    points = {tuple(round(p.terms[t], 8) for t in terms) for p in feasible_plans(instance)}
    expected = []
    for point in sorted(points):
        if not expected or point[1] < expected[-1][1]:
            expected.append(point)
    front = Front(instance, terms)
    trace_exactly(front, math.inf, seed)
    assert front.complete
    assert [front.point(p) for p in front.plans] == [pytest.approx(p, abs=1e-7) for p in expected]


def test_terms_are_normalised_by_their_best_value():
    def front_of(*points):
        plans = [Plan((), terms={"cost": x, "imbalance": y}) for x, y in points]
        return Front(load_case("balance"), ("cost", "imbalance"), plans)

    front = front_of((100, 0.4), (150, 0.125), (200, 0.1))
    assert front.normalised() == [(1, 4), (1.5, 1.25), (2, 1)]
    assert front.compromise() == 1
    assert front_of((100, 0.4), (120, 0.1), (200, 0)).normalised() == [(1, 2), (1.2, 1.25), (2, 1)]


def test_the_folder_holds_the_table_the_plans_and_the_plot(cli, tmp_path):
    instance = replace(
        random_instance(0, 4, ["imbalance", "mixed_fleet"]), name=r"$\frac$ <b>تهران</b>"
    )
    (tmp_path / "i.json").write_text(instance_to_json(instance), encoding="utf-8")
    folder = tmp_path / "front"
    result = cli(
        "pareto", tmp_path / "i.json", "--algorithm", "exact", "--time-limit", 600, "-o", folder
    )
    assert result.exit_code == 0
    assert "is proven complete" in result.stdout
    assert (folder / "front.png").read_bytes().startswith(b"\x89PNG")
    rows = table_of(folder)
    assert len(rows) > 1
    assert sum(int(row["compromise"]) for row in rows) == 1
    for row in rows:
        plan = read_plan(folder / row["plan"], instance)
        assert plan.feasible
        assert (plan.terms["cost"], plan.terms["imbalance"]) == (
            float(row["cost"]),
            float(row["imbalance"]),
        )
        assert json.loads((folder / row["plan"]).read_text())["objective"] == plan.objective

    (folder / "plan-99.json").write_text("someone else's")
    one = CASES / "edges" / "one-customer.json"
    cli(
        "pareto",
        one,
        "--terms",
        "cost",
        "makespan",
        "--algorithm",
        "exact",
        "--no-plot",
        "-o",
        folder,
    )
    assert {path.name for path in folder.iterdir()} == {"front.csv", "plan-01.json", "plan-99.json"}


def test_weighted_runs_find_a_trade_off(cli, tmp_path):
    result = cli("pareto", BALANCE, *QUICK, "--runs", 3, "--no-plot", "-o", tmp_path)
    assert result.exit_code == 0
    assert "not proven complete" in result.stdout
    costs, imbalances = ([float(row[t]) for row in table_of(tmp_path)] for t in PAIRS[0])
    assert len(costs) > 1
    assert costs == sorted(set(costs))
    assert imbalances == sorted(set(imbalances), reverse=True)


def test_ctrl_c_keeps_the_front_so_far(cli, tmp_path, monkeypatch):
    def interrupted(began, requests):
        requests[0].plan = read_plan(BALANCE.with_suffix(".plan.json"), requests[0].instance)
        raise Interrupted

    monkeypatch.setattr("gpusolve.studies.pareto.weighted.solve_requests", interrupted)
    assert cli("pareto", BALANCE, "--no-plot", "-o", tmp_path).exit_code == 130
    assert len(table_of(tmp_path)) == 1


@pytest.mark.parametrize("algorithm", ["ga", "exact"])
def test_an_infeasible_instance_gets_the_reason(cli, tmp_path, algorithm):
    case = CASES / "edges" / "demand-over-capacity.json"
    options = ["--terms", "cost", "makespan", "--algorithm", algorithm, "-o", tmp_path / "front"]
    result = cli("pareto", case, *options)
    assert result.exit_code == 1
    assert "has no feasible plan" in result.stderr
    assert "p4" in result.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ([BALANCE, "--terms", "cost", "cost"], "two different terms"),
        ([BALANCE, "--terms", "cost", "makespam"], "did you mean 'makespan'"),
        ([BALANCE, "--time-limit", -1], "time"),
        ([BALANCE, "-o", BALANCE], "name a folder"),
        ([CASES / "optima" / "windows.json"], "needs a count and a capacity"),
    ],
)
def test_bad_input_is_named(cli, arguments, named):
    result = cli("pareto", *arguments)
    assert result.exit_code == 2
    assert named in result.stderr


def test_a_missing_matplotlib_is_named_before_the_search(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    result = cli("pareto", BALANCE, "-o", tmp_path / "front")
    assert (result.exit_code, result.stdout) == (3, "")
    assert ".[plot]" in result.stderr
