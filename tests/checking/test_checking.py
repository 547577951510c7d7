from itertools import permutations
from statistics import NormalDist

import numpy as np
import pytest
from known_cases import CASES, OPTIMA, edges, load_case, optimal_plan

from gpusolve import (
    InputError,
    Instance,
    Plan,
    Position,
    Route,
    Stop,
    Traffic,
    VehicleType,
    check,
    read_plan,
    simulate,
)
from gpusolve.checking import obstacles
from gpusolve.checking.legs import leg_time, leg_times, times_by_period
from gpusolve.checking.trips import drive

TEAMS = [{"id": "red", "cost_per_time": 2}, {"id": "blue", "cost_per_time": 3}]
FLOOR = {"floor": {"width": 4, "length": 2}}
BOX = {"items": [{"width": 2, "length": 2}]}


def line(a=None, b=None, van=None, depot=None, **fields):
    """The depot d at 0, the customers a at 10 and b at 30, and a second depot e at 100."""
    parts = {
        "depots": [{"id": "d", "x": 0, "y": 0} | (depot or {}), {"id": "e", "x": 100, "y": 0}],
        "customers": [
            {"id": "a", "x": 10, "y": 0, "demand": 1} | (a or {}),
            {"id": "b", "x": 30, "y": 0, "demand": 2} | (b or {}),
        ],
        "vehicles": [{"id": "van", "depot": "d"} | (van or {}), {"id": "spare", "count": 0}],
    }
    return Instance(**parts | fields)


def route(*stops, start="d", end="d", day=None):
    visits = tuple(Stop(stop) if isinstance(stop, str) else stop for stop in stops)
    return Route("van", start, end, visits, day)


def loaded(x_of_b):
    return route(Stop("a", items=(Position(0, 0),)), Stop("b", items=(Position(x_of_b, 0),)))


BOTH = route("a", "b")
CHANGE = route(Stop("a", "red"), Stop("b", "blue"))


@pytest.mark.parametrize("name", OPTIMA)
def test_every_term_of_a_proven_plan_is_reproduced(name):
    plan = read_plan(CASES / "optima" / f"{name}.plan.json", load_case(name))
    assert plan.violations == ()
    assert plan.feasible
    terms = {"skipped": 0, "working": 0} | optimal_plan(name)["terms"]
    assert plan.terms == pytest.approx(terms, rel=1e-12)
    assert plan.objective == pytest.approx(optimal_plan(name)["objective"], rel=1e-12)


@pytest.mark.parametrize(
    ("changes", "routes", "rule", "words"),
    [
        ({}, [route("a")], "unserved", "customer b"),
        ({}, [BOTH, route("a")], "visits", "customer a"),
        ({}, [BOTH, route()], "stops", "route 2"),
        ({}, [route("a", "b", day=2)], "days", "day 2"),
        ({}, [route("a", "b", end="e")], "depot", "ends at e"),
        ({}, [route("a", "b", start="e", end="e")], "depot", "starts at e"),
        ({"destinations": [{"id": "h", "x": 0, "y": 0}]}, [BOTH], "destinations", "not at h"),
        ({"van": {"capacity": 2}}, [BOTH], "capacity", "carries 3, over 2; customers a, b"),
        ({"depot": {"capacity": 2}}, [route("a"), route("b")], "depot capacity", "customers a, b"),
        ({"van": {"count": 1}}, [route("a"), route("b")], "count", "customer b"),
        ({"van": {"count": 2}, "use_all_vehicles": True}, [BOTH], "use_all_vehicles", "van"),
        ({"van": {"max_duration": 59.99999}}, [BOTH], "max_duration", "takes 60"),
        ({"a": {"ready": 20}, "b": {"deadline": 39}}, [BOTH], "deadline", "customer b at 40"),
        ({"a": {"ready": 20, "max_ride": 59}}, [BOTH], "max_ride", "customer a a ride of 60"),
        ({"a": {"vehicles": ["spare"]}}, [BOTH], "vehicles", "customer a"),
        ({"van": {"banned_arcs": [["a", "b"]]}}, [BOTH], "banned_arcs", "from a to b"),
        ({"van": {"banned_arcs": [["d", "b"]]}, "teams": TEAMS}, [CHANGE], "banned_arcs", "d to b"),
        ({"teams": TEAMS}, [BOTH], "teams", "no team for customers a, b"),
        ({"teams": TEAMS, "b": {"team_service": {"red": 1}}}, [CHANGE], "team_service", "blue"),
        ({"days": 2, "a": {"patterns": [[1, 2]]}}, [BOTH], "patterns", "customer a"),
        ({"a": BOX, "van": FLOOR}, [BOTH], "loading", "does not place the items of customer a"),
        ({"a": BOX, "b": BOX, "van": FLOOR}, [loaded(1.9)], "loading", "overlap"),
        ({"a": BOX, "b": BOX, "van": FLOOR}, [loaded(2.1)], "loading", "stick out"),
        (
            {"van": {"max_duration": 66}, "uncertainty": {"cv": 0.1, "confidence": 0.95}},
            [BOTH],
            "max_duration",
            "takes 60 plus 6.154479",
        ),
    ],
)
def test_a_broken_rule_is_named(changes, routes, rule, words):
    plan = check(line(**changes), Plan(tuple(routes)))
    (violation,) = plan.violations
    assert not plan.feasible
    assert violation.startswith(f"{rule}: ")
    assert words in violation


