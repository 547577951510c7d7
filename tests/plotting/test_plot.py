import json
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from known_cases import CASES, load_case

from gpusolve import Instance
from gpusolve.checking import check
from gpusolve.checking.trips import drive
from gpusolve.formats.native.instances import instance_to_json
from gpusolve.instances.families import generate_with_witness
from gpusolve.model.parts import Customer, Depot, Floor, Item, Reloads, VehicleType
from gpusolve.model.plan import Plan, Position, Route, Stop
from gpusolve.plan_files.files import write_plan
from gpusolve.plotting.legs import legs_by_purpose
from gpusolve.plotting.positions import positions

SVG = "{http://www.w3.org/2000/svg}"
SHOWN = {
    "location": {"Open depot", "Closed depot"},
    "relief": {"Destination", "Timeline"},
    "skills": {"Change of team", "Late", "Due"},
    "traffic": {"Floor plans, with the share in use", "Traffic changes"},
    "periodic": {"Day 1", "Day 3"},
    "windows": {"Window"},
    "choices": {"Left out, as allowed"},
    "ends": {"Depot, only visited"},
    "together": {"Reload", "Break", "Shipment", "Pickup for the depot", "c1(+1)", "c2(-1)"},
}


def files(name):
    return CASES / "optima" / f"{name}.json", CASES / "optima" / f"{name}.plan.json"


def texts(path, tag="text"):
    return {element.text for element in ElementTree.parse(path).iter(SVG + tag)}


def saved(instance, routes, folder):
    (folder / "instance.json").write_text(instance_to_json(instance), encoding="utf-8")
    write_plan(check(instance, Plan(tuple(routes))), instance, folder / "plan.json")
    return folder / "instance.json", folder / "plan.json"


@pytest.fixture
def renamed(tmp_path):
    """The windows case with another name for its first customer."""

    def write(name):
        old = json.dumps(load_case("windows").customers[0].id)
        for source in files("windows"):
            (tmp_path / source.name).write_text(source.read_text().replace(old, json.dumps(name)))
        return [tmp_path / source.name for source in files("windows")]

    return write


@pytest.mark.slow
@pytest.mark.parametrize("name", SHOWN)
def test_each_family_shows_its_own_features(cli, tmp_path, name):
    assert cli("plot", *files(name), "-o", tmp_path / "a.svg").exit_code == 0
    customers = {customer.id for customer in load_case(name).customers}
    assert texts(tmp_path / "a.svg") >= SHOWN[name] | customers


def test_names_stay_text(cli, renamed, tmp_path):
    sources = renamed("$\\x$<script>&\x01")
    for name in ("a.svg", "a.html"):
        assert cli("plot", *sources, "--view", "map", "-o", tmp_path / name).exit_code == 0
    assert "$\\x$<script>& " in texts(tmp_path / "a.svg")
    assert any(
        tip.startswith("$\\x$<script>& : route") for tip in texts(tmp_path / "a.svg", "title")
    )
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "<script" not in page and " src=" not in page
    assert "<bdi>$\\x$&lt;script&gt;&amp; </bdi>" in page


def test_names_of_kinds_groups_and_reload_depots_stay_text(cli, tmp_path):
    kind, group, depot = (f"$\\{name}$<script>\x01" for name in "kgd")
    customers = [Customer(name, x, 1, {kind: 2}, group=group) for x, name in enumerate("ab")]
    van = VehicleType("van", capacity={kind: 2}, reloads=Reloads((depot,)))
    instance = Instance((Depot(depot, 0, 0),), (*customers, Customer("c", 3, 3, {kind: 1})), (van,))
    route = Route("van", depot, depot, (Stop("a"), Stop("c", reload=depot)))
    assert (
        cli("plot", *saved(instance, [route], tmp_path), "-o", tmp_path / "a.html").exit_code == 0
    )
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "<script" not in page and "\x01" not in page
    for words in ("<td>2 $\\k$", "<dd>b (group $\\g$", "<bdi>(reload at $\\d$"):
        assert f"{words}&lt;script&gt;" in page


def test_a_page_shows_departures_breaks_and_open_ends(cli, tmp_path):
    sources = saved(*generate_with_witness("shifts", 40, 1), tmp_path)
    assert cli("plot", *sources, "-o", tmp_path / "a.html").exit_code == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    for words in ("Departure", "Open end", "Leaves", "Breaks", "(open)", "(reload at d1)"):
        assert f">{words}<" in page


def test_legs_follow_open_routes_own_ends_and_reloads():
    instance = Instance.from_arrays([(x, x * x) for x in range(7)], depots=2)
    routes = [
        Route("vehicle", "0", None, (Stop("2"), Stop("3"))),
        Route("vehicle", "0", "1", (Stop("4"), Stop("5", reload="0"), Stop("6"))),
    ]
    legs = legs_by_purpose(drive(instance, routes))
    between, outer, detours, reloads = ([places for places, _ in group] for group in legs)
    assert (between, outer) == ([(2, 3), (5, 6)], [(0, 2), (0, 4), (6, 1)])
    assert (detours, reloads) == ([], [(4, 0), (0, 5)])


