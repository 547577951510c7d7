"""Wide populations: patches, their merging, and the operators of GA, PSO and DE that use them."""

import pytest
from known_cases import with_every_feature
from test_method_parity import state

from gpusolve import solve
from gpusolve.algorithms.sizes import default_tribes
from gpusolve.backends import open_backend
from gpusolve.backends.compiler import find_compiler
from gpusolve.backends.emulated import EmulatedBackend, under_sanitizer
from gpusolve.backends.mirror import Mirror
from gpusolve.instances import generate
from gpusolve.model.instance import replace
from gpusolve.problem import layout, problem
from gpusolve.search import clock
from gpusolve.search.allowance import Allowance

METHODS = ["ga", "pso", "de"]
KERNELS = {
    "ga": {"plant", "grow", "bid", "merge"},
    "pso": {"graft", "add_patches", "grow", "pool_patches", "bid", "merge", "replace"},
}
KERNELS["de"] = KERNELS["pso"]
OPERATORS = {
    "ga": {"crossover", "merge"},
    "pso": {"pull", "velocity", "selection"},
    "de": {"crossover", "difference", "selection"},
}


def run(instance, algorithm, backend="cpu", **options):
    # These rows leave tribes of unequal size.
    sizes = {"generations": 3, "population": 35, "improve_steps": 2}
    return solve(instance, algorithm=algorithm, backend=backend, **sizes | options)


def warps():
    return EmulatedBackend(
        1, check_races="g++" in find_compiler().version and not under_sanitizer()
    )


@pytest.fixture
def large(monkeypatch):
    """An instance of which a child holds only a part."""
    monkeypatch.setattr(problem, "MOST_VISITS_HELD_WHOLE", 0)
    monkeypatch.setattr("gpusolve.algorithms.broods._LEAST_ROOM", 0)
    instance = generate("cvrp", 200, 1)
    small_vans = [replace(v, capacity=v.capacity / 3, count=None) for v in instance.vehicles]
    return replace(instance, vehicles=small_vans)


@pytest.mark.parametrize(
    ("algorithm", "family"),
    [
        *((method, "cvrp") for method in METHODS),
        *(pytest.param(method, "periodic", marks=pytest.mark.slow) for method in ("ga", "de")),
    ],
)
def test_each_launch_matches_its_twin(algorithm, family):
    mirror = Mirror(open_backend("cpu", threads=3))
    run(generate(family, 14, 1), algorithm, mirror)
    assert set(mirror.compared) >= KERNELS[algorithm]


@pytest.mark.slow
def test_islands_with_a_choice_of_depots_match_their_twins():
    mirror = Mirror(open_backend("cpu", threads=3))
    run(generate("location", 10, 1), "ga", mirror, parameters={"crossover_interval": 2})
    assert set(mirror.compared) >= KERNELS["ga"] | {"graft", "improve"}


def test_patches_match_their_twins_under_every_feature():
    mirror = Mirror(open_backend("cpu", threads=3))
    run(with_every_feature(), "de", mirror, generations=2, improve_steps=1)
    assert set(mirror.compared) >= KERNELS["de"]


@pytest.mark.parametrize(("algorithm", "family"), [("ga", "cvrp"), ("pso", "mixed")])
def test_32_lanes_match_one(algorithm, family):
    mirror = Mirror(warps(), open_backend("cpu", threads=1))
    run(generate(family, 35, 1), algorithm, mirror)
    assert set(mirror.compared) >= KERNELS[algorithm]


@pytest.mark.slow
def test_children_that_hold_only_some_routes_match_their_twins(large):
    mirror = Mirror(open_backend("cpu", threads=3))
    run(large, "ga", mirror, generations=2)
    assert set(mirror.compared) >= KERNELS["ga"]


@pytest.mark.slow
def test_children_that_hold_only_some_routes_on_emulated_warps(large):
    mirror = Mirror(warps(), open_backend("cpu", threads=1))
    run(large, "ga", mirror, improve_steps=5)
    assert set(mirror.compared) >= KERNELS["ga"]


