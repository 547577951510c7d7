"""What the search derives from an instance before its first step."""

import numpy as np
import pytest

from gpusolve import replace, solve
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer, Depot, VehicleType
from gpusolve.problem.arithmetic import BREACH, overload
from gpusolve.problem.layout import Layout
from gpusolve.search.annealing import window_spread

SMALL = VehicleType("small", capacity=2, cost_per_distance=0.1)
LARGE = VehicleType("large", capacity=6)


def cluster(*vehicles, windows=((0, None),) * 6):
    """Six customers, each 10 from all other places."""
    customers = tuple(
        Customer(f"c{index}", demand=1, ready=ready, deadline=deadline)
        for index, (ready, deadline) in enumerate(windows)
    )
    return Instance(
        depots=(Depot("d"),), customers=customers, vehicles=vehicles, distance=10 - 10 * np.eye(7)
    )


@pytest.mark.parametrize(("count", "expected"), [(None, "small"), (3, "small"), (2, "large")])
def test_the_first_plan_takes_the_cheapest_type_that_can_serve_everyone(count, expected):
    instance = cluster(LARGE, replace(SMALL, count=count))
    plan = solve(instance, backend="numpy", generations=0)
    assert plan.feasible
    assert plan.routes and {route.vehicle for route in plan.routes} == {expected}


@pytest.mark.parametrize(
    ("windows", "expected"),
    [
        ([(0, None)] * 6, 1),
        ([(0, 1000)] * 6, 1),
        ([(50, 50)] * 6, 2),  # 10 of driving, and 10 late
        ([(50, 50)] * 3 + [(90, 90)] * 3, 3.2),  # two at 20, and three at 10 with 30 of waiting
        ([(1000 * hour, 1000 * hour) for hour in range(6)], 8),
    ],
)
def test_windows_put_customers_farther_apart(windows, expected):
    assert window_spread(Layout(cluster(LARGE, windows=windows))) == pytest.approx(expected)


def test_one_large_overload_counts_for_more_than_the_same_load_spread_out():
    none, small, large = overload(np.array([0, BREACH, 4 * BREACH]), 0)
    assert none == 0
    assert large > 8 * small
