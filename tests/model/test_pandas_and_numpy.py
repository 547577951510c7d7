"""What people pass from pandas and NumPy, and what they pass by mistake."""

import ast
import datetime
import inspect
import math
import re

import numpy as np
import pytest

import gpusolve
from gpusolve import Customer, Depot, InputError, Instance, Plan, Route, Shipment, Stop, VehicleType
from gpusolve.model import instance as instance_module
from gpusolve.model import parts

pd = pytest.importorskip("pandas")

ROADS = np.array([[0, 1, 50], [60, 0, 2], [3, 70, 0]])
POINTS = [[0, 0], [30, 0], [0, 40]]
VANS = [VehicleType("van")]


def labelled(labels="dab"):
    return pd.DataFrame(ROADS, list(labels), list(labels))


def built(distance, ids="dab"):
    return Instance([Depot(ids[0])], [Customer(name) for name in ids[1:]], VANS, distance=distance)


def demands(instance):
    return {customer.id: customer.demand for customer in instance.customers}


@pytest.mark.parametrize(
    "frame",
    [
        labelled().loc[list("bda"), list("abd")],
        labelled().reindex(index=list("xbad"), columns=list("dyab")),
        labelled().loc[list("bda"), list("bda")].reset_index(drop=True),
        labelled().astype("Int64").iloc[::-1],
        pd.DataFrame(ROADS),
        pd.DataFrame(ROADS, columns=list("012")),
    ],
)
def test_a_matrix_is_matched_by_id_or_else_has_no_labels(frame):
    assert np.array_equal(built(frame).distance, ROADS)


def test_integer_labels_are_matched_to_ids_and_a_blank_is_no_road():
    frame = labelled([7, 0, 1]).astype("Int64").sort_index()
    frame.loc[7, 1] = pd.NA
    assert built(frame, [7, 0, 1]).distance[0].tolist() == [0, 1, math.inf]


def test_row_numbers_that_could_be_ids_get_a_warning(caplog):
    assert np.array_equal(built(pd.DataFrame(ROADS), "201").distance, ROADS)
    assert "read by position" in caplog.text


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (labelled("dax"), "no row is labelled 'b'"),
        (labelled().rename(columns={"a": "A"}), "no column is labelled 'a'"),
        (labelled().loc[list("daab")], "more than one row is labelled 'a'"),
    ],
)
def test_labels_that_do_not_fit_are_refused(frame, message):
    with pytest.raises(InputError, match=message):
        built(frame)


def test_from_arrays_matches_everything_to_its_ids():
    instance = Instance.from_arrays(
        pd.DataFrame(POINTS, list("dab")).iloc[::-1],
        ids=list("dab"),
        distance=labelled().iloc[::-1],
        demand=pd.Series({"b": 5, "a": 4}),
    )
    assert instance.coordinates.tolist() == POINTS
    assert np.array_equal(instance.distance, ROADS)
    assert demands(instance) == {"a": 4, "b": 5}


def test_without_ids_the_labels_of_one_argument_order_the_others():
    instance = Instance.from_arrays(
        distance=labelled(),
        travel_time=labelled().iloc[::-1, ::-1],
        demand=pd.Series({"b": 5, "d": 0, "a": 4}),
    )
    assert np.array_equal(instance.travel_time, ROADS)
    assert demands(instance) == {"1": 4, "2": 5}
    with pytest.raises(InputError, match="demand: no row is labelled 'b'"):
        Instance.from_arrays(distance=labelled(), demand=pd.Series({"a": 4, "x": 5}))


def test_the_columns_of_a_sorted_frame_stay_together():
    frame = pd.DataFrame({"id": [0, 1, 2], "x": 0, "y": [5, 0, 7], "kg": [4, 0, 5]})
    frame = frame.sort_values("y").assign(id=[0, 1, 2])
    for demand in (frame.kg, frame.kg[frame.kg > 0], frame.kg[::-1]):
        made = Instance.from_arrays(frame[["x", "y"]], ids=frame.id, demand=demand)
        assert demands(made) == {"1": 4, "2": 5}
    assert demands(Instance.from_arrays(frame[["x", "y"]].to_numpy(), demand=frame.kg))["1"] == 4


def test_a_blank_is_no_limit_but_not_no_demand():
    blanks = pd.Series([None, 50, None], dtype="Int64")
    instance = Instance.from_arrays(POINTS, deadline=blanks, ready=blanks.astype(float))
    assert [(c.ready, c.deadline) for c in instance.customers] == [(50, 50), (0, None)]
    with pytest.raises(InputError, match=re.escape("('2').demand")):
        Instance.from_arrays(POINTS, demand=blanks)


def test_whole_numbers_serve_as_ids_wherever_one_is_named():
    instance = Instance(
        [Depot(np.int64(1), 0, 0)],
        [Customer(2.0, 1, 1, vehicles=[7]), Customer(3, 2, 2)],
        [VehicleType(7, depot=1, banned_arcs=[(1, 3)])],
        shipments=[Shipment(2, 3)],
    )
    assert list(instance.place_index) == ["1", "2", "3"]
    assert instance.vehicles == (VehicleType("7", depot="1", banned_arcs=(("1", "3"),)),)


