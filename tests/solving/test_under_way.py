"""Planning again leaves the past and the locks alone, and finds the best of what is left."""

import random

import pytest
from days_under_way import (
    Day,
    best_of_the_rest,
    broken_promises,
    moved,
    one_day_features,
    random_day,
)
from msgspec.structs import replace as changed

from gpusolve import (
    Break,
    Customer,
    Depot,
    InputError,
    Instance,
    Plan,
    Reloads,
    Route,
    Stop,
    VehicleType,
    check,
    replace,
    solve,
)
from gpusolve.backends import open_backend
from gpusolve.backends.mirror import Mirror
from gpusolve.search import orders

SHORT = {"backend": "numpy", "generations": 2, "population": 1, "improve_steps": 8}


def on_a_line(*customers, **van):
    """Each customer is a position, or one with its fields."""
    pairs = (each if isinstance(each, tuple) else (each, {}) for each in customers)
    places = [Customer(str(x), x, 0, **fields) for x, fields in pairs]
    return Instance([Depot("d", 0, 0)], places, [VehicleType("van", **van)])


def plan_of(*routes, **fields):
    def stop(each):
        return each if isinstance(each, Stop) else Stop(str(each))

    return Plan(tuple(Route("van", "d", "d", tuple(map(stop, each)), **fields) for each in routes))


def stops(plan):
    return {route.label: [int(stop.customer) for stop in route.stops] for route in plan.routes}


def assert_kept(day, **options):
    plan = solve(day.instance, **day.options, **SHORT | options)
    assert not list(broken_promises(day, plan))
    assert set(plan.run["moved"]) == moved(day.old, plan)
    assert check(day.instance, Plan(plan.routes)).objective == plan.objective
    if plan.feasible and not day.instance.teams:  # The search priced it as the checker does.
        assert plan.run["history"][-1][2] == pytest.approx(plan.objective, rel=1e-6)
    return plan


def slow_from(first, count):
    return [pytest.param(n, marks=[pytest.mark.slow] * (n >= first)) for n in range(count)]


@pytest.mark.parametrize("seed", slow_from(6, 24))
def test_nothing_fixed_ever_changes(seed):
    assert_kept(random_day(seed, 10, one_day_features(seed)), seed=seed)


@pytest.mark.parametrize("seed", range(3))
def test_locks_hold_over_several_days(seed):
    assert_kept(random_day(seed, 10, ("days", "patterns", "counts", "skips")))


@pytest.mark.parametrize(
    "method",
    [
        {"population": 3, "parameters": {"islands": 1}},
        {"population": 2, "parameters": {"islands": 2, "crossover_interval": 1}},
        {"algorithm": "pso", "population": 3},
        pytest.param({"algorithm": "de", "population": 32}, marks=pytest.mark.slow),
    ],
)
def test_patches_and_crossings_ask_too(method):
    assert_kept(random_day(1, 12, ("reloads", "pickups")), improve_steps=3, **method)


@pytest.mark.slow
def test_the_kernels_agree_with_their_twins(monkeypatch):
    monkeypatch.setattr(orders, "_FEW_POSITIONS", 0)
    day = random_day(3, 20, ("windows", "reloads", "releases", "skips", "shipments", "pickups"))
    mirror = Mirror(open_backend("cpu", threads=1))
    assert_kept(day, backend=mirror, improve_steps=25)
    assert mirror.compared["improve"] and mirror.compared["insert_orders"] == 2


def tiny_day(seed):
    """Six orders for three vans. Five are in a poor plan."""
    rng = random.Random(seed)
    reloads = Reloads(("d",), time=2) if seed % 4 == 3 else None
    customers = []
    for number in range(5 if reloads else 6):
        fields = {rng.choice(["demand", "pickup"]): rng.randint(1, 4), "service": 3}
        fields |= rng.choice([{}, {}, {"deadline": 110}, {"skip_cost": 25}])
        customers.append(
            Customer(f"c{number}", rng.randint(-20, 20), rng.randint(-20, 20), **fields)
        )
    now = rng.uniform(5, 45)
    customers[-1] = changed(customers[-1], release=now * rng.randrange(2))
    van = VehicleType("van", count=3, capacity=12, fixed_cost=10, latest_start=99, reloads=reloads)
    instance = Instance([Depot("d", 0, 0)], customers, [van])
    planned = [Stop(each.id, locked=rng.random() < 0.2) for each in customers[:-1]]
    routes = [
        Route("van", "d", "d", tuple(planned[:3]), departure=0, label="a"),
        Route("van", "d", "d", tuple(planned[3:]), departure=rng.choice([0, now]), label="b"),
    ]
    first = check(instance, Plan(tuple(routes))).routes[0].stops[0]
    if first.finish + 2 < now:
        late = changed(planned[0], done_at=first.finish + 2)
        routes[0] = changed(routes[0], stops=(late, *planned[1:3]))
    return Day(instance, check(instance, Plan(tuple(routes))), now, rng.choice([0, 8]))


@pytest.mark.parametrize("seed", slow_from(2, 8))
def test_a_tiny_day_reaches_the_optimum_of_what_is_left(seed):
    day = tiny_day(seed)
    plan = assert_kept(day, generations=8, improve_steps=12)
    assert plan.feasible
    value = plan.objective + day.move_cost * len(plan.run["moved"])
    assert value == pytest.approx(best_of_the_rest(day))


