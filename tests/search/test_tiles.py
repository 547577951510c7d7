"""Steps on tiles: which instances take them, that they match their twins, and that narrow numbers
never decide."""

import random

import numpy as np
import pytest
from random_instances import random_instance

from gpusolve import Customer, Depot, Instance, VehicleType, replace, solve
from gpusolve.backends import compiler, open_backend
from gpusolve.backends.mirror import Mirror
from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.route.pricing import survey
from gpusolve.cpu_fallback.step import stay
from gpusolve.cpu_fallback.tiles.cut import Tile, choose_customers
from gpusolve.cpu_fallback.tiles.tails import TailExchange
from gpusolve.instances import generate
from gpusolve.problem import problem as problem_module
from gpusolve.problem import tuning
from gpusolve.problem.arithmetic import NEVER, energy
from gpusolve.problem.first_plan import first_plan_keys
from gpusolve.problem.problem import Problem
from gpusolve.problem.randomness import Dice

STAY = {"generations": 2, "population": 1, "improve_steps": 130}


def mirrored(instance, backend, **sizes):
    assert Problem(instance).screens
    mirror = Mirror(backend)
    solve(instance, backend=mirror, **STAY | sizes)
    return mirror.compared


def first_plan(instance):
    problem = Problem(instance)
    return RowPlan.of(problem.tables, first_plan_keys(problem))


def with_types(instance, **changes):
    return replace(instance, vehicles=[replace(kind, **changes) for kind in instance.vehicles])


def uneven_fleet():
    instance = generate("cvrp", 90, 3)
    small = replace(instance.vehicles[0], fixed_cost=30)
    large = replace(small, id="large", capacity=2 * small.capacity, fixed_cost=70, open=True)
    return replace(instance, vehicles=[small, large])


def fine_loads():
    instance, draw = generate("cvrp", 90, 4), random.Random(4).random
    customers = [replace(each, demand=each.demand * draw()) for each in instance.customers]
    return replace(instance, customers=customers)


def cheaper_vans():
    instance = uneven_fleet()
    small, large = instance.vehicles
    return replace(instance, vehicles=[replace(small, cost_per_distance=0.4), large])


KINDS = {
    "rates that differ": cheaper_vans,
    "one-way matrix": lambda: random_instance(1, 80, ("matrix",)),
    "depots and durations": lambda: random_instance(2, 80, ("depots", "max_duration")),
    "travel times": lambda: random_instance(3, 80, ("windows", "travel_time", "start_time")),
    "uneven fleet": uneven_fleet,
    "fine loads": fine_loads,
    "paid by time": lambda: with_types(generate("windows", 80, 5), cost_per_time=2),
}


