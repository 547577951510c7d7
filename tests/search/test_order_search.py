"""Under random combinations of old and new features, kernels, twins and checker agree."""

import random
from itertools import permutations, product

import numpy as np
import pytest
from known_cases import load_case
from msgspec.structs import replace as changed
from random_instances import random_features
from random_orders import ORDER_FEATURES, planted_orders, random_order_features

from gpusolve import (
    Customer,
    Depot,
    Evaluator,
    InputError,
    Instance,
    Plan,
    Route,
    Stop,
    VehicleType,
    check,
    replace,
    solve,
)
from gpusolve.algorithms import PRESETS
from gpusolve.backends import open_backend
from gpusolve.backends.mirror import Mirror
from gpusolve.model.parts import Break, Reloads

SEED = 3  # One instance for many tests is compiled once.
ISLANDS = {"population": 2, "parameters": {"islands": 2, "crossover_interval": 1}}
PATCHES = {"population": 4, "parameters": {"islands": 1}}
SHORT = {"generations": 3, "improve_steps": 8}
# Routes are priced by joining summaries in the first, and by timing them whole in the second.
JOINED = (
    *("depots", "mixed_fleet", "windows", "access", "skips", "groups", "reloads", "shipments"),
    *("backhauls", "kinds", "own_ends", "free_departure", "releases", "wages", "limits"),
)
REDRIVEN = ("teams", "lateness", "fifo", "patterns", "depot_capacity", *ORDER_FEATURES)


def features_of(seed):
    old = random_features(seed, (0, 0.1, 0.25)[seed % 3])
    return old + random_order_features(seed, (0.3, 0.15, 0.4, 0.2)[seed % 4])


def stops_of(plan):
    return sorted([(s.customer, s.reload or "") for s in route.stops] for route in plan.routes)


@pytest.mark.parametrize("seed", range(80))
def test_the_twins_price_any_keys_as_the_checker_does(seed):
    instance, plan = planted_orders(seed, 4 + seed % 12, features_of(seed))
    assert plan.feasible, plan.violations
    evaluator, rng = Evaluator(instance, "numpy"), np.random.default_rng(seed)
    rows = np.tile(evaluator.encode(plan), (16, 1))
    is_redrawn = rng.random(rows.shape) < np.linspace(0, 1, len(rows))[:, None] ** 3
    rows[is_redrawn] = rng.random(is_redrawn.sum())
    plans, fitness = list(map(evaluator.decode, rows)), evaluator.evaluate(rows)
    assert stops_of(plans[0]) == stops_of(plan)
    assert plans[0].feasible, plans[0].violations
    for each, value in zip(plans, fitness, strict=True):
        assert each.feasible == (value == pytest.approx(each.objective, rel=1e-7)), each.violations


@pytest.mark.slow
@pytest.mark.parametrize(
    ("backend", "seed", "features"), [("cpu", SEED, JOINED), ("emulated", 2, REDRIVEN)]
)
def test_the_kernels_match_their_twins(backend, seed, features):
    mirror = Mirror(open_backend(backend, threads=3))
    instance, plan = planted_orders(seed, 24, features)
    assert instance.shipments
    own = {"generations": 1, "improve_steps": 4} if features is REDRIVEN else {}
    for start in None, plan:
        solve(instance, backend=mirror, start_from=start, **SHORT | ISLANDS | own)
    assert mirror.compared["improve"] and mirror.compared["graft"]


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["ga", "pso", "de"])
def test_each_algorithm_improves_on_the_planted_plan(algorithm):
    instance, planted = planted_orders(SEED, 24, JOINED)
    mirror = Mirror(open_backend("cpu", threads=3))
    solve(
        instance, algorithm=algorithm, backend=mirror, population=4, generations=2, improve_steps=3
    )
    sizes = {"population": 4, "generations": 40, "improve_steps": 100}
    plan = solve(instance, algorithm=algorithm, backend="cpu", **sizes)
    assert plan.feasible and plan.objective < planted.objective
    assert plan.run["history"][-1][2] == pytest.approx(plan.objective, rel=1e-7)


@pytest.mark.slow
def test_patches_carry_choices_shipments_and_reloads():
    mirror = Mirror(open_backend("emulated"))
    solve(planted_orders(1, 33, JOINED)[0], backend=mirror, **SHORT | PATCHES)
    assert mirror.compared["merge"] and mirror.compared["time_routes"]


def lone_route(customers, **vehicle):
    van = VehicleType("van", count=1, **vehicle)
    instance = Instance(depots=[Depot("d", 0, 0)], customers=customers, vehicles=[van])
    plan = solve(instance, backend="numpy", generations=2, improve_steps=5)
    assert plan.feasible
    (route,) = plan.routes
    return route


def test_a_route_leaves_as_late_as_saves_waiting():
    customers = [Customer("a", 10, 0, deadline=50), Customer("b", 20, 0, ready=100, deadline=110)]
    route = lone_route(customers, latest_start=500, cost_per_duration=1)
    assert (route.departure, route.duration) == (40, 80)


