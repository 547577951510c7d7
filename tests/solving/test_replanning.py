"""A warm start from a plan that was made before the orders or the fleet changed."""

import json
import random
from pathlib import Path

import pytest
from msgspec.structs import replace as changed
from random_instances import random_features
from random_orders import ORDER_FEATURES, planted_orders

from gpusolve import (
    Customer,
    Depot,
    InputError,
    Instance,
    Plan,
    Route,
    Stop,
    VehicleType,
    read_plan,
    solve,
    write_plan,
)
from gpusolve.solving import replanning

CASES = Path(__file__).parents[1] / "cases" / "files"
MONDAY = CASES / "replan-monday.plan.json"
AS_GIVEN = {"backend": "numpy", "generations": 0}


def on_a_line(numbers, depot="1", vehicles=None, **fields):
    customers = [Customer(str(x), x, 0, demand=1, **fields.get(f"at_{x}", {})) for x in numbers]
    return Instance([Depot(depot, 0, 0)], customers, vehicles or [VehicleType("van", capacity=3)])


def plan_of(*routes):
    return Plan(tuple(Route("van", "1", "1", tuple(map(Stop, names))) for names in routes))


def stops(plan):
    return sorted("".join(stop.customer for stop in route.stops) for route in plan.routes)


@pytest.mark.parametrize(
    ("name", "cold", "said"),
    [("new-orders", 738.29, "inserted"), ("cancelled", 696.78, "dropped 2 customers")],
)
def test_it_reaches_a_cold_starts_value_and_check_stays_strict(cli, caplog, name, cold, said):
    path = CASES / f"replan-{name}.json"
    search = ["--generations", 400, "--population", 2, "--improve-steps", 250]
    result = cli("solve", path, "--start-from", MONDAY, *search, "--json")
    assert json.loads(result.stdout)["objective"] == pytest.approx(cold, abs=0.005)
    assert said in caplog.text
    assert cli("check", path, MONDAY).exit_code == (1 if name == "new-orders" else 2)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_orders_vehicles_and_depots_may_all_have_changed(tmp_path, caplog, suffix):
    write_plan(plan_of("235", "78"), on_a_line([2, 3, 5, 7, 8]), path := tmp_path / f"a{suffix}")
    today = on_a_line([2, 4, 5, 7, 8], "yard", [VehicleType(name, capacity=3) for name in "ab"])
    with pytest.raises(InputError, match="vehicle"):
        read_plan(path, today)
    plan = solve(today, start_from=path, **AS_GIVEN)
    assert plan.feasible and stops(plan) == ["245", "78"]
    assert caplog.messages == [
        "Fitted the starting plan to the instance: dropped 1 customer that the instance no longer "
        "has (3); inserted 1 customer that it lacked (4); gave 2 routes another vehicle type, "
        "depot or end."
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Route #1: 1 2\nRoute #2: 3 4\n",
        "9\n1 1 4 2 0 1 2 0\n1 2 5 2 0 3 4 0\n",
        "TOUR_SECTION\n1 2 3 9 5 4 -1\n",
    ],
)
def test_a_published_format_may_name_a_customer_who_is_gone(tmp_path, caplog, text):
    (path := tmp_path / "plan.txt").write_text(text)
    today = on_a_line([2, 3, 5])
    with pytest.raises(InputError):
        read_plan(path, today)
    assert stops(solve(today, start_from=path, **AS_GIVEN)) == ["23", "5"]
    assert "dropped 1 customer" in caplog.text


def test_a_new_order_goes_where_it_keeps_the_rules():
    today = on_a_line([2, 3, 4, 5, 6], at_6={"deadline": 6}, at_5={"service": 9})
    plan = solve(today, start_from=plan_of("234", "5"), **AS_GIVEN)
    assert plan.feasible and stops(plan) == ["234", "65"]


def test_the_stops_of_a_vehicle_that_is_gone_join_the_others(caplog):
    today = on_a_line([2, 3, 4], vehicles=[VehicleType("van", count=1)])
    assert stops(solve(today, start_from=plan_of("3", "24"), **AS_GIVEN)) == ["234"]
    assert "moved 1 customer" in caplog.text


def test_a_plan_that_still_fits_is_taken_in_silence(caplog):
    today = on_a_line([2, 3, 4], at_3={"skip_cost": 99})
    assert stops(solve(today, start_from=plan_of("42"), **AS_GIVEN)) == ["42"]
    assert not caplog.messages


def test_a_plan_of_another_instance_is_refused():
    with pytest.raises(InputError, match="for another instance: instance has none of its"):
        solve(on_a_line([2, 3]), start_from=plan_of("ab"), **AS_GIVEN)


def test_a_plan_that_lacks_too_much_is_not_used(monkeypatch, caplog):
    monkeypatch.setattr(replanning, "_MOST_POSITIONS_TRIED", 5)
    assert solve(on_a_line([2, 3, 4]), start_from=plan_of("2"), **AS_GIVEN).feasible
    assert "not used, since 2 orders" in caplog.text


@pytest.mark.parametrize("seed", range(25))
def test_any_damage_leaves_every_order_served_once(seed):
    rng = random.Random(seed)
    features = (*random_features(seed), *rng.sample(sorted(ORDER_FEATURES), 5))
    instance, plan = planted_orders(seed, 12, features)
    routes = [*plan.routes, rng.choice(plan.routes)]
    for index, route in enumerate(routes):
        kept = [
            Stop("gone", "gone", reload="gone"),
            *(s for s in route.stops if rng.random() < 0.8),
        ]
        rng.shuffle(kept)
        damage = rng.choice([{}, {"vehicle": "gone"}, {"start": "gone", "end": "gone"}, {"day": 9}])
        routes[index] = changed(route, stops=tuple(kept), **damage)
    started = solve(instance, start_from=Plan(tuple(routes)), **AS_GIVEN)
    broken = {violation.partition(":")[0] for violation in started.violations}
    assert not broken & {"unserved", "visits", "patterns", "group", "count", "depot", "days"}
