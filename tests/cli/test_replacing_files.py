"""An output replaces only a file of its own kind, and never an input."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from own_rules import TOLL_FILE
from planner_files import (
    QUICK,
    READING,
    ROUND,
    SOLVE,
    change_json,
    files_here,
    refusal,
    write_workbook,
)

import gpusolve
from gpusolve.plan_files.recognition import PLAN

RELEASED = Path(__file__).parents[1] / "released"
ROUTED_ORDERS = "route,stop,customer,arrival,lat,lon\n1,1,Bakery,08:00,52.6,13.5\n"
ZONES = {"type": "FeatureCollection", "features": [{"properties": {"kind": "zone"}}]}
PLOT = ("plot", "round.csv", "plan.json", "--view", "map")
ROSTER = ("roster", "round.csv", "plan.json", "--working-day", 600)
PARETO = (*READING, *QUICK, "--terms", "cost", "makespan", "--runs", 2, "-o", ".")


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    Path("round.csv").write_text(ROUND)
    assert cli(*SOLVE, "-o", "plan.json").exit_code == 0


@pytest.mark.parametrize(
    ("command", "name", "content"),
    [
        (SOLVE, "tuesday.csv", ROUND),
        (SOLVE, "routed.csv", ROUTED_ORDERS),
        (SOLVE, "listed.csv", "Customer,Route,Weight\nBakery,north,4\n"),
        (SOLVE, "instance.json", '{"depots": [], "customers": [], "vehicles": []}'),
        (SOLVE, "reply.json", '{"code": "Ok", "routes": [{"distance": 5}]}'),
        (SOLVE, "settings.json", '{"routes": []}'),
        (SOLVE, "deep.json", '{"a":' * 5000),
        (SOLVE, "zones.geojson", json.dumps(ZONES)),
        (SOLVE, "notes.sol", "Cost of the vans\nRoute 66 is closed\n"),
        (SOLVE, "broken.xlsx", "PK\x03\x04 and no more"),
        (PLOT, "index.html", "<!doctype html><svg></svg><h2>Routes</h2>"),
        (PLOT, "orders.png", ROUND),
        (PLOT, "orders.svg", ROUND),
        (PLOT, "paper.pdf", "%PDF-1.4\n<< /Creator (TeX) >>"),
        (ROSTER, "tuesday.csv", ROUND),
        (ROSTER, "other.json", '{"routes": [], "feasible": true}'),
        (("convert", "round.csv", *READING), "other.json", '{"routes": [], "feasible": true}'),
        (("generate", "cvrp"), "notes.json", "[1]"),
    ],
    ids=lambda value: str(value[0] if isinstance(value, tuple) else value)[:16],
)
def test_a_file_of_another_kind_needs_force(cli, command, name, content):
    Path(name).write_text(content)
    assert "--force" in refusal(cli, *command, "-o", name)
    assert cli(*command, "-o", name, "--force").exit_code == 0
    assert Path(name).read_bytes() != content.encode()


@pytest.mark.parametrize(
    ("command", "suffix"),
    [
        *((SOLVE, suffix) for suffix in ("json", "csv", "xlsx", "geojson", "sol")),
        *((PLOT, suffix) for suffix in ("png", "pdf", "svg", "html")),
        *((ROSTER, suffix) for suffix in ("json", "csv")),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else value,
)
def test_an_empty_file_or_one_of_its_own_kind_is_replaced(cli, command, suffix):
    path = Path(f"out.{suffix}")
    path.touch()
    assert cli(*command, "-o", path).exit_code == 0
    first = path.read_bytes()
    assert cli(*SOLVE, "--capacity", 6, "-o", "plan.json").exit_code == 0
    assert cli(*command, "--capacity", 6, "-o", path).exit_code == 0
    assert path.read_bytes() != first


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "geojson", "sol"])
def test_a_plan_with_no_routes_is_a_plan(suffix):
    instance, path = gpusolve.read("round.csv", capacity=20, speed=30), Path(f"out.{suffix}")
    gpusolve.write_plan(gpusolve.Plan(()), instance, path)
    assert PLAN.recognises(path)


def test_the_plans_of_every_release_are_plans():
    plans = list(RELEASED.glob("*/*.plan.*"))
    assert len(plans) > 30 and all(map(PLAN.recognises, plans))


def test_a_workbook_with_anything_but_a_plan_is_kept(cli):
    write_workbook("tuesday.xlsx", orders=ROUND, notes="Ring the bell")
    write_workbook("routed.xlsx", stops=ROUTED_ORDERS)
    cli(*SOLVE, "-o", "added.xlsx")
    book = openpyxl.load_workbook("added.xlsx")
    book.create_sheet("wages").append(["Ann", 120])
    book.save("added.xlsx")
    for name in ("tuesday.xlsx", "routed.xlsx", "added.xlsx"):
        assert "--force" in refusal(cli, *SOLVE, "-o", name)


@pytest.mark.parametrize("command", [("convert", "round.csv", *READING), ("generate", "cvrp")])
def test_an_instance_is_replaced_only_by_the_same(cli, command):
    assert [cli(*command, "-o", "r.json").exit_code for _ in range(2)] == [0, 0]
    change_json("r.json", use_all_vehicles=False, name="mine")
    assert "--force" in refusal(cli, *command, "-o", "r.json")


@pytest.mark.parametrize(
    ("words", "role"),
    [
        ((*SOLVE, "-o", "round.csv"), "instance"),
        ((*SOLVE, "-o", "link.csv"), "instance"),
        ((*SOLVE, "-o", "hard.csv"), "instance"),
        ((*SOLVE, "--checkpoint", "round.csv"), "instance"),
        ((*SOLVE, "--fleet", "vans.csv", "-o", "vans.csv"), "fleet"),
        ((*SOLVE, "--fleet", "vans.csv", "--checkpoint", "vans.csv"), "fleet"),
        ((*SOLVE, "--distance", "vans.csv", "-o", "./vans.csv"), "distance table"),
        ((*SOLVE, "--rules", "toll.py", "--checkpoint", "toll.py"), "file of rules"),
        ((*SOLVE, "--start-from", "plan.json", "-o", "plan.json"), "plan to start from"),
        ((*SOLVE, "--checkpoint", "new.json", "-o", "new.json"), "checkpoint"),
        ((*ROSTER, "-o", "plan.json"), "plan"),
        (("roster", "round.csv", "fleet.json", "--working-day", 600, "-o", "vans.csv"), "fleet"),
        ((*PLOT, "-o", "link.svg"), "instance"),
        (("convert", "round.csv", "--travel-time", "plan.json", "-o", "plan.json"), "travel-time"),
        (("pareto", "front.csv", *PARETO), "instance"),
        (("pareto", "round.csv", "--fleet", "front.csv", *PARETO), "fleet"),
    ],
)
def test_not_even_force_replaces_an_input(cli, words, role):
    Path("link.csv").symlink_to("round.csv")
    Path("link.svg").symlink_to("round.csv")
    Path("hard.csv").hardlink_to("round.csv")
    Path("front.csv").write_text(ROUND)
    Path("vans.csv").write_text("id,count\nvan,3\n")
    Path("toll.py").write_text(TOLL_FILE)
    change_json(shutil.copy("plan.json", "fleet.json"), read_with={"fleet": "vans.csv"})
    assert f"this is also the {role}" in refusal(cli, *words, "--force")


@pytest.mark.parametrize("name", ["tuesday.xlsx", "plan.json"])
def test_no_one_is_told_to_delete_what_is_no_checkpoint(cli, name):
    write_workbook("tuesday.xlsx", orders=ROUND)
    message = refusal(cli, *SOLVE, "--checkpoint", name, "--force")
    assert "not a gpusolve checkpoint" in message and "delete" not in message


@pytest.mark.parametrize("name", ["front.csv", "front.png", "plan-02.json"])
def test_a_front_keeps_other_files_of_its_names(cli, name):
    Path(name).write_text(ROUND)
    assert "--force" in refusal(cli, "pareto", "round.csv", *PARETO)
    assert cli("pareto", "round.csv", *PARETO, "--force").exit_code == 0


def test_a_front_deletes_only_what_an_earlier_one_left(cli):
    assert cli("pareto", "round.csv", *PARETO).exit_code == 0
    Path("front.png").write_text(ROUND)
    assert cli("pareto", "round.csv", *PARETO, "--no-plot").exit_code == 0
    assert Path("front.png").read_text() == ROUND


def test_python_keeps_other_kinds_too_and_lets_a_program_edit_its_instance():
    instance = gpusolve.read("round.csv", capacity=20, speed=30)
    plan = gpusolve.read_plan("plan.json", instance)
    search = {"backend": "numpy", "generations": 1, "terms": ("cost", "makespan"), "runs": 2}
    calls = {
        "a.csv": lambda **force: gpusolve.write_plan(plan, instance, "a.csv", **force),
        "a.json": lambda **force: gpusolve.write_instance(instance, "a.json", **force),
        "a.svg": lambda **force: gpusolve.plot(instance, plan, "a.svg", views="map", **force),
        "front.csv": lambda **force: gpusolve.pareto(
            instance, output=".", plot=False, **search, **force
        ),
    }
    for name, call in calls.items():
        Path(name).write_text(ROUND)
        before = files_here()
        with pytest.raises(gpusolve.InputError, match="force"):
            call()
        assert files_here() == before
        call(force=True)
        assert Path(name).read_text() != ROUND
    gpusolve.write_instance(gpusolve.replace(instance, name="edited"), "a.json")
    assert gpusolve.read("a.json").name == "edited"
