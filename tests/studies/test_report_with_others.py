"""`report --with`: other solvers' runs, and their plans as `check` prices them."""

import json
import shutil
from pathlib import Path

import pytest
from sweep_support import read_csv, skip_drawing, store_results, write_instance

from gpusolve import InputError, read, report, sweep
from gpusolve.studies.sweeps.definition import read_experiment

HEADER = "instance,method,seed,objective,seconds,plan\n"
TOLL = """from gpusolve.rules import Rule
def rules(toll=1):
    class Toll(Rule):
        def on_finish(self, state, route):
            route.charge(toll)
    return [Toll()]
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Stores a sweep whose runs cost 50. Two routes cost 10 + 20, and one is over capacity."""
    skip_drawing(monkeypatch)
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    places = [{"id": f"c{n}", "x": 500 + 3 * n, "y": 500 + 4 * n, "demand": 20} for n in (1, 2)]
    for name in ("a", "b"):
        path = write_instance(tmp_path / "data" / f"{name}.json", customers=0, name=name)
        path.write_text(json.dumps(json.loads(path.read_text()) | {"customers": places}))
    Path("two.sol").write_text("Route #1: 1\nRoute #2: 2\n")
    Path("one.sol").write_text("Route #1: 1 2\n")

    def store(rows, header=HEADER, **fields):
        experiment = read_experiment({"instances": ["data/*.json"]} | fields)
        store_results(experiment, "out", lambda *_: 50)
        Path("runs.csv").write_text(header + rows)
        return "out"

    return store


def test_a_plan_is_priced_and_a_bare_objective_is_marked(study, cli):
    rows = "a,Peer,1,29,2,two.sol\nB.json,Peer,1,20,2,one.sol\na,Paper,1,40,,\nz,Paper,1,1,,\n"
    result = cli("report", study(rows), "--with", "runs.csv", "--claim", "Paper < default")
    assert [list(row.values()) for row in read_csv(Path("out/report-files/main.csv"))] == [
        ["a", "50.0", "30.0", "40.0"],
        ["b", "50.0", "", ""],
    ]
    (failure,) = read_csv(Path("out/report-files/failures.csv"))
    assert (failure["setting"], "capacity" in failure["cause"]) == ("Peer", True)
    (claim,) = read_csv(Path("out/report-files/one-sided-by-instance.csv"))
    assert claim["first"] == "Paper (not checked)"
    assert len(read_csv(Path("out/report-files/tests-by-instance.csv"))) == 3
    assert "Peer states 29 for two.sol, which is priced at 30" in result.stderr
    assert "The sweep has no instance z" in result.stderr


def test_a_spreadsheets_table_is_read(study):
    header = "Results\n\nMethod;Instance ;Objective;Note\n"
    made = report(study("X;a;40,5;\nx;a;41,5;late\nX;b;inf;\n", header), others="runs.csv")
    assert [row["X (not checked)"] for row in made.tables["main"]] == [41, None]


def test_a_moved_sweep_is_told_where_its_instances_are(study, tmp_path_factory, monkeypatch):
    home = Path(study("a,Peer,1,,,two.sol\n")).absolute().parent
    monkeypatch.chdir(tmp_path_factory.mktemp("elsewhere"))
    assert report(home / "out", others=home / "runs.csv").tables["main"][0]["Peer"] == 30
    shutil.copytree(home / "out", "out")
    (home / "data").rename(home / "moved")
    with pytest.raises(InputError, match=r"needs data/a\.json, but it is not found"):
        report("out", others=home / "runs.csv")
    (home / "runs.csv").write_text(f"{HEADER}moved/a.json,Peer,1,,,two.sol")
    assert report("out", others=home / "runs.csv").tables["main"][0]["Peer"] == 30


def test_a_plan_is_not_priced_on_an_edited_instance(study):
    out = study("a,Peer,1,,,two.sol\n")
    write_instance(Path("data/a.json"), customers=2)
    with pytest.raises(InputError, match="is not as the sweep had it"):
        report(out, others="runs.csv")


def test_a_plan_is_priced_under_each_problems_rules_which_the_user_must_name(study):
    Path("toll.py").write_text(TOLL)
    out = study("a,Peer,1,,,two.sol\n", rules="toll.py", grid={"rule.toll": [1, 4]})
    with pytest.raises(InputError, match="give them with --rules"):
        report(out, others="runs.csv")
    row = report(out, others="runs.csv", rules="toll.py").tables["main"][0]
    assert (row["Peer (rule.toll=1)"], row["Peer (rule.toll=4)"]) == (32, 38)
    Path("runs.csv").write_text(f"{HEADER}a,Peer,1,30,,")
    with pytest.raises(InputError, match="give the run's plan"):
        report(out, others="runs.csv")


def test_an_instance_that_was_given_as_an_object_is_found_in_the_folder(study):
    study("a,Peer,1,,,two.sol\n")
    sweep({"instances": [read("data/a.json")], "solve": {"generations": 1}}, "objects", workers=1)
    shutil.rmtree("data")
    assert report("objects", others="runs.csv").tables["main"][0]["Peer"] == 30


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,value\na,1", "no line names the columns"),
        (HEADER, "no runs under the header"),
        (f"{HEADER}a,,1,3,1,", "line 2: the method is empty"),
        (f"{HEADER}a,X,1.5,3,1,", "seed must be a whole number"),
        (f"{HEADER}a,X,1,-3,1,", "objective must be 0 or more"),
        (f"{HEADER}a,X,1,many,1,", "objective must be a number"),
        (f"{HEADER}a,X,1,3,1,\nA,X,1,4,1,", "line 3: .* also at runs.csv: line 2"),
        (f"{HEADER}z,X,1,3,1,", "has no instance 'z'; it has a, b"),
        (f"{HEADER}a,default,1,3,1,", "has a setting 'default'"),
        (f"{HEADER}a,X,1,3,1,lost.sol", "line 2: lost.sol: cannot read it"),
    ],
)
def test_a_wrong_table_is_refused_before_anything_is_written(study, text, message):
    with pytest.raises(InputError, match=message):
        report(study(text, header=""), others="runs.csv")
    assert not list(Path("out").glob("report*"))


def test_the_table_is_never_replaced_by_the_report(study):
    Path(study("a,X,1,3,1,"), "report-files").mkdir()
    table = shutil.copy("runs.csv", "out/report-files/main.csv")
    with pytest.raises(InputError, match="also the table of other runs"):
        report("out", others=table, force=True)
