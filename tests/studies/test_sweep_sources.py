"""Sweeps that generate or convert their instances, or read them with options and side files."""

import inspect
import json
import shutil
import tomllib
from pathlib import Path

import openpyxl
import pytest
from sweep_support import REPEATABLE, read_csv, stored, write_instance

from gpusolve import InputError, read, read_plan, solve, sweep
from gpusolve.instances import derive, generate
from gpusolve.studies.sweeps.definition import read_experiment
from gpusolve.studies.sweeps.reading import READING_KINDS
from gpusolve.studies.sweeps.settings import command_line, solve_table

SHEET = "id,x,y,demand\ndepot,0,0,0\na,0,3,5\nb,4,0,5\n"
ROADS = ",depot,a,b\ndepot,0,{0},{0}\na,{0},0,{0}\nb,{0},{0},0\n"


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_text(SHEET)


def load(text):
    Path("sweep.toml").write_text(text, encoding="utf-8")
    return read_experiment("sweep.toml")


def keys(experiment):
    return {run.key for run in experiment.runs()}


def run(**fields):
    fields["solve"] = REPEATABLE | fields.get("solve", {})
    return sweep(fields, "out", workers=1)


def test_instances_are_generated_over_a_grid():
    experiment = load(
        '[[generate]]\nfamily = "skills"\ncustomers = [6, 8]\nteams = [2, 4]\nseed = 3\n'
        '[[generate]]\nfamily = ["cvrp"]\nsize = [{customers = 5, depots = 2}, {customers = 9}]'
    )
    assert [instance.stem for instance in experiment.instances] == [
        *("skills-n6-t2-s3", "skills-n6-t4-s3", "skills-n8-t2-s3", "skills-n8-t4-s3"),
        *("cvrp-n5-d2-s1", "cvrp-n9-s1"),
    ]


def test_a_generated_instance_is_kept_and_is_that_of_the_command(cli):
    (row,) = run(generate={"family": "cvrp", "customers": 9, "vehicles": 3, "depots": 2})
    instance = read(Path("out", row["file"]))
    assert instance.customers == generate("cvrp", 9).customers
    assert read_plan(Path("out", row["plan"]), instance).objective == row["objective"]
    counts = [row[name] for name in ("customers", "depots", "vehicles", "population")]
    assert (counts, row["term_travel"]) == ([9, 2, 3, 4], row["objective"])
    before = stored(Path("out"))
    cli("generate", "cvrp", "--customers", 9, "--vehicles", 3, "--depots", 2, "-o", "a.json")
    assert len(run(instances=["**/*.json"])) == 1
    assert stored(Path("out")) == before


def test_bans_can_be_lifted():
    experiment = load('[generate]\nfamily = "location"\ncustomers = 30\nbans = [true, false]')
    banned, free = (json.loads(instance.content(".")) for instance in experiment.instances)
    assert banned["vehicles"][1].pop("banned_arcs")
    assert banned | {"name": "location-n30-s1-no-bans"} == free


def test_time_limits_can_be_lifted():
    experiment = load('[generate]\nfamily = "relief"\ncustomers = 30\nlimits = [true, false]')
    limited, free = (instance.content(".").decode() for instance in experiment.instances)
    for field in "max_ride", "max_duration":
        assert (field in limited, field in free) == (True, False)


@pytest.mark.slow
def test_a_converted_file_is_another_instance_than_its_source():
    write_instance(Path("a.json"), customers=8)
    Path("best.csv").write_text("instance,value\na,5\na-backhauls-s2,7")
    convert = {"instances": "a.json", "as": "backhauls", "seed": [1, 2]}
    rows = run(instances=["a.json"], convert=convert, best_known="best.csv")
    assert [(row["instance"], row["best_known"]) for row in rows] == [
        ("a", 5),
        ("a-backhauls", None),
        ("a-backhauls-s2", 7),
    ]
    derived = derive(read("a.json"), "backhauls", 2)
    assert rows[2]["objective"] == solve(derived, threads=1, **REPEATABLE).objective


