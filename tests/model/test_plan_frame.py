import re
import shutil
import sys

import pytest
from known_cases import CASES, load_case

from gpusolve import BackendError, Plan, Route, Stop, read_plan


@pytest.fixture
def pandas():
    return pytest.importorskip("pandas")


def optimum(name):
    return read_plan(CASES / "optima" / f"{name}.plan.json", load_case(name))


def test_a_frame_has_a_row_for_each_stop(pandas):
    plan = optimum("windows")
    frame = plan.to_frame()
    assert list(frame[["route", "stop", "customer", "arrival"]].itertuples(index=False)) == [
        (number, position, stop.customer, stop.arrival)
        for number, route in enumerate(plan.routes, 1)
        for position, stop in enumerate(route.stops, 1)
    ]
    assert frame.groupby("route").route_distance.first().sum() == pytest.approx(356.74, abs=0.01)
    assert frame.team.isna().all()


def test_each_kind_of_load_has_a_column(pandas):
    plan = optimum("loads")
    assert plan.to_frame().route_load_kg[0] == plan.routes[0].load["kg"]


@pytest.mark.parametrize("routes", [(), (Route("van", "d", None, (Stop("007"),)),)])
def test_an_empty_or_unchecked_plan_has_the_same_columns(pandas, routes):
    frame = Plan(routes).to_frame()
    assert list(frame.customer) == ["007"] * len(routes)
    assert frame.dtypes.equals(optimum("windows").to_frame().dtypes)


def test_without_pandas_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(BackendError, match="pip install pandas"):
        Plan(()).to_frame()


def test_the_manuals_example_runs(pandas, tmp_path, monkeypatch):
    root = CASES.parents[1]
    page = (root / "docs" / "plans.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    (tmp_path / "instances").mkdir()
    shutil.copy(root / "instances" / "cvrp.json", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    exec(example, names := {})
    assert list(names["last_finish"]) == [route.stops[-1].finish for route in names["plan"].routes]
    assert read_plan("plan.xlsx", names["instance"]).objective == names["plan"].objective
