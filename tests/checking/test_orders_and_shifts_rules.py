"""The checker on orders and shifts, with places on a line so that each figure is plain to see."""

import numpy as np
import pytest

from gpusolve import InputError, Instance, Plan, Position, Route, Stop, check, simulate
from gpusolve.checking import obstacles
from gpusolve.checking.trips import drive

TEAMS = [{"id": "red"}, {"id": "blue"}]
RELOADS = {"reloads": {"depots": ["d", "e"], "time": 4}}
BOX, FLOOR = {"items": [{"width": 2, "length": 2}]}, {"floor": {"width": 2, "length": 2}}
PAIR = {"pickup": "a", "delivery": "b", "amount": 5}
HOSPITAL = [{"id": "h", "x": 35, "y": 0}]
ONLY_PICKUP = {"demand": 0, "pickup": 1}
NO_DEMAND = {"demand": 0}


def line(a=None, b=None, van=None, d=None, e=None, **fields):
    """The depot d at 0, the customers a at 10 and b at 30, and the depot e at 50."""
    places = [
        ("d", 0, d),
        ("e", 50, e),
        ("a", 10, {"demand": 1} | (a or {})),
        ("b", 30, {"demand": 2} | (b or {})),
    ]
    records = [{"id": name, "x": x, "y": 0} | (more or {}) for name, x, more in places]
    vehicles = [{"id": "van", "depot": "d"} | (van or {})]
    return Instance(
        **{"depots": records[:2], "customers": records[2:], "vehicles": vehicles} | fields
    )


def route(*stops, end="d", **fields):
    return Route(
        "van", "d", end, tuple(Stop(s) if isinstance(s, str) else s for s in stops), **fields
    )


def rest(earliest, latest, duration=7):
    return {"breaks": [{"earliest": earliest, "latest": latest, "duration": duration}]}


def checked(changes, *routes):
    return check(line(**changes), Plan(routes))


BOTH = route("a", "b")
VIA_D, VIA_E = (route("a", Stop("b", reload=depot)) for depot in "de")
IN_KINDS = {"a": {"demand": {"kg": 1, "m3": 4}}, "b": {"demand": {"kg": 2}}}
GROUP = {"a": {"group": "g"}, "b": {"group": "g"}}