def test_optional_files_may_be_absent(caplog):
    text = 'instances = ["orders.csv"]\n[convert]\ninstances = ["p01"]\nas = "relief"\n'
    assert len(load(text + "optional = true").instances) == 1
    assert "no file matches 'p01'" in caplog.text
    with pytest.raises(InputError, match=r"convert\.instances: no file matches 'p01'"):
        load(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[generate]\nfamily = "cvrp"', "generate: .*'customers'"),
        ('[generate]\nfamily = "cvpr"\ncustomers = 5', "did you mean 'cvrp'"),
        ('[generate]\nfamily = "cvrp"\ncustomers = 5\nseeds = [1]', "did you mean 'seed'"),
        ('[generate]\nfamily = "cvrp"\ncustomers = [5, 0]', "customers: must be from 1"),
        ('[generate]\nfamily = "cvrp"\ncustomers = 5\nbans = false', "only for location"),
        ('[generate]\nfamily = "skills"\ncustomers = 5\nvehicles = [2, 6]', "at most 5, not 6"),
        ('generate = {family = "cvrp", customers = 5}\nsolve.vehicles = 2', r"to \[generate\]"),
        ('[convert]\ninstances = ["*.csv"]', "'as' is missing"),
        ('[convert]\ninstances = ["*.csv"]\nas = "relif"', "did you mean 'relief'"),
        ('solve.fleet = "none.csv"', "fleet: none.csv: cannot read it"),
        ("solve.capacity = -1", "solve.capacity: must be"),
        ('solve.decimal = "dot"', "solve.decimal: "),
        ("grid.size = [{populaton = 4}]", "grid.size: unknown option 'populaton'"),
        ("grid = {size = [{population = 4}], population = [8]}", "size and population both set"),
    ],
)
def test_a_bad_table_is_explained(text, message):
    with pytest.raises(InputError, match=rf"sweep\.toml: .*{message}"):
        load('instances = ["orders.csv"]\n' + text)


def test_a_sweep_takes_every_option_of_read():
    options = inspect.signature(read).parameters.keys() - {"path"}
    assert READING_KINDS.keys() == options | {"rules"}


def test_a_sweep_replaces_a_benchmark_files_fleet():
    shutil.copy(Path(__file__).parents[1] / "samples" / "golden.vrp", ".")
    grid = {"vehicles": [1, 3], "capacity": [30, 60]}
    quick = {"backend": "numpy", "generations": 1, "improve_steps": 5}
    rows = run(instances=["golden.vrp"], solve=quick, grid=grid)
    routes = {}
    for row in rows:
        instance = read("golden.vrp", vehicles=row["vehicles"], capacity=row["capacity"])
        plan = read_plan(Path("out", row["plan"]), instance)
        assert plan.feasible == row["feasible"]
        routes[row["vehicles"], row["capacity"]] = plan.feasible and len(plan.routes)
    assert routes == {(1, 30): False, (1, 60): 1, (3, 30): 2, (3, 60): 1}


def test_reading_options_reach_the_reader():
    Path("orders.csv").write_text("id,x,y,Größe\na,0,3,5\nb,4,0,5\n", encoding="cp1252")
    options = {"depot": (0, 0), "columns": {"Größe": "demand"}, "encoding": "cp1252"}
    rows = run(instances=["orders.csv"], solve=options, grid={"capacity": [5, 10]})
    assert [(row["capacity"], row["objective"]) for row in rows] == [(5, 14), (10, 12)]