def test_a_break_is_taken_while_the_vehicle_waits_anyway():
    rest = Break(earliest=20, latest=150, duration=30)
    route = lone_route([Customer("a", 10, 0, ready=100, service=60)], breaks=[rest])
    assert (route.breaks, route.duration) == ((20,), 170)


def test_a_route_that_ends_in_time_owes_no_break():
    rest = Break(earliest=20, latest=150, duration=30)
    assert lone_route([Customer("a", 10, 0, ready=100)], breaks=[rest]).breaks == (None,)


@pytest.mark.slow
@pytest.mark.parametrize("skip_cost", [1e4, 1e11])
def test_huge_skip_costs_serve_as_many_as_fit_on_short_routes(skip_cost):
    customers = [Customer(f"c{k}", k + 1, 0, demand=1, skip_cost=skip_cost) for k in range(60)]
    vans = VehicleType("van", count=2, capacity=10)
    instance = Instance(depots=[Depot("d", 0, 0)], customers=customers, vehicles=[vans])
    plan = solve(instance, backend="cpu", generations=60, population=2, improve_steps=300)
    assert plan.feasible and len(plan.unserved) == 40
    assert sum(route.distance for route in plan.routes) == 60


def test_all_may_be_left_out():
    customers = [Customer(name, 100, 0, skip_cost=1) for name in "ab"]
    instance = Instance(depots=[Depot("d", 0, 0)], customers=customers, vehicles=[VehicleType("v")])
    plan = solve(instance, backend="numpy", generations=3, improve_steps=10)
    assert (plan.routes, plan.objective, plan.feasible) == ((), 2, True)
    assert solve(instance, backend="numpy", generations=1, start_from=plan).objective == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "method", [{"algorithm": "sa"}, {"algorithm": "aco"}, *({"preset": name} for name in PRESETS)]
)
def test_other_methods_refuse_a_field_by_name_or_honour_it(method):
    for case, field in ("shipments", "shipments"), ("choices", "skip_cost"), ("reloads", "reloads"):
        with pytest.raises(
            InputError, match=f"{field}: the (preset|algorithm) .* does not support"
        ):
            solve(load_case(case), **method)
    honoured = set(ORDER_FEATURES) - {"skips", "groups", "reloads", "shipments"}
    instance, planted = planted_orders(1, 4, ("depot_capacity", *honoured))
    own = {"parameters": {"moves": 20}} if method.get("algorithm") == "sa" else {}
    plan = solve(instance, backend="numpy", generations=0, start_from=planted, **method | own)
    assert plan.feasible
    assert plan.run["history"][-1][2] == pytest.approx(plan.objective, rel=1e-7)


def test_a_plan_to_encode_must_keep_shipments_and_groups_whole():
    instance, plan = planted_orders(0, 12, ("groups", "shipments"))
    backwards = [changed(route, stops=route.stops[::-1]) for route in plan.routes]
    with pytest.raises(InputError, match="does not carry the shipment"):
        Evaluator(instance, "numpy").encode(changed(plan, routes=tuple(backwards)))
    served = {stop.customer for route in plan.routes for stop in route.stops}
    customers = [
        replace(each, group="g0") if each.id in served and each.group else each
        for each in instance.customers
    ]
    with pytest.raises(InputError, match="customers of group"):
        Evaluator(replace(instance, customers=customers), "numpy").encode(plan)


def two_stores(seed):
    """One van that may reload at either, whose stocks together barely cover the demand."""
    rng = random.Random(seed)
    spots = [(rng.randrange(60), rng.randrange(60)) for _ in range(6)]
    customers = [Customer(f"c{k}", *spots[k], demand=rng.randint(3, 7)) for k in range(4)]
    own = sum(each.demand for each in rng.sample(customers, 2))
    stocks = own, sum(each.demand for each in customers) - own + 1
    depots = [Depot(f"d{k}", *spots[4 + k], capacity=stocks[k]) for k in range(2)]
    van = VehicleType("van", count=1, capacity=9, depot="d0", reloads=Reloads(("d0", "d1")))
    return Instance(depots=depots, customers=customers, vehicles=[van])


@pytest.mark.slow
def test_reloads_draw_on_the_stores_that_have_stock():
    mirror = Mirror(open_backend("cpu", threads=1))
    for instance in map(two_stores, range(12)):
        plans = (
            check(instance, Plan((Route("van", "d0", "d0", stops),)))
            for order in permutations(each.id for each in instance.customers)
            for reloads in product([None], *[[None, "d0", "d1"]] * 3)
            for stops in [tuple(Stop(c, reload=r) for c, r in zip(order, reloads, strict=True))]
        )
        best = min(plan.objective for plan in plans if plan.feasible)
        plan = solve(instance, backend="cpu", generations=30, population=2)
        assert plan.feasible and plan.objective == pytest.approx(best)
        solve(instance, backend=mirror, population=2, **SHORT)
    assert mirror.compared["improve"]