@pytest.mark.parametrize(
    ("changes", "routes"),
    [
        ({"van": {"max_duration": 60 - 5e-7, "capacity": 3}, "b": {"deadline": 30}}, [BOTH]),
        ({"van": {"banned_arcs": [["b", "a"]]}}, [BOTH]),
        ({"a": BOX, "b": BOX, "van": FLOOR}, [loaded(2)]),
        ({"a": BOX}, [BOTH]),
        ({"days": 2, "depot": {"capacity": 2}}, [route("a", day=1), route("b", day=2)]),
    ],
)
def test_a_rule_that_is_just_met_holds(changes, routes):
    assert check(line(**changes), Plan(tuple(routes))).violations == ()


def test_a_change_of_team_goes_by_the_depot():
    a, b = {"team_service": {"red": 5}}, {"service": 1, "due": 50, "late_cost": 4}
    plan = check(line(a, b, teams=TEAMS), Plan((CHANGE,)))
    assert [stop.arrival for stop in plan.routes[0].stops] == [10, 55]
    assert [plan.terms[name] for name in ("travel", "labour", "lateness")] == [80, 13, 24]


def test_a_stated_price_is_ignored_and_the_run_is_kept():
    plan = check(line(), Plan((route("a"),), feasible=True, objective=1, run={"seed": 4}))
    assert (plan.feasible, plan.objective, plan.unserved) == (False, 20, ("b",))
    assert plan.run == {"seed": 4}


def test_idle_vehicles_count_in_the_spread_of_use():
    instance = line(vehicles=[{"id": "van", "count": 3, "capacity": 4}])
    plan = check(instance, Plan((route("a"), route("b"))))
    assert plan.terms["imbalance"] == pytest.approx(0.25)
    assert plan.use_variance == pytest.approx(np.var([0.25, 0.5, 0], ddof=1))


@pytest.mark.parametrize("stop", [Stop("z"), Stop("d"), Stop("a", "green")])
def test_an_unknown_id_is_bad_input(stop):
    with pytest.raises(InputError, match=r"routes\[0\]\.stops\[1\]: the instance has no"):
        check(line(), Plan((route("b", stop),)))


@pytest.mark.parametrize(
    ("fifo", "departure", "arrival"),
    [(False, 0, 20), (False, 10 - 1e-7, 20), (True, 0, 15), (True, 8, 17 + 2 * 4)],
)
def test_traffic_prices_a_leg(fifo, departure, arrival):
    instance = line(traffic=Traffic(ends=(10, 17), factors=(2, 1, 4), fifo=fifo))
    (trip,) = drive(instance, [route("a")], departure)
    assert trip.stops[0].arrival == pytest.approx(arrival)