@pytest.mark.parametrize("family", ["cvrp", "windows"])
def test_a_stay_matches_its_twin(family):
    assert mirrored(generate(family, 90, 1), open_backend("cpu"))["improve"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_tile_matches_its_twin(kind, monkeypatch):
    for module in (tuning, stay):  # Many more exchanges than a short run would have.
        monkeypatch.setattr(module, "EXCHANGE_SHARE", 128)
    assert mirrored(KINDS[kind](), open_backend("cpu"))["improve"]


@pytest.mark.slow
def test_children_of_a_large_plan_match_their_twins(monkeypatch):
    monkeypatch.setattr(problem_module, "MOST_VISITS_HELD_WHOLE", 100)
    sizes = {"population": 32, "improve_steps": 8}
    assert mirrored(generate("windows", 150, 2), open_backend("cpu"), **sizes)["merge"]


@pytest.mark.slow
@pytest.mark.skipif("march" not in compiler.NATIVE, reason="the flag is for x86")
def test_vectors_and_the_plain_path_give_one_plan(monkeypatch):
    def routes():
        compiler.build_library.cache_clear()
        instance = generate("windows", 150, 3)
        return solve(instance, backend=open_backend("cpu", threads=1), generations=5).routes

    with_vectors = routes()
    monkeypatch.setenv("GPUSOLVE_CXXFLAGS", "-mno-avx2")
    assert routes() == with_vectors
    compiler.build_library.cache_clear()


@pytest.mark.parametrize(
    ("features", "screens"),
    [
        ((), True),
        (("depots", "windows", "matrix", "travel_time", "counts"), True),
        (("lateness",), False),
        (("destinations",), False),
        (("duration",), False),
    ],
)
def test_tiles_are_for_what_their_screen_sees(features, screens):
    assert Problem(random_instance(1, 30, features)).screens == screens


@pytest.mark.parametrize("seed", range(3))
def test_a_tile_holds_its_routes_whole_and_prices_their_changes(seed):
    instance = generate("cvrp", 300, seed)
    # A far depot, whose legs alone would take all of a narrow number's range.
    plan = first_plan(replace(instance, depots=[replace(instance.depots[0], x=1e5)]))
    tile = Tile(plan, choose_customers(plan, 17 * seed), 0)
    assert len(tile.stops) <= tuning.TILE_NODES and len(tile.rings) <= tuning.TILE_ROUTES
    assert [tile.stops_of(ring) for ring in tile.rings] == [plan.routes[s] for s in tile.slots]

    route = max(range(len(tile.rings)), key=lambda route: len(tile.rings[route]))
    ring = tile.rings[route]
    swapped = [{ring[1]: ring[-1], ring[-1]: ring[1]}.get(node, node) for node in ring]
    trial = plan.copy()
    trial.assign(tile.slots[route], tile.stops_of(swapped))
    after, before = (tile.costs[each, np.roll(each, -1)].sum() for each in (swapped, ring))
    exact = (survey(trial)[0] - survey(plan)[0])[0] >> tile.shift
    assert tile.costs[0, tile.customers - 1] > 500 and abs(after - before - exact) <= 4


def test_an_exchange_is_estimated_at_its_price():
    plan, draw, priced = first_plan(generate("cvrp", 60, 1)), random.Random(1), 0
    for _ in range(100):
        exchange = TailExchange.draw(plan, list(range(60)), Dice(draw.getrandbits(32)), 0)
        if (estimate := exchange.estimate(plan, 1000)) != NEVER:
            trial, priced = plan.copy(), priced + 1
            for visit, route in zip(exchange[:2], exchange.routes(plan), strict=False):
                trial.assign(plan.slot_of[visit], route)
            assert estimate == energy(survey(trial)[0] - survey(plan)[0], 1000)
    assert priced > 30


def test_an_excess_too_small_for_the_screen_is_still_refused():
    """Two of these loads pass the capacity by a part in a million, and differ by as little."""
    customers = [
        Customer(f"c{k}", 100 + k % 5, k // 5, demand=500 + k / 1000) for k in range(1, 21)
    ]
    van = VehicleType("van", capacity=1000)
    instance = Instance(depots=[Depot("d", 0, 0)], customers=customers, vehicles=[van])
    plan = solve(instance, backend="cpu", generations=20, improve_steps=200)
    assert plan.feasible and len(plan.routes) == 20


def test_rivals_resume_as_if_never_stopped(tmp_path):
    instance, sizes = generate("cvrp", 60, 2), {"generations": 30, "improve_steps": 40}
    whole = solve(instance, backend="cpu", threads=1, **sizes)
    kept = {"backend": "cpu", "threads": 1, "checkpoint": tmp_path / "run.npz"} | sizes
    solve(instance, callback=lambda progress: progress.generation == 13, **kept)
    resumed = solve(instance, **kept)
    assert whole.run["population"] == 8 and whole.run["operators"]["crossover"]["tried"]
    assert (resumed.routes, resumed.run["operators"]) == (whole.routes, whole.run["operators"])


@pytest.mark.parametrize(("stops", "screens"), [(3, False), (8, True)])
def test_a_large_instance_of_very_short_routes_takes_no_step_on_a_tile(stops, screens):
    instance = generate("cvrp", 500, 1)
    mean = np.mean([each.demand for each in instance.customers])
    assert Problem(with_types(instance, capacity=float(stops * mean))).screens == screens