def test_the_clock_goes_on_from_done_at_and_forgives_what_is_past():
    instance = on_a_line((2, {"deadline": 1}), (4, {"deadline": 1}), (6, {"deadline": 31}))
    plan = check(instance, plan_of([2, Stop("4", done_at=30), 6]))
    assert [stop.finish for stop in plan.routes[0].stops] == [2, 30, 32]
    assert plan.violations == (
        "deadline: route 1 (van) starts to serve customer 6 at 32, after 31",
    )


def test_a_delay_sends_another_van_for_what_it_would_miss():
    instance = on_a_line(2, 4, (-6, {"deadline": 40}), latest_start=50)
    plan = solve(instance, start_from=plan_of([Stop("2", done_at=30), 4, -6]), now=31, **SHORT)
    assert plan.feasible and stops(plan) == {"1": [2, 4], None: [-6]}
    assert plan.routes[1].departure == 31 and plan.run["moved"] == ["-6"]


def test_done_at_is_kept_without_now():
    plan = solve(on_a_line(2, 4, 9), start_from=plan_of([9, Stop("2", done_at=20)], [4]), **SHORT)
    assert stops(plan)["1"][:2] == [9, 2] and plan.routes[0].stops[1].done_at == 20


def test_a_break_that_has_begun_stays_and_another_is_not_put_in_the_past():
    instance = on_a_line(10, (20, {"ready": 45}), 30, breaks=[Break(5, 60, 10)])
    for planned, expected in (8, 8), (50, pytest.approx(24)):
        old = plan_of([10, 20, 30], breaks=(planned,))
        assert solve(instance, start_from=old, now=24, generations=0, backend="numpy").feasible
        plan = solve(instance, start_from=plan_of([10, 20], breaks=(planned,)), now=24, **SHORT)
        assert plan.feasible and plan.routes[0].breaks == (expected,)


@pytest.mark.parametrize(("release", "feasible"), [(0, False), (50, True)])
def test_a_route_that_is_over_goes_out_again_only_after_now(caplog, release, feasible):
    instance = on_a_line(2, (4, {"release": release}), count=1, reloads=Reloads(("d",)))
    plan = solve(instance, start_from=plan_of([2]), now=50, **SHORT)
    assert plan.feasible == feasible and "give a type a latest_start" in caplog.text
    if feasible:
        assert plan.routes[0].stops[1].reload == "d"
    else:
        assert plan.violations[0].startswith("unserved") and plan.reasons["4"].startswith(
            "departure:"
        )


@pytest.mark.parametrize(("move_cost", "routes"), [(3, 1), (5, 2)])
def test_a_move_must_pay_for_itself(move_cost, routes):
    plan = solve(on_a_line(2, 4, 6), start_from=plan_of([4, 6], [2]), move_cost=move_cost, **SHORT)
    assert len(plan.routes) == routes and plan.objective == 8 + 4 * routes
    assert plan.run["moved"] == ["2"] * (routes == 1)


def test_routes_keep_their_names_and_a_new_one_takes_no_old_name():
    instance = on_a_line(*((x, {"demand": 1}) for x in (2, 3, -7, -8)), capacity=2)
    plan = solve(instance, start_from=plan_of([5], [2, 3]), **SHORT)
    assert {label: sorted(each) for label, each in stops(plan).items()} == {
        "2": [2, 3],
        "3": [-8, -7],
    }


def test_a_checkpoint_is_of_one_day_under_way(tmp_path):
    options = {"start_from": plan_of([4, 2, 6]), "checkpoint": tmp_path / "run", **SHORT}
    first = solve(on_a_line(2, 4, 6), now=1, **options)
    assert solve(on_a_line(2, 4, 6), now=1, **options).routes == first.routes
    with pytest.raises(InputError, match="another day under way"):
        solve(on_a_line(2, 4, 6), now=5, **options)


DONE, LOCKED = Stop("2", done_at=9), Stop("2", locked=True)


@pytest.mark.parametrize(
    ("old", "options", "said"),
    [
        (None, {"now": 5}, "now needs the plan that is being driven"),
        (None, {"move_cost": 5}, "move_cost needs the plan"),
        (plan_of([2]), {"now": "noon"}, "now must be a number of 0 or more, or a time of day"),
        (plan_of([2]), {"move_cost": -1}, "move_cost must be a number of 0 or more"),
        (plan_of([DONE]), {"now": 5}, r"customer 2 is done at 9, which is after now \(5\)"),
        (plan_of([DONE, Stop("4", done_at=7)]), {}, "customer 4 at 7, before customer 2 at 9"),
        (plan_of([DONE], departure=10), {}, "before it leaves at 10"),
        (plan_of([2, Stop("7", locked=True)]), {}, "customer 7 is locked, but the instance no"),
        (plan_of([2, Stop("7", done_at=3)]), {}, "customer 7 is done, but the instance no"),
        (plan_of([LOCKED], [2]), {}, "the plan has 2 stops for it"),
        (plan_of([2], [4], [6]), {"now": 1}, "route 3 has left, but the instance has no vehicle"),
        (plan_of([LOCKED]), {"algorithm": "sa"}, "locked: this method cannot keep to"),
        (plan_of([2]), {"now": 1, "improve_steps": 0}, "now: this method cannot keep to"),
    ],
)
def test_what_cannot_be_honoured_is_named(old, options, said):
    with pytest.raises(InputError, match=said):
        solve(on_a_line(2, 4, 6, count=2), start_from=old, backend="numpy", **options)


def test_now_is_for_one_day():
    with pytest.raises(InputError, match="now needs an instance of one day"):
        solve(replace(on_a_line(2), days=2), start_from=plan_of([2]), now=1, **SHORT)
