"""Dear vehicles are shed by themselves, and `fewest_vehicles` makes them dear."""

import json
import math
import subprocess
import sys

import pytest
from random_orders import planted_orders
from sweep_support import read_csv

import gpusolve
from gpusolve import Customer, Depot, InputError, Instance, VehicleType, check, solve
from gpusolve.backends import open_backend
from gpusolve.backends.emulated import EmulatedBackend
from gpusolve.backends.mirror import Mirror
from gpusolve.instances import generate
from gpusolve.model.instance import replace
from gpusolve.model.parts import Objective
from gpusolve.model.plan import Plan, Route, Stop
from gpusolve.problem.problem import Problem
from gpusolve.problem.state import Price
from gpusolve.search.annealing import HeldWeight

SHORT = {"backend": "cpu", "generations": 30, "population": 4, "improve_steps": 50}


def two_towns(fixed_cost=0.0, stops=20):
    """Each town needs one and a half vans, so one of three must serve both."""
    customers = [
        Customer(f"c{side}{k}", side * 500 + 9 * math.cos(k), 9 * math.sin(k), demand=1)
        for side in (-1, 1)
        for k in range(3 * stops // 2)
    ]
    van = VehicleType("van", capacity=stops, fixed_cost=fixed_cost)
    return Instance(depots=[Depot("d", 0, 0)], customers=customers, vehicles=[van])


def two_lines():
    """Loads of 6 to the east, and of 4 to the west. Two vans must each go both ways."""
    loads = (100, 6), (101, 6), (-100, 4), (-101, 4)
    customers = [Customer(f"c{x}", x, 0, demand=demand) for x, demand in loads]
    van = VehicleType("van", capacity=10)
    return Instance(depots=[Depot("d", 0, 0)], customers=customers, vehicles=[van])


def in_routes_of(stops, instance):
    """A plan with vehicles to spare."""
    ids, depot = [each.id for each in instance.customers], instance.depots[0].id
    parts = (tuple(map(Stop, ids[first : first + stops])) for first in range(0, len(ids), stops))
    return Plan(tuple(Route(instance.vehicles[0].id, depot, depot, part) for part in parts))


def dear(instance):
    return replace(instance, vehicles=[replace(v, fixed_cost=1e6) for v in instance.vehicles])


@pytest.mark.parametrize("population", [4, 40])
@pytest.mark.parametrize("algorithm", ["ga", "pso", "de"])
def test_shedding_frees_vehicles_that_steps_do_not(monkeypatch, algorithm, population):
    instance = dear(generate("windows", 200, 2))
    own = SHORT | {"algorithm": algorithm, "population": population}
    plan = solve(instance, **own)
    monkeypatch.setattr("gpusolve.solving.setting_up.can_shed", lambda _: False)
    assert plan.feasible
    assert len(plan.routes) < len(solve(instance, **own).routes)


def test_the_objective_is_the_instances_own():
    instance, heard = two_lines(), []
    usual = solve(instance, **SHORT)
    plan = solve(instance, fewest_vehicles=True, callback=heard.append, **SHORT)
    assert (len(usual.routes), usual.objective) == (3, 604)
    assert (len(plan.routes), plan.objective) == (2, 804)
    assert check(instance, plan).terms == plan.terms
    assert plan.run["history"][-1][2] == heard[-1].objective == pytest.approx(804)
    assert plan.run["fewest_vehicles"] is True
    assert "fewest_vehicles" not in usual.run


def test_a_shorter_start_with_more_vehicles_is_not_kept():
    start = solve(two_lines(), **SHORT)
    assert len(solve(two_lines(), fewest_vehicles=True, start_from=start, **SHORT).routes) == 2


def test_only_a_dear_vehicle_is_shed():
    def sheds(instance):
        return Problem(instance, may_shed=True).sheds

    assert sheds(two_towns(1e5))
    assert not sheds(two_towns())
    assert not sheds(two_towns(1000))
    bike = VehicleType("bike", capacity=2, fixed_cost=1e4)
    assert not sheds(replace(two_towns(), vehicles=[*two_towns(1e5).vehicles, bike]))


def test_a_lost_search_goes_on_at_a_higher_price():
    penalty = Price(usual=1e5)
    held, first = HeldWeight.starting(penalty), penalty.value
    while not held.is_lost:
        held.adapt(penalty, 0.0)
    held.fall_back(penalty)
    for _ in range(50):
        held.adapt(penalty, 1.0)
    assert penalty.value > first
    assert not held.is_lost


@pytest.mark.parametrize(("algorithm", "population"), [("ga", 2), ("ga", 40), ("pso", 40)])
@pytest.mark.parametrize("stop_at", [3, 25])
def test_a_run_resumes_while_it_sheds_and_after(tmp_path, algorithm, population, stop_at):
    instance = generate("windows", 60, 1)
    own = SHORT | {"algorithm": algorithm, "population": population, "fewest_vehicles": True}
    whole = solve(instance, **own)
    own["checkpoint"] = tmp_path / "run.npz"
    solve(instance, callback=lambda progress: progress.generation == stop_at, **own)
    resumed = solve(instance, **own)
    assert (resumed.routes, resumed.run["steps"]) == (whole.routes, whole.run["steps"])
    with pytest.raises(InputError, match="made with fewest_vehicles"):
        solve(instance, **own | {"fewest_vehicles": False})


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"fewest_vehicles": "yes"}, "True or False"),
        ({}, {"target": 5}, "target would end"),
        ({}, {"algorithm": "exact"}, "does not apply"),
        ({"objective": Objective(duration=1)}, {}, "counts cost"),
        ({"customers": [Customer("c", 1, 1, skip_cost=5)]}, {}, "skip_cost"),
        ({"use_all_vehicles": True, "vehicles": [VehicleType("v", count=2)]}, {}, "use_all"),
    ],
)
def test_goals_that_conflict_are_refused(changes, options, message):
    with pytest.raises(InputError, match=message):
        solve(replace(two_lines(), **changes), **{"fewest_vehicles": True} | options)