@pytest.mark.parametrize(
    ("changes", "routes", "rule", "words"),
    [
        (IN_KINDS | {"van": {"capacity": {"kg": 3, "m3": 3}}}, [BOTH], "capacity", "4 m3, over 3"),
        ({"van": {"capacity": 4}, "a": {"pickup": 3}}, [BOTH], "capacity", "carries 5, over 4"),
        ({"van": {"capacity": 6}, "shipments": [PAIR]}, [BOTH], "capacity", "carries 7, over 6"),
        ({"van": RELOADS | {"capacity": 1}}, [VIA_D], "capacity", "trip 2 of route 1 (van)"),
        ({"van": RELOADS, "e": {"capacity": 1}}, [VIA_E], "depot capacity", "e sends out 2"),
        ({"van": RELOADS, "d": {"capacity": 2}}, [VIA_D], "depot capacity", "d sends out 3"),
        (
            IN_KINDS | {"van": {"capacity": {"kg": 9, "m3": 9}}, "d": {"capacity": {"kg": 2}}},
            [BOTH],
            "depot capacity",
            "3 kg, over 2",
        ),
        ({"shipments": [PAIR]}, [route("b", "a")], "shipments", "to customer b before"),
        ({"shipments": [PAIR]}, [route("a"), route("b")], "shipments", "route 2 (van) delivers"),
        ({"shipments": [PAIR], "van": RELOADS}, [VIA_D], "shipments", "trip 2 of route 1"),
        ({"shipments": [PAIR | {"skip_cost": 1}]}, [route("a")], "shipments", "customers a, b"),
        ({"shipments": [PAIR]}, [], "unserved", "customers a, b"),
        ({"backhauls": True, "a": {"pickup": 1}}, [BOTH], "backhauls", "demand of customer b"),
        ({"backhauls": True, "b": ONLY_PICKUP, "van": RELOADS}, [VIA_D], "backhauls", "no demand"),
        (GROUP, [BOTH], "group", "not customers a, b"),
        (GROUP, [], "group", "no route visits one of group g"),
        (
            {"days": 2, "a": {"skip_cost": 1, "patterns": [[1, 2]]}},
            [BOTH],
            "patterns",
            "customer a",
        ),
        ({"b": {"windows": [[0, 5], [20, 29]]}}, [BOTH], "windows", "customer b at 30"),
        ({"a": {"release": 5}, "b": {"deadline": 34}}, [BOTH], "deadline", "customer b at 35"),
        ({}, [route("a", "b", departure=1)], "departure", "leaves at 1, not at 0"),
        (
            {"van": {"start_time": 2, "latest_start": 4}},
            [route("a", "b", departure=1)],
            "departure",
            "not from 2 to 4",
        ),
        ({"clock_times": True}, [route("a", "b", departure=-5)], "departure", "at -00:05:00"),
        ({"van": {"start_time": 5, "end_time": 64}}, [BOTH], "end_time", "ends at 65"),
        ({"van": {"max_duration": 64}, "b": {"release": 5}}, [BOTH], "max_duration", "takes 65"),
        ({"van": {"end": "e"}}, [BOTH], "end", "ends at d, not at e"),
        ({"van": {"open": True}}, [BOTH], "open", "ends at d"),
        ({}, [route("a", "b", end=None)], "depot", "ends at its last stop"),
        ({"van": {"max_distance": 59}}, [BOTH], "max_distance", "drives 60, over 59"),
        ({"van": {"max_stops": 1}}, [BOTH], "max_stops", "2 stops, over 1; customers a, b"),
        ({}, [VIA_D], "reloads", "its type has no 'reloads'"),
        ({"van": {"reloads": {"depots": ["d"]}}}, [VIA_E], "reloads", "at e, not at d"),
        ({"van": {"reloads": {"depots": ["d"], "most": 0}}}, [VIA_D], "reloads", "over 0"),
        ({"van": RELOADS}, [route(Stop("a", reload="d"), "b")], "reloads", "before its first stop"),
        ({"van": RELOADS | {"banned_arcs": [["e", "b"]]}}, [VIA_E], "banned_arcs", "e to b"),
        ({"van": rest(10, 59)}, [BOTH], "breaks", "ends at 60 without break 1"),
        ({"van": rest(10, 20)}, [route("a", "b", breaks=(21,))], "breaks", "not from 10 to 20"),
        (
            {"van": rest(0, 20) | {"start_time": 9}},
            [route("a", "b", breaks=(8,))],
            "breaks",
            "before it leaves",
        ),
        ({}, [route("a", "b", breaks=(8,))], "breaks", "lists 1 break, but its type has 0"),
        (
            {"van": rest(12, 12), "a": {"service": 3, "deadline": 18}},
            [route("a", "b", breaks=(12,))],
            "deadline",
            "customer a at 19",
        ),
    ],
)
def test_a_broken_rule_is_named(changes, routes, rule, words):
    (violation,) = checked(changes, *routes).violations
    assert violation.startswith(f"{rule}: ")
    assert words in violation


PLACED = (Position(0, 0),)
ONE_WAY_ROUND = [[0, 9, 1, 9], [9, 0, 9, 9], [9, 9, 0, 1], [1, 9, 9, 0]]
CERTAIN = {"cv": 0.5, "confidence": 0.99}


@pytest.mark.parametrize(
    ("changes", "routes"),
    [
        ({"van": {"capacity": 3}, "a": {"pickup": 1}, "b": {"pickup": 2}}, [BOTH]),
        ({"van": RELOADS | {"capacity": 2, "max_stops": 2}, "d": {"capacity": 1}}, [VIA_E]),
        ({"d": {"capacity": 3}, "a": {"pickup": 9}, "shipments": [PAIR]}, [BOTH]),
        (
            {"van": RELOADS | FLOOR, "a": BOX, "b": BOX},
            [route(Stop("a", items=PLACED), Stop("b", items=PLACED, reload="d"))],
        ),
        ({"backhauls": True, "b": {"pickup": 1}}, [BOTH]),
        ({"backhauls": True, "a": NO_DEMAND, "shipments": [PAIR]}, [BOTH]),
        (GROUP, [route("b")]),
        ({"van": rest(10, 60)}, [BOTH]),
        ({"van": rest(10, 20) | {"start_time": 20}}, [BOTH]),
        ({"van": {"end": "e"}, "destinations": HOSPITAL}, [route("a", "b", end="e")]),
        (
            {"van": {"open": True}, "b": {"max_ride": 0}, "destinations": HOSPITAL},
            [route("a", "b", end=None)],
        ),
        ({"van": {"max_distance": 3}, "distance": ONE_WAY_ROUND}, [BOTH]),
        ({"van": {"end_time": 60}, "uncertainty": CERTAIN}, [BOTH]),
    ],
)
def test_a_rule_that_is_just_met_holds(changes, routes):
    assert checked(changes, *routes).violations == ()
    assert obstacles(line(**changes)) == []


