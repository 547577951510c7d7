"""Sweeps of what a user's Python supplies: an algorithm, arguments of rules, and instances."""

import json
import shlex

import pytest
from own_algorithms import WOLVES, wolves
from sweep_support import REPEATABLE, stored, write_instance

import gpusolve
from gpusolve.formats.native.rule_file import RuleFile, read_rules
from gpusolve.instances import generate
from gpusolve.studies.sweeps.settings import command_line

TOLLS = """
from gpusolve import rules

class Toll(rules.Rule):
    def __init__(self, price):
        self.price = price

    def on_finish(self, state, route):
        route.charge(self.price * rules.maximum(route.stops, 0))

def rules(price=1):
    return [Toll(price)]
"""
ON_NUMPY = {"backend": "numpy", "generations": 1, "population": 1, "improve_steps": 2}
OWN = {"algorithm": "wolves.py:wolves"}


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    write_instance(tmp_path / "a.json", customers=8)
    (tmp_path / "wolves.py").write_text(WOLVES)
    (tmp_path / "tolls.py").write_text(TOLLS)
    monkeypatch.chdir(tmp_path)


def sweep(**fields):
    return gpusolve.sweep({"instances": ["a.json"]} | fields, "out", workers=1)


def test_a_runs_key_covers_the_algorithms_text_and_not_its_path(tmp_path):
    (row,) = sweep(solve=REPEATABLE | OWN)
    alone = gpusolve.solve(gpusolve.read("a.json"), algorithm=wolves, **REPEATABLE)
    assert (row["objective"], row["steps"]) == (alone.objective, alone.run["steps"])
    before = stored(tmp_path / "out")
    moved = (tmp_path / "wolves.py").rename(tmp_path / "pack.py")
    sweep(solve=REPEATABLE | {"algorithm": f"{moved}:wolves"})
    assert stored(tmp_path / "out") == before
    assert str(tmp_path) not in (tmp_path / "out/sweep.json").read_text()
    moved.write_text(WOLVES.replace("[:3]", "[:2]"))
    sweep(solve=REPEATABLE | {"algorithm": "pack.py:wolves"})
    assert len(stored(tmp_path / "out")) == 2
    moved.write_text("raise SystemExit('a stored folder must run no code')")
    assert gpusolve.report("out").tables["summary"]
    assert sweep(solve=REPEATABLE)[0]["feasible"]


def test_a_run_that_fails_keeps_its_plan(tmp_path):
    (tmp_path / "wolves.py").write_text(WOLVES.replace("[:3]", "[99]"))
    (row,) = sweep(solve=REPEATABLE | OWN)
    assert row["status"] == "failed"
    assert row["cause"].startswith("wolves.py, line 7: IndexError")
    assert gpusolve.read_plan(f"out/{row['plan']}", gpusolve.read("a.json")).feasible


def test_tune_chooses_its_parameters(cli):
    grid = {"set": {"moved": [0, 1, 4]}, "population": [3, 4, 5]}
    study = {"instances": ["a.json"], "solve": OWN | {"generations": 1}, "grid": grid}
    tuned = gpusolve.tune(study, "tuned", workers=1)
    assert gpusolve.solve(gpusolve.read("a.json"), **tuned.options).feasible
    with open("tuned/best.args") as arguments:  # noqa: PTH123
        assert cli("solve", "a.json", *shlex.split(arguments.read())).exit_code == 0


def test_rules_take_arguments(tmp_path, cli):
    study = {"rules": str(tmp_path / "tolls.py"), "solve": ON_NUMPY}
    rows = sweep(**study, grid={"rule": {"price": [2, 0.5]}})
    assert [(row["rule.price"], row["term_Toll"]) for row in rows] == [(2, 16), (0.5, 4)]
    before = stored(tmp_path / "out")
    sweep(**study, grid={"rule": {"price": [2, 0.5, 3]}})
    assert before.items() < stored(tmp_path / "out").items()
    assert str(tmp_path) not in (tmp_path / "out/sweep.json").read_text()
    assert len(gpusolve.report("out").tables["summary"]) == 3
    for words, charge in ([], 8), (command_line({"rule.price": 2}), 16):
        result = cli(
            "check", "a.json", f"out/{rows[0]['plan']}", "--rules=tolls.py", *words, "--json"
        )
        assert json.loads(result.stdout)["terms"]["Toll"] == charge


def test_instances_may_be_objects(tmp_path):
    plain = generate("cvrp", 6, 1)
    rules = read_rules(RuleFile(tmp_path / "tolls.py", {"price": 3}))
    tolled = gpusolve.replace(plain, name="../=tolled", rules=rules)
    rows = sweep(instances=[plain, tolled, "a.json", plain], solve=ON_NUMPY)
    assert [row["instance"] for row in rows] == [plain.name, "../=tolled", "a"]
    assert [row["term_Toll"] for row in rows] == [None, 18, None]
    assert gpusolve.read(tmp_path / "out" / rows[0]["file"]) == plain
    assert gpusolve.report("out").tables["summary"]
    before = stored(tmp_path / "out")
    sweep(instances=[tolled, gpusolve.replace(tolled, rules=[])], solve=ON_NUMPY)
    assert len(stored(tmp_path / "out").items() - before.items()) == 1


@pytest.mark.parametrize(
    ("solve", "message"),
    [
        ({"algorithm": wolves}, "save it in a file"),
        ({"algorithm": "wolves.py"}, "FILE.py:NAME"),
        (OWN | {"set.move": 1}, "did you mean 'moved'"),
        ({"algorithm": "lonely.py:f"}, "sends only this file"),
        ({"rule.price": 1}, "needs a file of rules"),
        ({"rules": "tolls.py", "rule.prize": 1}, "did you mean 'price'"),
        ({"rules": "wolves.py", "rule.price": 1}, "no function `rules`"),
    ],
)
def test_mistakes_are_refused_before_any_run(tmp_path, solve, message):
    (tmp_path / "lonely.py").write_text("import a_neighbour_of_lonely")
    with pytest.raises(gpusolve.InputError, match=message):
        sweep(solve=solve)
    assert not (tmp_path / "out").exists()