def test_the_command_has_the_flag(tmp_path):
    gpusolve.write_instance(two_lines(), tmp_path / "lines.json")
    words = ["solve", str(tmp_path / "lines.json"), "--fewest-vehicles", "--generations", "9"]
    plan = json.loads(subprocess.check_output([sys.executable, "-m", "gpusolve", *words, "--json"]))
    assert (len(plan["routes"]), plan["objective"]) == (2, 804)


def test_a_sweep_counts_the_vehicles_over_a_record(tmp_path):
    gpusolve.write_instance(two_lines(), tmp_path / "lines.json")
    (tmp_path / "records.csv").write_text("instance,vehicles,value\nlines,2,804\n")
    (tmp_path / "sweep.toml").write_text(
        'instances = ["lines.json"]\nbest_known = "records.csv"\n'
        "[solve]\ngenerations = 9\n[grid]\nfewest_vehicles = [true, false]\n"
    )
    gpusolve.sweep(tmp_path / "sweep.toml", tmp_path / "out")
    rows = read_csv(tmp_path / "out" / "results.csv")
    assert [(row["fewest_vehicles"], row["extra_vehicles"]) for row in rows] == [
        ("true", "0"),
        ("false", "1"),
    ]
    pytest.importorskip("matplotlib")
    tables = gpusolve.report(tmp_path / "out").tables
    assert [row["extra_vehicles"] for row in tables["instances"]] == [0, 1]
    assert "below-best-known" not in tables  # The shorter plan has more vehicles.


def compared(instance, backend, start, **sizes):
    mirror = Mirror(backend)
    sizes = {"generations": 6, "population": 2, "improve_steps": 40} | sizes
    solve(dear(instance), backend=mirror, start_from=start, **sizes)
    return mirror.compared


@pytest.mark.parametrize(
    ("instance", "stops"),
    [(generate("windows", 40, 1), 1), pytest.param(two_towns(), 15, marks=pytest.mark.slow)],
)
def test_shedding_matches_its_twin(instance, stops):
    assert compared(instance, open_backend("cpu"), in_routes_of(stops, instance))["shed"]


@pytest.mark.parametrize("algorithm", ["ga", "de"])
def test_wide_rows_match_their_twins(algorithm):
    instance, sizes = generate("windows", 16, 2), {"population": 32, "improve_steps": 4}
    start = in_routes_of(1, instance)
    launches = compared(instance, open_backend("cpu"), start, algorithm=algorithm, **sizes)
    assert launches["shed"]
    assert launches["grow"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "features", [("windows", "depots", "teams", "no_capacity"), ("windows", "shipments", "reloads")]
)
def test_shedding_matches_its_twin_with_features(features):
    instance, start = planted_orders(2, 20, features)
    assert compared(instance, open_backend("cpu"), start, improve_steps=15)["shed"]


@pytest.mark.slow
def test_with_32_lanes_no_barrier_is_missing():
    instance, backend = generate("windows", 40, 1), EmulatedBackend(seed=1, check_races=True)
    assert compared(instance, backend, in_routes_of(1, instance))["shed"]