def test_what_is_left_out_is_priced_and_listed():
    plan = checked({"a": {"skip_cost": 7}}, route("b"))
    assert (plan.feasible, plan.unserved, plan.objective) == (True, ("a",), 67)
    plan = checked({"shipments": [PAIR | {"skip_cost": 9}]})
    assert (plan.feasible, plan.unserved, plan.terms["skipped"]) == (True, ("a", "b"), 9)


def test_working_time_runs_from_the_departure():
    pay = {"cost_per_duration": 2, "overtime": {"after": 50, "cost_per_time": 3}}
    changes = {"van": pay | {"latest_start": 40}, "a": {"ready": 55}}
    plan = checked(changes, route("a", "b", departure=40))
    assert (plan.routes[0].departure, plan.terms["working"]) == (40, 2 * 65 + 3 * 15)


def test_a_reload_changes_the_team_and_then_waits_for_the_release():
    instance = line(b={"release": 60}, e={"opening_cost": 99}, van=RELOADS, teams=TEAMS)
    routes = (route(Stop("a", "red"), Stop("b", "blue", reload="e")),)
    (trip,) = drive(instance, routes)
    assert (trip.path, trip.reload_spans) == ([0, 2, 1, 3, 0], [(50, 54)])
    assert trip.leg_spans == [(0, 10), (10, 50), (60, 80), (80, 110)]
    plan = check(instance, Plan(routes))
    assert (plan.objective, plan.routes[0].load, plan.routes[0].stops[1].reload) == (100, 2, "e")


def test_a_reload_at_a_customer_is_bad_input():
    with pytest.raises(InputError, match=r"stops\[1\]\.reload: the instance has no depot 'a'"):
        checked({"van": RELOADS}, route("a", Stop("b", reload="a")))


@pytest.mark.parametrize("times", [{"departure": np.nan}, {"breaks": (np.inf,)}, {"breaks": 12}])
def test_an_impossible_time_is_bad_input(times):
    with pytest.raises(InputError, match=rf"routes\[0\]\.{next(iter(times))}"):
        checked({"van": rest(0, 30)}, route("a", "b", **times))


def test_times_may_come_from_arrays():
    changes = {"van": rest(0, 30) | {"latest_start": 9}}
    from_arrays = route("a", "b", departure=np.int64(2), breaks=np.array([12]))
    assert checked(changes, from_arrays) == checked(
        changes, route("a", "b", departure=2, breaks=(12,))
    )


def test_the_fullest_kind_counts_in_the_imbalance():
    plan = checked(IN_KINDS | {"van": {"count": 2, "capacity": {"kg": 30, "m3": 8}}}, BOTH)
    assert (plan.routes[0].load, plan.terms["imbalance"]) == ({"kg": 3, "m3": 4}, 0.5)


@pytest.mark.parametrize(
    ("a", "start_of_break", "service_starts", "end"),
    [
        ({"service": 5}, 4, 17, 32),  # It pauses the leg.
        ({"service": 5}, 10, 17, 32),
        ({"service": 5}, 14, 21, 36),  # A service is never split.
        ({"service": 5}, 15, 10, 32),
        ({}, 10, 10, 27),  # What takes no time comes first.
        ({"ready": 20}, 12, 20, 30),  # It passes in the wait.
        ({"ready": 15}, 12, 19, 29),
        ({"service": 5, "windows": [[0, 12], [30, 40]]}, 14, 30, 45),
        ({}, 25, 10, 20),  # The route is over.
    ],
)
def test_a_break_takes_its_time(a, start_of_break, service_starts, end):
    (trip,) = drive(line(a, van=rest(0, 30)), [route("a", breaks=(start_of_break,))])
    assert (trip.stops[0].start, trip.end_time) == (service_starts, end)
    assert trip.leg_times == [10, 10]