@pytest.mark.slow
@pytest.mark.parametrize("spread", [1, 10_000, 40_000])  # the last is too wide for float32
def test_rounded_distances_between_whole_points_are_exact(monkeypatch, spread):
    instance = generate("cvrp", 40, 1)

    def whole(places):
        return [replace(at, x=round(at.x) * spread, y=round(at.y) * spread) for at in places]

    instance = replace(
        instance,
        customers=whole(instance.customers),
        depots=whole(instance.depots),
        distance="round",
    )
    monkeypatch.setattr(layout, "LARGEST_COMPUTED_MATRIX", 0)
    assert problem.Problem(instance).defines["HAS_WHOLE_POINTS"] == (spread < 40_000)
    plan = run(instance, "ga", Mirror(open_backend("cpu")), generations=1)
    assert plan.run["history"][-1][2] == pytest.approx(plan.objective, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", METHODS)
@pytest.mark.parametrize("family", ["cvrp", "mixed"])
def test_neither_cut_launches_nor_resuming_change_a_run(algorithm, family, monkeypatch, tmp_path):
    def go(name, **options):
        sizes = {"generations": 12, "improve_steps": 4}
        plan = run(
            generate(family, 30, 1), algorithm, checkpoint=tmp_path / name, **sizes | options
        )
        return state(tmp_path / name), plan.run["operators"]

    whole = go("whole")
    for stop in (1, 9):
        go("parts", callback=lambda progress, stop=stop: progress.generation >= stop)
    assert go("parts") == whole
    monkeypatch.setattr(clock, "LAUNCH_SECONDS", 0)
    assert go("cut") == whole


@pytest.mark.parametrize(
    ("algorithm", "rows"), [*((method, 35) for method in METHODS), ("pso", 4), ("de", 4)]
)
def test_the_plan_reports_each_operators_gains(algorithm, rows):
    sizes = {"generations": 60, "population": rows, "improve_steps": 10}
    plan = run(generate("cvrp", 100, 1), algorithm, **sizes)
    counts = plan.run["operators"]
    assert set(counts) == OPERATORS[algorithm]
    assert all(0 < count["gained"] < count["tried"] for count in counts.values())


@pytest.mark.parametrize(
    ("algorithm", "nothing"),
    [("pso", {"inertia": 0, "cognitive": 0, "social": 0}), ("de", {"scale": 0})],
)
def test_the_usual_parameters_steer_the_moves(algorithm, nothing):
    instance, sizes = generate("cvrp", 400, 1), {"generations": 30, "improve_steps": 20}
    moving, still = (run(instance, algorithm, parameters=own, **sizes) for own in ({}, nothing))
    assert moving.objective < still.objective
    assert not {"pull", "velocity", "difference"} & set(still.run["operators"])


def test_steps_beyond_a_patch_go_to_a_chain(monkeypatch):
    monkeypatch.setattr("gpusolve.algorithms.sizes._MOST_WIDE_STEPS", 3)
    mirror = Mirror(open_backend("cpu", threads=1))
    plan = run(generate("cvrp", 14, 1), "de", mirror, population=4, improve_steps=5)
    assert set(mirror.compared) >= KERNELS["de"] | {"improve"}
    assert plan.run["steps"] == 3 * 4 * 5


@pytest.mark.slow
@pytest.mark.parametrize("family", ["periodic", "location"])
def test_width_pays_with_days_and_with_depots(family):
    instance, sizes = generate(family, 100, 1), {"generations": 20, "improve_steps": 10}
    narrow, wide = (run(instance, "ga", population=rows, **sizes) for rows in (2, 64))
    assert wide.feasible and wide.objective < narrow.objective
    assert wide.run["operators"]["merge"]["gained"]


def test_a_small_instance_spends_its_width_on_rivals():
    small, large = (problem.Problem(generate("cvrp", customers, 1)) for customers in (100, 8000))
    card = Allowance("cuda", 2048, seconds=1)
    assert default_tribes(small, card, 2048) == 256
    assert default_tribes(large, card, 2048) == 1


@pytest.mark.parametrize(
    ("rows", "steps", "merges"), [(12, 10, True), (4, 10, False), (40, 400, False)]
)
def test_only_many_rows_of_few_steps_work_in_patches(rows, steps, merges):
    plan = run(generate("cvrp", 100, 1), "ga", population=rows, improve_steps=steps)
    assert ("merge" in plan.run["operators"]) == merges


def test_founders_beyond_the_rows_share_their_steps_and_resume(tmp_path):
    instance = generate("cvrp", 60, 1)
    options = {"population": 2, "improve_steps": 30, "generations": 40}
    whole = run(instance, "ga", parameters={"founders": 6}, **options)
    assert (whole.run["steps"], whole.run["evaluations"]) == (2 * 30 * 40, 6 * 41)
    options |= {"parameters": {"founders": 6}, "checkpoint": tmp_path / "run"}
    run(instance, "ga", callback=lambda progress: progress.generation == 17, **options)
    assert run(instance, "ga", **options).routes == whole.routes