@pytest.mark.parametrize("name", ["traffic", "fifo", "windows"])
def test_legs_in_bulk_equal_legs_one_by_one(name):
    instance, random = load_case(name), np.random.default_rng(1)
    vehicle = instance.vehicles[0]
    origins, targets = random.integers(len(instance.places), size=(2, 200))
    starts = random.integers(250, size=200)
    legs = zip(times_by_period(instance, origins, targets), starts, strict=True)
    expected = [leg_time(instance.traffic, leg, vehicle.speed, start) for leg, start in legs]
    assert leg_times(instance, vehicle, origins, targets, starts).tolist() == expected
    assert leg_times(instance, vehicle, origins[0], targets[0], starts[0]) == expected[0]


def test_the_simulated_share_is_the_normal_probability_and_is_seeded():
    instance = line(van={"max_duration": 70}, uncertainty={"cv": 0.25, "confidence": 0.8})
    first, again, other = (simulate(instance, Plan((BOTH,)), 150_000, seed) for seed in (1, 1, 2))
    expected = NormalDist(60, 0.25 * (10**2 + 20**2 + 30**2) ** 0.5).cdf(70)
    assert first.routes[0].on_time_share == pytest.approx(expected, abs=0.004)
    assert first == again != other


def test_a_simulated_vehicle_still_waits():
    uncertainty = {"cv": 0.1, "confidence": 0.5}
    instance = line(b={"ready": 500}, van={"max_duration": 533}, uncertainty=uncertainty)
    (simulated,) = simulate(instance, Plan((BOTH,)), 50_000).routes
    assert simulated.on_time_share == pytest.approx(NormalDist().cdf(1), abs=0.007)


@pytest.mark.parametrize("name", [*OPTIMA, *edges(0)])
def test_a_feasible_instance_has_no_obstacle(name):
    assert obstacles(load_case(name)) == []


@pytest.mark.parametrize(("name", "row"), edges(1).items())
def test_an_infeasible_edge_case_has_its_obstacle(name, row):
    (proof,) = obstacles(load_case(name))
    assert row["message_names"] in proof


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"van": {"max_duration": 59}}, "max_duration if it serves customer b"),
        ({"b": {"max_ride": 29}}, "max_ride of customer b"),
        ({"b": {"deadline": 29}, "distance": "round"}, "deadline of customer b"),
        ({"b": {"vehicles": ["spare"]}}, "count is 0"),
        ({"depot": {"capacity": 1.5}}, "every depot that may serve customer b"),
        ({"a": {"items": BOX["items"] * 2}, "b": BOX, "van": FLOOR | {"count": 1}}, "total area"),
        ({"van": {"count": 3}, "use_all_vehicles": True}, "3 routes are required"),
    ],
)
def test_obstacles_are_found(changes, words):
    (proof,) = obstacles(line(**changes))
    assert words in proof


def test_rounding_can_make_a_detour_quicker():
    instance = Instance.from_arrays([[0, 0], [1.4, 0], [2.8, 0]], deadline=2, distance="round")
    assert obstacles(instance) == []


@pytest.mark.parametrize("seed", range(40))
def test_limits_that_some_tour_meets_exactly_are_no_obstacle(seed):
    random = np.random.default_rng(seed)
    matrices = random.integers(1, 10, (3, 5, 5)) ** 3
    traffic = Traffic((200,), matrices=tuple(matrices[1:]), fifo=seed % 4 == 1)
    fields = {"distance": matrices[0], "service": 3, "traffic": traffic if seed % 2 else None}
    free = Instance.from_arrays(vehicles=[VehicleType("van", speed=2)], **fields)
    tours = [route(*order, start="0", end="0") for order in permutations("1234")]
    best = min(drive(free, tours), key=lambda trip: trip.duration)
    arrivals = np.array([stop.arrival for stop in sorted(best.stops, key=lambda s: s.customer)])
    tight = Instance.from_arrays(
        vehicles=[VehicleType("van", speed=2, max_duration=best.duration)],
        deadline=arrivals,
        max_ride=best.duration - arrivals,
        **fields,
    )
    assert check(tight, Plan((best.route,))).feasible
    assert obstacles(tight) == []
