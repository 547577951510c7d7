"""Annealing, the ants and the presets give NumPy's bits on every backend, however work is cut."""

from functools import cache

import pytest
from known_cases import with_every_feature

from gpusolve import solve
from gpusolve.algorithms import PRESETS
from gpusolve.backends import gpu_count, open_backend
from gpusolve.backends.compiler import find_compiler
from gpusolve.backends.emulated import EmulatedBackend, under_sanitizer
from gpusolve.backends.mirror import Mirror
from gpusolve.instances import generate
from gpusolve.search import clock
from gpusolve.solving.checkpoint import Checkpoint
from gpusolve.solving.options import Options

CUSTOMERS = 35
SEARCH = {"local_search_rate": 0.5, "neighbours": 1}
# Each method's settings, and the kernels that it must be seen to launch.
METHODS = {
    "sa": ({"moves": 40}, "anneal"),
    "aco": ({"greed": 0.6}, "walk_ants trace_trails lay_pheromone"),
    "skills-ga": ({}, "deal_visits vary_strings demote_repeats gather"),
    "skills-pso": ({}, "deal_visits fly"),
    "balance-de": ({"strategy": "current-to-best/1"}, "deal_visits differ"),
    "traffic-ga": (SEARCH, "walk_ants vary_strings descend"),
    "traffic-sa": ({"moves": 60, "rejections": 50}, "walk_ants anneal"),
    "location-aco": ({"patience": 1}, "walk_ants lay_pheromone"),
    "relief-pso": ({}, "deal_visits fly"),
    "relief-ipso": (SEARCH | {"mutation_rate": 0.7}, "pull_nearest move_outlier descend swap_best"),
}


@cache
def instance_of(family, customers):
    return with_every_feature() if family == "mixed" else generate(family, customers, seed=1)


def run(family, method, backend, customers=None, **options):
    kind = "preset" if method in PRESETS else "algorithm"
    rows = 2 if method.endswith(("sa", "aco")) else 3 if searches(method) else 4
    settings = {"generations": 2, "population": rows, "improve_steps": 0} | options
    own = METHODS[method][0]
    idle = Options(**{kind: method}, **settings | {"parameters": own}).idle_parameters()
    settings.setdefault("parameters", {name: own[name] for name in own.keys() - idle})
    instance = instance_of(family, customers or CUSTOMERS)
    return solve(instance, backend=backend, **{kind: method}, **settings)


def searches(method):
    return "descend" in METHODS[method][1]


def test_every_preset_is_covered():
    assert set(METHODS) == {"sa", "aco", *PRESETS}


@pytest.mark.parametrize("method", METHODS)
def test_each_launch_matches_its_twin_under_every_feature(method):
    mirror = Mirror(open_backend("cpu", threads=2))
    run("mixed", method, mirror, **({"generations": 1} if searches(method) else {}))
    assert set(mirror.compared) >= set(METHODS[method][1].split())


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_gives_the_same_plan_on_its_papers_problem(preset):
    family = preset.split("-")[0]
    ours, twin = (run(family, preset, name, customers=9) for name in ("cpu", "numpy"))
    assert (ours.routes, ours.run["evaluations"]) == (twin.routes, twin.run["evaluations"])


@pytest.fixture(scope="module", params=["emulated", "cuda"])
def warps(request):
    if request.param == "emulated":
        return EmulatedBackend(
            1, check_races="g++" in find_compiler().version and not under_sanitizer()
        )
    if not gpu_count():
        pytest.skip("no GPU")
    return open_backend("cuda")


@pytest.mark.parametrize("method", METHODS)
def test_32_lanes_match_one(warps, method):
    mirror = Mirror(warps, open_backend("cpu", threads=1))
    run("mixed", method, mirror, customers=8 if searches(method) else 35)
    assert set(mirror.compared) >= set(METHODS[method][1].split())


@pytest.mark.parametrize("method", ["sa", "aco"])
@pytest.mark.parametrize("steps", [0, 2])
def test_the_seed_alone_decides_the_plan_with_and_without_improvement(method, steps):
    ours, twin = (run("cvrp", method, name, improve_steps=steps) for name in ("cpu", "numpy"))
    assert ours.routes == twin.routes


@pytest.mark.parametrize("method", ["sa", "skills-ga", "traffic-sa", "traffic-ga", "relief-ipso"])
def test_cutting_launches_changes_nothing(method, monkeypatch, tmp_path):
    run("mixed", method, "cpu", checkpoint=tmp_path / "whole")
    monkeypatch.setattr(clock, "LAUNCH_SECONDS", 0)
    run("mixed", method, "cpu", checkpoint=tmp_path / "cut")
    assert state(tmp_path / "cut") == state(tmp_path / "whole")


def state(path):
    saved = Checkpoint.load(path)
    arrays = {name: array.tolist() for name, array in saved.arrays.items()}
    return arrays, saved.progress["numbers"], saved.progress["generation"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("family", "steps"), [("mixed", 0), ("cvrp", 5)])
def test_a_checkpoint_resumes_exactly(method, family, steps, tmp_path):
    def go(name, **options):
        run(
            family,
            method,
            "cpu",
            generations=9,
            improve_steps=steps,
            checkpoint=tmp_path / name,
            **options,
        )

    go("whole")
    for stop in (1, 5):
        go("parts", callback=lambda progress, stop=stop: progress.generation >= stop)
    go("parts")
    assert state(tmp_path / "parts") == state(tmp_path / "whole")
