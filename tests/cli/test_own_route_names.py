"""Every command speaks of a sheet's routes and times as the sheet does."""

import json

import pytest

import gpusolve

ORDERS = "name,x,y,window\ndepot,0,0,20:00-05:00\na,3,4,22:00-01:00\nb,0,9,\n"
PLAN = "route,customer,departure\n7,a,22:00\nNorth,b,20:00\n"


@pytest.fixture
def files(tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS)
    (tmp_path / "plan.csv").write_text(PLAN)
    return tmp_path / "orders.csv", tmp_path / "plan.csv"


def test_a_violation_after_midnight(files):
    orders, plan = files
    plan.write_text(PLAN.replace("22:00", "01:25"))
    assert (
        "deadline: route 7 (vehicle) starts to serve customer a at 01:30:00 +1 day, "
        "after 01:00:00 +1 day"
    ) in gpusolve.read_plan(plan, gpusolve.read(orders)).violations


def test_a_roster(cli, files):
    result = cli("roster", *files, "--working-day=540", "--json")
    assert {row["route"] for row in json.loads(result.stdout)["assignments"]} == {7, "North"}


@pytest.mark.parametrize(("route", "shown"), [(7, "7"), ("North", "North"), (2, "North")])
def test_a_picture(files, tmp_path, route, shown):
    pytest.importorskip("matplotlib")
    instance = gpusolve.read(files[0])
    plan, page = gpusolve.read_plan(files[1], instance), tmp_path / "plan.html"
    gpusolve.plot(instance, plan, page, routes=route)
    drawn = [name for name in ("7", "North") if f"Route {name}" in page.read_text()]
    assert drawn == [shown]
    with pytest.raises(gpusolve.InputError, match=r"no route 3: the plan has 2 routes \(7, North"):
        gpusolve.plot(instance, plan, routes=3)


def test_two_legs_each_have_their_route_s_colour(tmp_path):
    pytest.importorskip("matplotlib")
    (tmp_path / "orders.csv").write_text("name,x,y\ndepot,0,0\na,1,1\nb,1,2\nc,-1,1\nd,-1,2\n")
    (tmp_path / "plan.csv").write_text("route,customer\n1,a\n1,b\n2,c\n2,d\n")
    instance = gpusolve.read(tmp_path / "orders.csv")
    figure = gpusolve.plot(instance, gpusolve.read_plan(tmp_path / "plan.csv", instance))
    outer, between = (each.get_edgecolor() for each in figure.axes[0].collections[:2])
    assert between.tolist() == outer[::2].tolist()
