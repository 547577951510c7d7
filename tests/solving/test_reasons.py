"""Why each order is left out."""

import pytest

from gpusolve import (
    Customer,
    Depot,
    Floor,
    Instance,
    Item,
    Shipment,
    VehicleType,
    check,
    read_plan,
    rules,
    solve,
    write_plan,
)

SHORT = {"backend": "numpy", "generations": 3, "population": 1}


def with_far(van=None, depot=None, far=None, **fields):
    customers = [
        Customer("near", 1, 0, demand=4),
        Customer("far", 9, 0, **{"skip_cost": 50} | (far or {})),
    ]
    vehicles = [VehicleType("van", count=1, **van or {})]
    return Instance([Depot("d", 0, 0, **depot or {})], customers, vehicles, **fields)


@pytest.mark.parametrize("options", [SHORT, {"algorithm": "exact"}])
def test_an_order_that_is_too_dear_has_both_prices(tmp_path, options):
    instance = with_far(far={"skip_cost": 12.5})
    plan = solve(instance, **options)
    assert plan.reasons == {
        "far": "skip_cost: serving it would add 16, and leaving it out costs 12.50"
    }
    write_plan(plan, instance, tmp_path / "plan.json")
    assert (
        read_plan(tmp_path / "plan.json", instance).reasons
        == check(instance, plan).reasons
        == plan.reasons
    )


class Short(rules.Rule):
    def on_finish(self, state, route):
        route.require_at_most(route.distance, 10)


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        (
            {"van": {"capacity": 5}, "far": {"demand": 2}},
            "capacity: at best, route 1 (van) carries 6, over 5",
        ),
        (
            {"far": {"deadline": 8}},
            "deadline: at best, route 1 (van) starts to serve customer far at 9",
        ),
        (
            {"depot": {"capacity": 5}, "far": {"demand": 2}},
            "depot capacity: at best, d sends out 6",
        ),
        ({"van": {"floor": Floor(2, 2)}, "far": {"items": [Item(3, 1)]}}, "loading:"),
        ({"rules": [Short()]}, "Short: at best, route 1 (van) comes to 18, over 10"),
    ],
)
def test_an_impossible_order_names_the_rule_of_its_best_insertion(fields, said):
    assert solve(with_far(**fields), **SHORT).reasons["far"].startswith(said)


def test_both_ends_of_a_shipment_have_one_and_a_groups_others_none():
    customers = [Customer(name, x, 0, group="g") for name, x in (("home", 1), ("locker", 2))]
    customers += [Customer("mill", 5, 0), Customer("bakery", 6, 0)]
    shipments = [Shipment("mill", "bakery", 1, skip_cost=3)]
    plan = solve(
        Instance([Depot("d", 0, 0)], customers, [VehicleType("van")], shipments=shipments), **SHORT
    )
    why = "skip_cost: serving it would add 10, and leaving it out costs 3"
    assert plan.reasons == {"mill": why, "bakery": why}