def test_reading_options_are_written_back_as_they_were_read():
    fixed = load(
        'instances = ["orders.csv"]\n[solve]\nstart_time = 08:30:00\ndepot = 7\n'
        'capacity = {kg = 500.0, m3 = 6.5}\ncolumns = {"a = 🚚" = "demand", b = "ignore"}'
    ).fixed
    assert tomllib.loads(solve_table(fixed))["solve"] == fixed
    assert command_line(fixed) == [
        *("--start-time", "08:30:00", "--depot", "7", "--capacity", "kg=500,m3=6.5"),
        *("--column", "a = 🚚=demand", "--column", "b=ignore"),
    ]


@pytest.mark.slow
def test_the_readers_notes_come_once_for_each_instance(cli, caplog):
    Path("orders.csv").write_text(sheet := SHEET.replace("demand", "duration"))
    Path("more.csv").write_text(sheet + "c,1,1,1\n")
    load('instances = ["*.csv"]\nseeds = [1, 2]\nsolve.generations = 1\ngrid.population = [2, 4]')
    for _ in ("runs", "finds its runs stored"):
        caplog.clear()
        assert cli("sweep", "sweep.toml", "-o", "out", "--workers", 1).exit_code == 0
        notes = [message for message in caplog.messages if "as service" in message]
        assert sorted(note.partition(":")[0] for note in notes) == ["more.csv", "orders.csv"]
    assert "as service" in cli("report", "out").stderr


@pytest.mark.slow
def test_a_run_that_had_no_time_to_search_says_so(caplog):
    fields = {"generate": {"family": "cvrp", "customers": 40_000}, "solve": {"time_limit": 1e-6}}
    sweep(fields, "out", workers=1)
    assert "cvrp-n40000-s1.json: The time limit left" in caplog.text


def test_a_side_files_content_is_in_the_key_and_its_name_is_not():
    text = 'instances = ["*.csv"]\nsolve.distance = "{}"'
    Path("km.csv").write_text(ROADS.format(1))
    first = load(text.format("km.csv"))
    assert [instance.file for instance in first.instances] == ["orders.csv"]
    Path("km.csv").rename("roads.csv")
    assert keys(load(text.format("roads.csv"))) == keys(first)
    Path("roads.csv").write_text(ROADS.format(2))
    assert keys(load(text.format("roads.csv"))) != keys(first)


def test_side_files_are_relative_to_the_sweep_file(cli):
    for folder, length in ("near", 10), ("far", 20):
        Path("study", folder).mkdir(parents=True)
        Path("study", folder, "orders.csv").write_text(ROADS.format(length))
    Path("study/bad.csv").write_text(ROADS.format("x"))
    Path("study/fleet.csv").write_text("id,count,capacity\nvan,2,5\n")
    Path("study/sweep.toml").write_text(
        'instances = ["../orders.csv"]\nsolve = {generations = 1, fleet = "fleet.csv"}\n'
        'grid.distance = ["near/orders.csv", "far/orders.csv", "round", "bad.csv"]'
    )
    cli("sweep", "study/sweep.toml", "-o", "out", "--workers", 1)
    rows = read_csv(Path("out/results.csv"))
    assert [row["objective"] for row in rows] == ["40.0", "80.0", "14.0", ""]
    assert "bad.csv" in rows[3]["cause"]
    assert "gpusolve-" not in rows[3]["cause"]


@pytest.mark.slow
def test_a_workbook_is_an_instance():
    book = openpyxl.Workbook()
    for name, far in ("monday", 3), ("tuesday", 6):
        sheet = book.create_sheet(name)
        for row in (
            ("id", "x", "y", "kg", "m3"),
            ("depot", 0, 0),
            (1, 0, far, 1, 4),
            (2, 0, 1, 1, 4),
        ):
            sheet.append(row)
    book.save("week.xlsx")
    Path("~$week.xlsx").write_bytes(b"\x05owner")
    grid = {"sheet": ["monday", "tuesday"], "capacity": ["kg=9,m3=9", {"kg": 9, "m3": 5}]}
    rows = run(instances=["*.xlsx"], grid=grid)
    assert [row["objective"] for row in rows] == [6, 8, 12, 14]
