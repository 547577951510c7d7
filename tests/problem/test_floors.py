"""The least prices, by which a step skips positions and gives up."""

import numpy as np
import pytest

from gpusolve import Customer, Depot, Instance, Objective, Team, VehicleType, replace
from gpusolve.problem.problem import Problem

TRIANGLE = Instance(
    depots=[Depot("d", 0, 0)],
    customers=[Customer("a", 10, 0), Customer("b", 20, 0), Customer("c", 31, 0)],
    vehicles=[VehicleType("van")],
)
# From a to c takes 30 directly, and 2 by way of b.
SHORTCUT = np.array([[0, 9, 9, 9], [9, 0, 1, 30], [9, 1, 0, 1], [9, 30, 1, 0]])


def least_prices(instance):
    problem = Problem(instance)
    prices = problem.fields["least_prices"] / problem.units.cost.scale
    return {each.id: price for each, price in zip(problem.layout.customers, prices, strict=True)}


def with_customers(instance, **fields):
    return replace(instance, customers=[replace(each, **fields) for each in instance.customers])


def test_distance_alone_sets_no_least_price():
    assert least_prices(TRIANGLE) == {"a": 0, "b": 0, "c": 0}


def test_a_visit_costs_at_least_its_cheapest_team():
    teams = [Team("quick", cost_per_time=5), Team("slow", cost_per_time=2)]
    instance = with_customers(replace(TRIANGLE, teams=teams), team_service={"quick": 3, "slow": 7})
    assert least_prices(instance)["a"] == pytest.approx(14)


def test_service_counts_unless_waiting_may_take_it_up():
    timed = with_customers(replace(TRIANGLE, objective=Objective(duration=2)), service=3)
    assert least_prices(timed)["a"] == pytest.approx(6)
    assert least_prices(with_customers(timed, ready=50))["a"] == 0


@pytest.mark.parametrize(
    "fields",
    [{"distance": SHORTCUT}, {"travel_time": SHORTCUT, "objective": Objective(duration=1)}],
)
def test_a_customer_on_a_shortcut_may_lower_the_cost(fields):
    assert least_prices(replace(TRIANGLE, **fields)) == pytest.approx({"a": 0, "b": -8.4, "c": 0})


@pytest.mark.parametrize(("objective", "nearest"), [(Objective(1), "b"), (Objective(0, 1), "c")])
def test_neighbours_follow_time_where_distance_is_free(objective, nearest):
    times = [[0, 9, 9, 9], [9, 0, 8, 1], [9, 8, 0, 8], [9, 1, 8, 0]]
    layout = Problem(replace(TRIANGLE, travel_time=times, objective=objective)).layout
    assert layout.customers[layout.neighbours[layout.place_of["a"], 1]].id == nearest
