"""`pareto` as a function, and on the instances that spreadsheets and road tables give."""

import csv
import math

import pytest
from enumeration import feasible_plans
from known_cases import CASES, load_case

from gpusolve.checking import check
from gpusolve.model.errors import InputError, Interrupted
from gpusolve.model.instance import Instance
from gpusolve.model.parts import VehicleType
from gpusolve.plan_files.files import read_plan
from gpusolve.solving.solver import solve_requests
from gpusolve.studies.pareto.front import Front
from gpusolve.studies.pareto.tracing import pareto
from gpusolve.studies.pareto.weighted import trace_by_weights

QUICK = {"backend": "numpy", "generations": 2, "population": 2, "improve_steps": 8, "runs": 3}
TERMS = ("cost", "makespan")
ROADS = [[0, 4, math.inf, 5], [4, 0, 2, 7], [6, 3, 0, math.inf], [5, math.inf, 3, 0]]


def test_the_exact_front_keeps_to_the_roads_and_is_written(tmp_path):
    instance = Instance.from_arrays(distance=ROADS)
    front = pareto(instance, terms=TERMS, algorithm="exact", time_limit=600, output=tmp_path)
    every = {(plan.terms["cost"], plan.terms["makespan"]) for plan in feasible_plans(instance)}
    best = [p for p in sorted(every) if not any(q < p and q[1] <= p[1] for q in every)]
    assert (list(front.points), front.complete, front.violations) == (best, True, ())
    assert len(best) > 1
    table = list(csv.DictReader((tmp_path / "front.csv").read_text().splitlines()))
    assert [row["compromise"] == "1" for row in table] == [
        plan is front.compromise for plan in front.plans
    ]
    assert (tmp_path / "front.png").exists()


def test_searches_keep_to_the_roads_and_choose_departures():
    van = VehicleType("van", latest_start=90, end_time=120, max_duration=30)
    instance = Instance.from_arrays(distance=ROADS, ready=[50, 50, 50], vehicles=[van])
    front = pareto(instance, terms=list(TERMS), **QUICK)
    assert front.plans and not front.complete and front.terms == TERMS
    for plan in front.plans:
        assert check(instance, plan).feasible and min(r.departure for r in plan.routes) > 20
    assert pareto(instance, terms=TERMS, **QUICK).points == front.points


def test_runs_that_the_time_limit_leaves_out_are_reported(caplog):
    front = Front(load_case("balance"), TERMS)
    trace_by_weights(front, 5, -math.inf, {"backend": "numpy", "seed": 1, "generations": 1})
    assert "room for 1 of the 5 runs" in caplog.text


@pytest.mark.slow
def test_the_runs_that_aim_at_several_gaps_share_launches(monkeypatch):
    rounds = []

    def counted(began, requests):
        rounds.append(len(requests))
        solve_requests(began, requests)

    monkeypatch.setattr("gpusolve.studies.pareto.weighted.solve_requests", counted)
    sizes = {"generations": 10, "population": 2, "improve_steps": 50, "backend": "cpu"}
    front = pareto(load_case("balance"), runs=8, **sizes)
    assert rounds[:3] == [1, 1, 1] and sum(rounds) == 8 and max(rounds) > 1
    assert len(front.plans) > 2


def test_an_infeasible_instance_gives_no_plan_and_the_reason(tmp_path):
    instance = Instance.from_arrays(distance=[[0, math.inf], [1, 0]])
    front = pareto(instance, terms=TERMS, output=tmp_path / "front")
    assert (front.plans, front.points, front.compromise, front.complete) == ((), (), None, True)
    assert "no road" in front.violations[0]
    assert list(tmp_path.iterdir()) == []


def test_ctrl_c_writes_the_front_and_hands_over_a_plan(tmp_path, monkeypatch):
    def interrupted(began, requests):
        requests[0].plan = read_plan(CASES / "optima" / "balance.plan.json", requests[0].instance)
        raise Interrupted

    monkeypatch.setattr("gpusolve.studies.pareto.weighted.solve_requests", interrupted)
    with pytest.raises(Interrupted) as stopped:
        pareto(load_case("balance"), output=tmp_path, plot=False)
    assert stopped.value.plan.feasible
    assert {path.name for path in tmp_path.iterdir()} == {"front.csv", "plan-01.json"}


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"instance": "a.json"}, "pass it to gpusolve.read first"),
        ({"terms": "cost"}, "two names"),
        ({"terms": ("cost", 2)}, "two names"),
        ({"terms": ("cost", "duration", "makespan")}, "two names"),
        ({"terms": ("cost", "makespam")}, "did you mean 'makespan'"),
        ({"runs": 1}, "runs must be a whole number from 2"),
        ({"runs": True}, "runs must be"),
        ({"seed": None}, "seed must be"),
        ({"time_limit": "5"}, "time_limit must be"),
        ({"algorithm": "exact", "generations": 5}, "does not apply"),
        ({"output": 3}, "output must be a path"),
        ({"output": __file__}, "name a folder"),
        ({"plot": "front.png"}, "True or False"),
    ],
)
def test_a_wrong_argument_is_named(wrong, message):
    with pytest.raises(InputError, match=message):
        pareto(**{"instance": load_case("balance")} | wrong)
