"""The promises to each release in tests/released: its calls still work, and its files open."""

import csv
import inspect
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from release import DOCUMENTED, RELEASED, flags, parameters, resolve

import gpusolve
from gpusolve.problem.arithmetic import NEVER

RECORDS = sorted(RELEASED.glob("*/release.json"))
RELEASES = {path.parent.name: json.loads(path.read_text()) for path in RECORDS}


def each_of(section):
    return [(release, name) for release, record in RELEASES.items() for name in record[section]]


CALLS = [(release, name) for release, name in each_of("surface") if " " not in name]
COMMANDS = [(release, name.split()[1]) for release, name in each_of("surface") if " " in name]
SEARCHES = each_of("checkpoints")


@pytest.fixture
def in_copy(release, tmp_path, monkeypatch):
    """Resuming writes, so it is done in a copy of the release's folder."""
    monkeypatch.chdir(shutil.copytree(RELEASED / release, tmp_path / release))


def test_every_release_is_among_them():
    assert RELEASES.keys() >= {"a75d36e", "12407f0"}


@pytest.mark.parametrize(("release", "name"), CALLS)
def test_a_call_keeps_its_arguments(release, name):
    old, new = RELEASES[release]["surface"][name], parameters(name)
    positional = [each for each in old if not each.endswith("=")]
    assert new[: len(positional)] == positional
    today = dict(inspect.signature(resolve(name)).parameters)
    for each in old:
        assert today.pop(each.rstrip("="), None), f"{each} is gone"
    inspect.Signature(list(today.values())).bind()  # Whatever is new is optional.


@pytest.mark.parametrize(("release", "command"), COMMANDS)
def test_a_command_keeps_its_options(release, command):
    assert set(RELEASES[release]["surface"][f"command {command}"]) <= set(flags(command))


@pytest.mark.parametrize("release", RELEASES)
def test_from_arrays_keeps_a_keyword_for_each_field(release):
    surface, points = RELEASES[release]["surface"], [[0, 0], [3, 4]]
    plain = gpusolve.Instance.from_arrays(points)
    _id, _x, _y, *per_customer = surface["Customer"]
    _depots, _customers, *shared = surface["Instance"]
    fields = {name: [getattr(plain.customers[0], name)] for name in per_customer}
    fields |= {name: getattr(plain, name) for name in shared}
    assert gpusolve.Instance.from_arrays(coordinates=points, depots=1, **fields) == plain


@pytest.mark.parametrize("name", DOCUMENTED)
def test_a_documented_name_is_where_the_docs_say(name):
    assert callable(resolve(name))


def test_the_errors_keep_their_bases():
    assert issubclass(gpusolve.InputError, ValueError)
    assert issubclass(gpusolve.BackendError, RuntimeError)
    assert issubclass(gpusolve.Interrupted, KeyboardInterrupt)


@pytest.mark.parametrize(("release", "family"), SEARCHES)
def test_a_plan_keeps_its_price_in_each_format(release, family):
    instance = gpusolve.read(RELEASED / release / f"{family}.json")
    paths = list((RELEASED / release).glob(f"{family}.plan.*"))
    assert paths
    for path in paths:
        plan = gpusolve.read_plan(path, instance)
        assert plan.feasible, path.name
        assert plan.objective == pytest.approx(RELEASES[release]["checkpoints"][family], abs=1e-6)


def stored_run(family):
    return json.loads(Path(f"{family}.plan.json").read_text())["run"]


def resume(family, callback, backend):
    run = stored_run(family)
    method = "preset" if run["preset"] else "algorithm"
    chosen = {
        name: value for name in ("founders", "islands") if (value := run["parameters"].get(name))
    }
    return gpusolve.solve(
        gpusolve.read(f"{family}.json"),
        **{name: run[name] for name in (method, "seed", "population", "threads")},
        parameters=chosen,
        backend=backend,
        generations=run["generations"] + 2,
        checkpoint=f"{family}.checkpoint",
        callback=callback,
    )


def archived_plans(family):
    with np.load(f"{family}.checkpoint") as arrays:
        archive = json.loads(arrays["header"].tobytes())["progress"]["numbers"]["archive"]
        held = zip(archive["keys"], archive["costs"], strict=True)
        return [arrays["champion"].tolist(), *(keys for keys, cost in held if cost < NEVER)]


def population(family):
    with np.load(f"{family}.checkpoint") as arrays:
        return arrays["keys"].tolist()


@pytest.mark.parametrize(("release", "family"), SEARCHES)
def test_a_checkpoint_opens_whole(in_copy, release, family):
    keys = population(family)
    if family == "cvrp-archive":
        keys = archived_plans(family)
    plan = resume(family, callback=lambda _: True, backend="numpy")
    assert plan.objective == pytest.approx(RELEASES[release]["checkpoints"][family], abs=1e-6)
    for name in ("generations", "evaluations", "history"):
        assert plan.run[name] == stored_run(family)[name]
    assert population(family) == keys  # as saved again on stopping


@pytest.mark.parametrize(
    ("release", "family"),
    [
        each if "cvrp" in each[1] else pytest.param(*each, marks=pytest.mark.slow)
        for each in SEARCHES
    ],
)
def test_a_checkpoint_continues_and_ends_no_worse(in_copy, release, family):
    first, seen = stored_run(family)["generations"], []
    plan = resume(family, callback=lambda progress: seen.append(progress.generation), backend="cpu")
    assert (seen[0], seen[-1]) == (first, first + 2)
    assert plan.feasible
    assert plan.objective <= RELEASES[release]["checkpoints"][family] + 1e-6


def results():
    with Path("sweep/results.csv").open(newline="") as table:
        return {row["plan"]: row for row in csv.DictReader(table)}


@pytest.mark.parametrize("release", RELEASES)
def test_a_sweep_keeps_its_runs(in_copy, cli):
    stored = results()
    Path("sweep/results.csv").unlink()  # so that the table must come from the stored runs
    assert cli("sweep", "sweep.toml", "-o", "sweep", "--workers", 1).exit_code == 0
    today = results()
    assert today.keys() == stored.keys()
    for plan, row in stored.items():
        assert row.items() <= today[plan].items()  # A repeated run would differ in `seconds`.
