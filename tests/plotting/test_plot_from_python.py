"""`plot` as a function, and the names, units and roads that pictures show."""

import math
import subprocess
import sys
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from known_cases import CASES, load_case
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance, replace
from gpusolve.model.parts import Customer, Depot, Team, VehicleType
from gpusolve.model.plan import Plan, Route, Stop
from gpusolve.plan_files.files import read_plan
from gpusolve.plotting.names import Names
from gpusolve.plotting.plot import plot
from gpusolve.plotting.positions import positions

SVG = "{http://www.w3.org/2000/svg}"
KINDS = ("Community Health Centre", "Primary School", "Inn", "Hardware and Garden Supplies Ltd")


def town(count, details=None, **fields):
    """Stops with long names, half of them crowded round the depot, and an unpriced plan."""
    rng = np.random.default_rng(count)
    points = np.vstack([rng.normal(0, 2, (count // 2, 2)), rng.uniform(-9, 9, (count // 2, 2))])
    customers = tuple(
        Customer(f"c{i}", x, y, details=details or {"name": f"No. {i} {KINDS[i % 4]}"})
        for i, (x, y) in enumerate(points.tolist())
    )
    instance = Instance((Depot("yard", 0, 0),), customers, (VehicleType("van"),), **fields)
    teams = [team.id for team in instance.teams] or [None]
    stops = [Stop(f"c{i}", teams[i % len(teams)]) for i in np.argsort(np.arctan2(*points.T))]
    routes = (Route("van", "yard", "yard", tuple(stops[i : i + 10])) for i in range(0, count, 10))
    return instance, Plan(tuple(routes))


def drawn_names(figure):
    """The visible names, and how many the note says are left out."""
    (names,) = figure.findobj(Names)
    note, *texts = names.get_children()
    left_out = int(note.get_text().split()[3]) if note.get_visible() else 0
    return [text for text in texts if text.get_visible()], left_out


def assert_legible(figure, instance):
    texts, left_out = drawn_names(figure)
    boxes, axes = [text.get_window_extent() for text in texts], figure.axes[0]
    assert len(texts) + left_out == len(instance.places)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    markers = axes.transData.transform(instance.coordinates)
    for box in boxes:
        assert box.count_contains(markers) == 0
        assert axes.bbox.count_contains(box.corners()) == 4
    return left_out


@pytest.mark.parametrize(("count", "most_left_out"), [(10, 0), (30, 1), (60, 12), (100, 10)])
def test_no_name_covers_another_or_a_place(count, most_left_out):
    instance, plan = town(count)
    assert assert_legible(plot(instance, plan, views="map"), instance) <= most_left_out


def test_a_large_map_names_its_depot_and_the_stops_of_a_chosen_route():
    case = town(200)
    assert [text.get_text() for text in drawn_names(plot(*case))[0]] == ["yard"]
    assert len(drawn_names(plot(*case, routes=[3]))[0]) > 5


def test_names_find_new_places_when_the_figure_is_resized():
    instance, plan = town(30)
    figure = plot(instance, plan, views=["map"], dpi=60)
    figure.set_size_inches(5, 4)
    figure.draw_without_rendering()
    assert assert_legible(figure, instance) > 0


def test_places_at_one_point_share_a_name():
    instance, plan = town(10)
    same = tuple(replace(each, x=1, y=1) for each in instance.customers)
    texts, _ = drawn_names(plot(replace(instance, customers=same), plan))
    words = [text.get_text().replace("\n", " ") for text in texts]
    assert len(words) == 2 and any(each.endswith("Centre +9") for each in words)


def test_no_team_looks_like_a_direction():
    figure = plot(*town(10, teams=tuple(Team(name) for name in "abcdefgh")), views="map")
    (legend,) = figure.subfigs[0].legends
    keys = zip(legend.get_texts(), legend.legend_handles, strict=True)
    markers = {key.get_marker() for text, key in keys if text.get_text().startswith("Team ")}
    assert len(markers) == 8 and not markers & set("^v<>1234")
    arrows = [each.arrow_patch.get_arrowstyle() for each in figure.findobj(Annotation)]
    assert {style.arrow for style in arrows} == {"->"}


def test_details_units_and_the_date_are_shown_as_text(tmp_path):
    details = {"name": "$\\x$ <i>Inn", '"><script>': 'Mill "Lane"\n\x01<b>'}
    units = {"distance_unit": "<km>", "time_unit": "$h$", "date": "2026-11-03"}
    case = town(2, details, **units)
    for name in ("a.svg", "a.html"):
        assert plot(*case, tmp_path / name, views=("map", "timeline")) is None
    drawing = ElementTree.parse(tmp_path / "a.svg")
    texts, tips = ([each.text for each in drawing.iter(SVG + tag)] for tag in ("text", "title"))
    assert texts.count("$\\x$ <i>Inn") == 4 and "Time ($h$)" in texts
    assert any(
        text.startswith("instance, 2026-11-03: 1 route") and "<km>" in text for text in texts
    )
    tip = next(tip for tip in tips if tip.startswith("$\\x$ <i>Inn [c0]: route 1"))
    assert tip.endswith(' $h$\n"><script>: Mill "Lane"  <b>')
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert not any(tag in page for tag in ("<script", "<i>", "<b>", "<km>", "\x01"))
    assert "<th>Distance (&lt;km&gt;)</th><th>Ends ($h$)</th>" in page
    assert '<bdi title="&#34;&gt;&lt;script&gt;: Mill &#34;Lane&#34;' in page


def test_a_returned_figure_keeps_names_as_text_and_shows_in_a_notebook(tmp_path):
    figure = plot(*town(2, {"name": "$\\x$"}), views=("map", "timeline"), routes=1, dpi=40)
    assert isinstance(figure, Figure) and figure.bbox.width == 400
    figure.savefig(tmp_path / "a.pdf")
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("gaps", ["one way", "both ways", "an island", "everywhere"])
def test_road_tables_with_gaps_and_no_coordinates_are_drawn(gaps, tmp_path):
    points = np.array([(0, 0), (4, 0), (8, 0), (4, 3)])
    true = np.linalg.norm(points[:, None] - points, axis=2)
    roads = true.copy()
    roads[0, 2] = math.inf
    if gaps != "one way":
        roads[2, 0] = math.inf
    if gaps == "an island":
        roads[3], roads[:, 3] = math.inf, math.inf
    if gaps == "everywhere":
        roads[:] = math.inf
    instance = Instance.from_arrays(distance=roads, geographic=True)
    at = positions(instance)
    assert np.isfinite(at).all()
    if "way" in gaps:
        assert np.linalg.norm(at[:, None] - at, axis=2) == pytest.approx(true, abs=1e-6)
    route = Route("vehicle", "0", "0", (Stop("2"), Stop("1"), Stop("3")))
    plot(instance, Plan((route,)), tmp_path / "a.html", views=("map", "timeline"))
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "no road: route 1" in page and "There are no coordinates" in page


def test_places_on_the_globe_keep_their_axes_under_a_road_table():
    instance = Instance.from_arrays([(1, 60), (2, 61)], distance=[[0, 9], [9, 0]], geographic=True)
    assert plot(instance, Plan(())).axes[0].get_xlabel() == "Longitude"


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"instance": "a.json"}, "pass it to gpusolve.read first"),
        ({"plan": None}, "plot takes a Plan, not None"),
        ({"plan": Plan((Route("bus", "d1", "d1", ()),))}, "no vehicle type 'bus'"),
        ({"path": 3}, "path must be a path"),
        ({"path": "a\0.png"}, "path must be a path"),
        ({"path": "a.jpg"}, "use .png, .pdf, .svg or .html"),
        ({"path": "absent/a.png"}, "does not exist"),
        ({"views": "mpa"}, "did you mean 'map'"),
        ({"views": [1]}, "there is no view 1"),
        ({"views": "floors"}, "it needs items"),
        ({"routes": [0]}, "there is no route 0"),
        ({"routes": 1.5}, "whole number"),
        ({"routes": np.array([9])}, "the plan has 2 routes"),
        ({"day": 1.5}, "day must be a whole number"),
        ({"dpi": 10**6}, "from 30 to 600"),
    ],
    ids=str,
)
def test_a_wrong_argument_is_named_and_writes_nothing(wrong, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instance = load_case("windows")
    plan = read_plan(CASES / "optima" / "windows.plan.json", instance)
    with pytest.raises(InputError, match=message):
        plot(**{"instance": instance, "plan": plan, "path": "a.png"} | wrong)
    assert list(tmp_path.iterdir()) == []


def test_the_function_can_be_imported_without_matplotlib():
    script = "import sys; sys.modules['matplotlib'] = None; from gpusolve.plotting.plot import plot"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
