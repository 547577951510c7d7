"""Orders and shifts in a CSV plan: what a planner reads in it, and may type into it."""

import csv

import pytest

from gpusolve import InputError, Instance, Plan, Route, Stop, VehicleType, read_plan, write_plan

RESTS = [{"earliest": at, "latest": at + 30, "duration": 5} for at in (480, 600)]
ROUND = Instance.from_arrays(
    [[0, 0], [30, 0], [60, 0], [90, 0]],
    vehicles=[VehicleType("van", capacity={"kg": 9, "m3": 4}, latest_start=1300, breaks=RESTS)],
    shipments=[{"pickup": "1", "delivery": "2", "amount": {"kg": 5}, "skip_cost": 20}],
    demand=[0, 0, {"kg": 2, "m3": 1.5}],
    skip_cost=[None, None, 7],
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.csv"


def test_the_ends_of_a_shipment_name_each_other(path):
    write_plan(Plan((Route("van", "0", "0", tuple(map(Stop, "123"))),)), ROUND, path)
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert [row["shipment"] for row in rows] == ["kg 5 to 2", "kg 5 from 1", ""]
    assert (rows[2]["demand"], rows[2]["route_load"]) == ("kg 2, m3 1.5", "kg 7, m3 1.5")


def test_a_plan_that_serves_nobody_is_read_back(path):
    write_plan(Plan(()), ROUND, path)
    plan = read_plan(path, ROUND)
    assert (plan.feasible, plan.objective, plan.unserved) == (True, 27, ("1", "2", "3"))


@pytest.mark.parametrize("breaks", ["490, 610.5", "490,0; 610,5", "8:10 am, 10:10:30 am"])
def test_breaks_may_be_listed_with_commas(path, breaks):
    path.write_text(f'route,customer,breaks\n1,3,"{breaks}"\n')
    assert read_plan(path, ROUND).routes[0].breaks == (490, 610.5)


@pytest.mark.parametrize(("column", "cell"), [("departure", "1,200"), ("breaks", "490,610")])
def test_a_comma_with_two_meanings_is_refused(path, column, cell):
    path.write_text(f'route,customer,{column}\n1,3,"{cell}"\n')
    with pytest.raises(InputError, match=f"line 2: {column}: the comma in '{cell}'"):
        read_plan(path, ROUND)