def test_a_break_pauses_a_reload():
    (trip,) = drive(line(van=RELOADS | rest(0, 30)), [route(*VIA_D.stops, breaks=(22,))])
    assert (trip.reload_spans, trip.break_spans) == ([(20, 31)], [(22, 29)])


@pytest.mark.parametrize(
    ("fifo", "start_of_break", "span", "driving"),
    [
        (False, 4, (0, 17), 10),
        (False, 0, (7, 37), 30),
        (True, 4, (0, 29), 22),
        (True, 8, (0, 24), 17),
    ],
)
def test_traffic_applies_while_the_vehicle_drives(fifo, start_of_break, span, driving):
    instance = line(van=rest(0, 30), traffic={"ends": [6.5], "factors": [1, 3], "fifo": fifo})
    (trip,) = drive(instance, [route("a", breaks=(start_of_break,))])
    assert (*trip.leg_spans[0], trip.leg_times[0]) == pytest.approx((*span, driving))


@pytest.mark.parametrize(
    ("profile", "traffic", "distance", "duration"),
    [
        ({}, None, 60, 60),
        ({"distance": np.full((4, 4), 2)}, None, 6, 6),
        ({"travel_time": np.full((4, 4), 5)}, {"ends": [], "factors": [2]}, 60, 30),
        ({"distance": "ceil100"}, {"ends": [], "matrices": [np.ones((4, 4))]}, 6000, 3),
    ],
)
def test_a_profile_has_its_own_legs(profile, traffic, distance, duration):
    fields = {"profiles": {"p": profile}, "traffic": traffic, "travel_time": np.full((4, 4), 99)}
    (driven,) = checked(fields | {"van": {"profile": "p"}}, BOTH).routes
    assert (driven.distance, driven.duration) == (distance, duration)


def test_a_simulated_day_that_runs_late_takes_the_break_that_it_comes_to_owe():
    van = rest(0, 60, duration=100) | {"max_duration": 100}
    instance = line(van=van, uncertainty={"cv": 0.1, "confidence": 0.5})
    (simulated,) = simulate(instance, Plan((BOTH,)), 20_000).routes
    assert simulated.on_time_share == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (IN_KINDS | {"van": {"capacity": {"kg": 9, "m3": 3}}}, "vehicle that may serve customer a"),
        (IN_KINDS | {"van": {"capacity": {"kg": 2, "m3": 9}, "count": 1}}, "total demand, 3 kg,"),
        ({"van": {"capacity": 6}, "shipments": [PAIR]}, "the load is over the capacity"),
        (
            {"van": {"capacity": 3, "count": 1}, "a": {"pickup": 2}, "b": {"pickup": 2}},
            "total pickup",
        ),
        ({"b": {"windows": [[0, 5], [20, 29]]}}, "last window of customer b"),
        ({"b": {"release": 5, "deadline": 34}}, "deadline of customer b"),
        ({"van": {"start_time": 5, "end_time": 64}}, "end_time if it serves customer b"),
        ({"van": {"max_distance": 59, "speed": 2}}, "max_distance if it serves customer b"),
        ({"van": {"max_distance": 29, "open": True}}, "max_distance if it serves customer b"),
        ({"van": {"max_stops": 1}, "shipments": [PAIR]}, "enough stops to serve customers a, b"),
        ({"van": {"max_stops": 1, "count": 1}}, "2 visits are required"),
        (GROUP | {"van": {"capacity": 0.5}}, "may serve customers a, b"),
        ({"backhauls": True, "a": ONLY_PICKUP, "b": NO_DEMAND}, "none to go with customer a"),
        (
            {"vehicles": [{"id": "v"}, {"id": "w"}], "shipments": [PAIR]}
            | {"a": {"vehicles": ["v"]}, "b": {"vehicles": ["w"]}},
            "no vehicle type may serve both customers a, b",
        ),
    ],
)
def test_obstacles_are_found(changes, words):
    (proof,) = obstacles(line(**changes))
    assert words in proof