@pytest.mark.parametrize(
    "hours", [{"ready": [5, 0, 0], "deadline": [40, 99, 99]}, {"windows": [[(5, 40)], None, None]}]
)
def test_the_depot_keeps_its_hours(hours):
    instance = Instance.from_arrays(POINTS, **hours)
    plan = gpusolve.check(instance, Plan((Route("vehicle", "0", "0", (Stop("1"), Stop("2"))),)))
    assert instance.start_time == 5
    assert plan.violations[0].startswith("end_time: route 1 (vehicle) ends at 125, after 40")


def test_each_type_has_the_hours_of_its_own_ends():
    hours = {"depots": 2, "ready": [5, 8, 0], "deadline": [40, 70, 99]}
    fleet = [
        VehicleType("first", depot="0", end_time=30),
        VehicleType("second", depot="1"),
        VehicleType("across", depot="0", end="1", start_time=6),
        VehicleType("open", depot="1", open=True),
    ]
    instance = Instance.from_arrays(POINTS, vehicles=fleet, **hours)
    shifts = [(instance.start_of(kind), kind.end_time) for kind in instance.vehicles]
    assert shifts == [(5, 30), (8, 70), (6, 70), (8, None)]
    with pytest.raises(InputError, match="different hours"):
        Instance.from_arrays(POINTS, **hours)


@pytest.mark.parametrize("deadline", [99, [99, 99], [0, 99, 99], [math.inf, 99, 99]])
def test_hours_for_customers_alone_leave_the_depot_open(deadline):
    assert Instance.from_arrays(POINTS, deadline=deadline).vehicles[0].end_time is None


def test_vehicles_may_come_from_a_generator():
    assert Instance.from_arrays(POINTS, vehicles=iter(VANS)).vehicles == tuple(VANS)


def test_a_date_may_be_a_date():
    assert Instance.from_arrays(POINTS, date=datetime.date(2026, 11, 3)).date == "2026-11-03"


SMALL = Instance.from_arrays(POINTS)
MISTAKES = {
    "gpusolve.read first": lambda: gpusolve.solve("orders.csv"),
    "solve takes an Instance, not None": lambda: gpusolve.solve(None),
    "Evaluator takes an Instance": lambda: gpusolve.Evaluator(pd.DataFrame()),
    "gpusolve.read_plan first": lambda: gpusolve.check(SMALL, "plan.json"),
    "check takes an Instance": lambda: gpusolve.check(Plan(()), SMALL),
    "routes[0]: must be a Route": lambda: gpusolve.check(SMALL, Plan([["1", "2"]])),
    "stops[0]: must be a Stop": lambda: gpusolve.check(SMALL, Plan([Route("v", "0", "0", ["1"])])),
    "routes[0].day": lambda: gpusolve.check(SMALL, Plan([Route("vehicle", "0", "0", (), "Mon")])),
    "simulate takes an Instance": lambda: gpusolve.simulate(None, Plan(()), 5),
    "start_from must be": lambda: gpusolve.solve(SMALL, start_from=[[1, 2]]),
    "checkpoint must be": lambda: gpusolve.solve(SMALL, checkpoint=True),
    "callback must be": lambda: gpusolve.solve(SMALL, callback="print"),
    "seed must be": lambda: gpusolve.solve(SMALL, seed=None),
    "replace takes": lambda: gpusolve.replace(None, days=2),
    "customers:": lambda: Instance([Depot("d", 0, 0)], pd.DataFrame(POINTS), VANS),
    "vehicles: must be a list": lambda: Instance.from_arrays(POINTS, vehicles=3),
    "coordinates: must have the shape": lambda: Instance.from_arrays("orders.csv"),
    "ids: has 2 values": lambda: Instance.from_arrays(POINTS, ids=["a", "b"]),
    "ids: must be a list": lambda: Instance.from_arrays(POINTS, ids="abc"),
    "ids[1]: must be a string": lambda: Instance.from_arrays(POINTS, ids=[1, math.nan, 2]),
    "already the id": lambda: Instance.from_arrays(POINTS, ids=[1, 2, 2]),
    "deadline[0]: must be a number": lambda: Instance.from_arrays(POINTS, deadline=["9", 9, 9]),
    'no day "2026-02-30"': lambda: Instance.from_arrays(POINTS, date="2026-02-30"),
    "date: must be a date such as": lambda: Instance.from_arrays(POINTS, date="3/11/2026"),
    "details: must be an object of texts": lambda: Instance.from_arrays(POINTS, details="Mill"),
    "details['b']: must be a string": lambda: Instance.from_arrays(
        POINTS, details={"a": "Mill Lane", "b": [1]}
    ),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_wrong_argument_is_an_input_error(message):
    with pytest.raises(InputError, match=re.escape(message)):
        MISTAKES[message]()


@pytest.mark.parametrize("module", [parts, instance_module])
def test_what_type_checkers_see_has_every_field_in_order(module):
    seen = {
        kind.name: [argument.arg for argument in node.args.args[1:]]
        for kind in ast.parse(inspect.getsource(module)).body
        for node in ast.walk(kind)
        if isinstance(node, ast.FunctionDef) and node.name == "__init__"
    }
    assert seen and seen == {name: [*getattr(module, name).__struct_fields__] for name in seen}