def test_each_trip_has_its_own_floor_plan(cli, tmp_path):
    customers = tuple(Customer(name, 1, y, items=(Item(2, y),)) for y, name in enumerate("ab", 3))
    van = VehicleType("van", floor=Floor(2, 4), reloads=Reloads(("d",)))
    corner = (Position(0, 0),)
    route = Route("van", "d", "d", (Stop("a", items=corner), Stop("b", items=corner, reload="d")))
    sources = saved(Instance((Depot("d", 0, 0),), customers, (van,)), [route], tmp_path)
    assert cli("plot", *sources, "--view", "floors", "-o", tmp_path / "a.svg").exit_code == 0
    assert texts(tmp_path / "a.svg") >= {"Route 1, trip 1: 75%", "Route 1, trip 2: 100%"}


def test_a_plan_that_breaks_the_rules_of_orders_and_shifts_is_drawn(cli, tmp_path):
    stops = (Stop("c2", reload="d1"), Stop("c4", reload="d1"))
    route = Route("van", "d1", None, stops, departure=500, breaks=(3, 9))
    sources = saved(load_case("together"), [route], tmp_path)
    assert cli("plot", *sources, "-o", tmp_path / "a.svg").exit_code == 1
    assert texts(tmp_path / "a.svg") >= {"Unserved", "Left out, as allowed", "Open end"}


def test_a_letter_that_no_font_has_is_reported(cli, renamed, tmp_path, caplog):
    sources = renamed("نانوایی \U00013080")
    assert cli("plot", *sources, "--view", "map", "-o", tmp_path / "a.png").exit_code == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    # A machine may have a font of hieroglyphs, but Persian never needs one.
    assert all("letters \U00013080," in message for message in caplog.messages)


def test_an_infeasible_plan_is_drawn_with_its_faults(cli, tmp_path):
    (tmp_path / "plan.sol").write_text("Route #1: 1")
    result = cli("plot", files("windows")[0], tmp_path / "plan.sol", "-o", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert result.exit_code == 1
    assert all(word in page for word in ("INFEASIBLE", "Unserved", "Broken rules"))


def test_convergence_of_a_plan_with_no_routes(cli, tmp_path):
    plan = {"routes": [], "run": {"seconds": 2, "history": [[0.1, 0, 90], [0.5, 3, 80]]}}
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    sources = CASES / "edges" / "no-customers.json", tmp_path / "plan.json"
    assert cli("plot", *sources, "-o", tmp_path / "a.svg").exit_code == 0
    assert "Convergence: 80 after 0.50 s of 2.00 s" in texts(tmp_path / "a.svg")


def test_one_route_can_be_picked(cli, tmp_path):
    cli("plot", *files("windows"), "--route", 2, "--view", "timeline", "-o", tmp_path / "a.svg")
    assert {text for text in texts(tmp_path / "a.svg") if text.startswith("Route ")} == {"Route 2"}


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.jpg", (), "use .png, .pdf, .svg or .html"),
        ("a.svg", ("--view", "floors"), "it needs items"),
        ("a.svg", ("--view", "convergence"), "wrote as .json"),
        ("a.svg", ("--route", 9), "the plan has 2 routes"),
        ("a.svg", ("--day", 2), "no route is on that day"),
    ],
)
def test_a_bad_request_writes_nothing(cli, tmp_path, name, options, message):
    result = cli("plot", *files("windows"), *options, "-o", tmp_path / name)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in result.stderr


@pytest.mark.parametrize("count", [1, 2, 300])
def test_a_matrix_alone_is_laid_out_to_scale(count):
    def matrix(points):
        return np.linalg.norm(points[:, None] - points, axis=2)

    lengths = matrix(np.random.default_rng(1).random((count, 2)))
    one_way = np.where(np.eye(count, k=1), 1e9, lengths)
    drawn = matrix(positions(Instance.from_arrays(distance=one_way)))
    assert drawn == pytest.approx(lengths, abs=1e-6)


def test_neighbours_across_the_date_line_stay_together():
    instance = Instance.from_arrays([(179, 0), (-179, 1)], distance="haversine")
    assert positions(instance).tolist() == [[179, 0], [181, 1]]


def test_without_matplotlib_the_install_command_is_given(tmp_path):
    script = "import sys; sys.modules['matplotlib'] = None; from gpusolve.cli import main; main()"
    command = [sys.executable, "-c", script, "plot", *files("windows"), "-o", tmp_path / "a.png"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 3
    assert 'pip install ".[plot]"' in result.stderr
