import pickle
import re

import numpy as np
import pytest
from known_cases import load_case

from gpusolve import (
    Customer,
    Depot,
    InputError,
    Instance,
    Item,
    Objective,
    Traffic,
    VehicleType,
    replace,
)
from gpusolve.model.distances import distances, travel_times


def small(customer=None, vehicle=None, **fields):
    parts = {
        "depots": [{"id": "d", "x": 0, "y": 0}],
        "customers": [{"id": "a", "x": 3, "y": 4} | (customer or {})],
        "vehicles": [{"id": "van"} | (vehicle or {})],
    }
    return Instance(**parts | fields)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"customer": {"demand": True}}, "[0] ('a').demand: must be a number, 0 or more, not true"),
        ({"customer": {"demand": "3"}}, "no quotes"),
        ({"customer": {"demand": float("inf")}}, "not Infinity"),
        ({"customer": {"x": 1e30}}, "limited to 1e+15"),
        ({"customer": {"x": 10**400}}, "('a').x"),
        ({"customer": {"x": None}}, "('a'): x is missing"),
        ({"customer": {"id": 7}}, "put it in quotes"),
        ({"customer": {"id": "d"}}, "'d' is already the id of depots[0]"),
        ({"customer": {"id": "\ud800"}}, "not valid Unicode"),
        ({"customer": {"Demand ": 1}}, "did you mean 'demand'?"),
        ({"customer": {"x - at `$.y`": 1}}, "unknown field 'x - at `$.y`'"),
        ({"customer": {"items": [{"width": 1}]}}, "items[0]: the field 'length' is missing"),
        ({"customer": {"items": [Item(1, 0)]}}, "items[0].length: must be a number above 0"),
        ({"customer": {"items": [Item(1, 1)] * 1001}}, "limit of 1,000"),
        ({"customer": {"team_service": {"t": 1}}}, "no 'teams'"),
        ({"customer": {"team_service": {"t": 1, "u": -1}}}, "team_service['u']: must be"),
        ({"customer": {"team_service": {"u": 1}}, "teams": [{"id": "t"}]}, "no team 'u'"),
        ({"customer": {"vehicles": ["vann"]}}, "did you mean 'van'?"),
        ({"customer": {"vehicles": []}}, "not empty"),
        ({"customer": {"patterns": [[2]]}}, "day 2 is outside 1 to 1"),
        ({"customer": {"patterns": [[1, 1]]}}, "each day once"),
        ({"customer": {"y": 91}, "distance": "haversine"}, "x is the longitude"),
        ({"vehicle": {"speed": 0}}, "speed: must be a number above 0"),
        ({"vehicle": {"count": 1.5}}, "count: must be a whole number"),
        ({"vehicle": {"count": 0}}, "every count is 0"),
        ({"vehicle": {"banned_arcs": [["a"]]}}, "banned_arcs[0]: must be a list of 2"),
        ({"vehicle": {"banned_arcs": [["a", "z"]]}}, "no place 'z'"),
        ({"vehicles": [{"id": "van"}, {"id": "van"}]}, "already the id of vehicles[0]"),
        ({"customers": 3}, "customers: must be a list"),
        ({"customers": [object()]}, "cannot be used here"),
        ({"customers": [Customer("a")] * 100_001}, "limit of 100,000"),
        ({"customers": [Customer("a")] * 5_000, "distance": [[0]]}, "limited to 5,000 places"),
        ({"days": 32}, "limit of 31"),
        ({"use_all_vehicles": True}, "needs a 'count'"),
        ({"objective": {"imbalance": 1}}, "needs a 'count' and a 'capacity'"),
        ({"objective": {"makespam": 1}}, "did you mean 'makespan'?"),
        ({"uncertainty": {"cv": 0.1, "confidence": 1}}, "from 0.5 to below 1"),
        ({"distance": "euclidian"}, "did you mean 'euclidean'?"),
        ({"distance": [[0, 1], [1]]}, "distance[1]: has 1 entries for 2 places"),
        ({"distance": [[0, True], [1, 0]]}, "distance[0][1]: must be a number"),
        ({"distance": np.ones((2, 2), bool)}, "distance[0][1]: must be a number"),
        ({"travel_time": np.array([[0, 1], [-np.inf, 0]])}, "travel_time[1][0]"),
        ({"traffic": {"ends": [5]}}, "either 'factors' or 'matrices'"),
        ({"traffic": {"ends": [5], "factors": [1]}}, "traffic.factors: must be a list of 2"),
        ({"traffic": {"ends": [5, 5], "factors": [1, 1, 1]}}, "traffic.ends[1]"),
        ({"traffic": {"ends": [], "matrices": [[[0]]]}}, "traffic.matrices[0]: has 1 rows"),
    ],
)
def test_a_fault_is_named_with_its_place(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        small(**changes)


def test_typed_objects_with_lists_and_numpy_values_equal_plain_ones():
    customer = Customer("a", np.int64(3), np.float32(4), items=[Item(np.float64(1), 2)])
    typed = Instance([Depot("d", 0, 0)], [customer], [VehicleType("van", count=np.int32(2))])
    assert typed == small({"items": [{"width": 1, "length": 2}]}, {"count": 2})
    assert type(typed.customers[0].x) is float
    assert typed.customers[0].items == (Item(1.0, 2.0),)


def test_a_whole_number_may_be_written_with_a_decimal_point():
    instance = small({"patterns": [[2.0]]}, {"count": 3.0}, days=2.0)
    assert repr((instance.days, instance.vehicles[0].count)) == "(2, 3)"
    assert repr(instance.customers[0].patterns) == "((2,),)"


def test_an_objective_weighs_only_what_it_names():
    assert small().objective == Objective(cost=1)
    assert small(objective={"duration": 2}).objective == Objective(cost=0, duration=2)


def test_a_callers_matrix_is_copied_and_ours_is_read_only():
    matrix = np.ones((2, 2))
    instance = small(distance=matrix)
    matrix[0, 1] = 9
    assert distances(instance, 0, 1) == 1
    assert not instance.distance.flags.writeable


def test_replace_validates_and_leaves_the_original():
    instance = load_case("traffic")
    assert replace(instance, start_time=99).start_time == 99 != instance.start_time
    assert replace(instance, start_time=99) != instance == replace(instance)
    with pytest.raises(InputError, match="demand"):
        replace(instance.customers[0], demand=-1)
    with pytest.raises(InputError, match="did you mean 'days'"):
        replace(instance, day=2)


def test_an_instance_survives_pickling():
    instance = small(traffic=Traffic((5,), matrices=(np.ones((2, 2)), np.zeros((2, 2)))))
    assert pickle.loads(pickle.dumps(instance)) == instance


def test_from_arrays_takes_a_value_per_place_per_customer_or_for_all():
    instance = Instance.from_arrays(
        np.array([[0, 0], [1, 2], [3, 4]]),
        demand=np.array([0, 5, 6]),
        deadline=np.array([9, np.inf]),
        service=2,
        vehicles=[VehicleType("van", capacity=10)],
        distance="round",
    )
    assert instance.depots == (Depot("0", 0, 0),)
    assert instance.customers == (
        Customer("1", 1, 2, demand=5, service=2, deadline=9),
        Customer("2", 3, 4, demand=6, service=2),
    )
    assert instance.distance == "round"


def test_from_arrays_needs_only_a_matrix():
    instance = Instance.from_arrays(distance=np.arange(9).reshape(3, 3), depots=2)
    assert [len(instance.depots), len(instance.customers)] == [2, 1]
    assert distances(instance, 2, 1) == 7


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "give coordinates"),
        ({"coordinates": np.zeros((3, 3))}, "shape"),
        ({"coordinates": np.zeros((3, 2)), "demand": [1]}, "demand: has 1 values"),
        ({"coordinates": np.zeros((3, 2)), "demands": [1, 2]}, "did you mean 'demand'"),
        ({"coordinates": np.zeros((3, 2)), "depots": 4}, "from 1 to 3"),
    ],
)
def test_from_arrays_refuses(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance.from_arrays(**arguments)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("euclidean", 13**0.5), ("round", 4), ("trunc1", 3.6), ("ceil100", 361)],
)
def test_planar_rules(rule, expected):
    assert distances(small({"x": 2, "y": 3}, distance=rule), 0, 1) == expected


def test_round_takes_halves_up():
    assert distances(small({"x": 2.5, "y": 0}, distance="round"), 0, 1) == 3


def test_haversine_measures_a_quarter_of_the_globe():
    instance = small({"x": 90, "y": 45}, distance="haversine")
    assert distances(instance, 0, 1) == pytest.approx(6371.0088 * np.pi / 2)


def test_indices_broadcast_and_travel_time_is_its_own_matrix():
    instance = small(travel_time=[[0, 1], [2, 0]])
    places = np.arange(2)
    assert distances(instance, places[:, None], places).tolist() == [[0, 5], [5, 0]]
    assert travel_times(instance, places[:, None], places).tolist() == [[0, 1], [2, 0]]
