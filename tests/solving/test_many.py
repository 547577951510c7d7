"""Runs that share their launches end as each would alone."""

import random
import signal

import pytest

import gpusolve
from gpusolve import InputError, Instance, Interrupted, solve, solve_many
from gpusolve.algorithms import PRESETS
from gpusolve.algorithms.base import Algorithm
from gpusolve.backends.cpu import CpuBackend
from gpusolve.backends.emulated import EmulatedBackend
from gpusolve.backends.mirror import Mirror
from gpusolve.instances import FAMILIES, generate
from gpusolve.model.instance import replace
from gpusolve.search import clock
from gpusolve.solving import batch

SMALL = [generate("cvrp", customers, customers) for customers in (14, 30, 22)]
SHORT = {"generations": 12, "population": 4, "improve_steps": 10, "backend": "cpu"}
METHODS = [
    {"algorithm": name, "generations": 22, "population": rows, "improve_steps": steps}
    for name in ("ga", "pso", "de", "aco")
    for rows, steps in ((6, 0), (4, 20), (40, 3))
]
METHODS += [{"preset": name, "generations": 6} for name in PRESETS]
# These end by their own rules, each run at another generation.
METHODS += [
    {"preset": "location-aco", "parameters": {"patience": 3}},
    {"preset": "traffic-ga", "parameters": {"patience": 9}},
    {"preset": "traffic-sa", "parameters": {"rejections": 3000}},
    {"algorithm": "ga", "steps": 900, "population": 4, "improve_steps": 10},
]


def outcome(plan):
    """All but the times."""
    counts = [plan.run[name] for name in ("generations", "steps", "evaluations", "history_steps")]
    return plan.routes, counts, plan.run["operators"], [each[1:] for each in plan.run["history"]]


def alone(instances, seeds, **options):
    runs = zip(instances, seeds, strict=True)
    return [outcome(solve(instance, seed=seed, **options)) for instance, seed in runs]


class Counting(CpuBackend):
    def __init__(self, free=1 << 34):
        super().__init__(1)
        self.launches, self.downloads, self._free = 0, 0, free

    def _run(self, *arguments):
        self.launches += 1
        super()._run(*arguments)

    def download(self, array):
        self.downloads += 1
        return super().download(array)

    def free_bytes(self):
        return self._free


@pytest.mark.parametrize("options", METHODS, ids=repr)
def test_shared_recorded_and_direct_launches_agree(options, monkeypatch):
    options = options | {"backend": "cpu"}
    expected = alone(SMALL, range(3), **options)
    assert list(map(outcome, solve_many(SMALL, range(3), **options))) == expected
    monkeypatch.setattr(Algorithm, "is_recorded", False)
    assert alone(SMALL, range(3), callback=lambda _: None, **options) == expected


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_mixed_work_gives_the_plans_of_solve(seed):
    draw = random.Random(seed)
    families = draw.choices(sorted(set(FAMILIES) - {"mixed"}), k=5)
    instances = [generate(family, draw.randint(5, 40), seed) for family in families]
    algorithm, name = [("ga", "elite_share"), ("pso", "social"), ("de", "scale")][seed % 3]
    sizes = {"population": draw.choice([4, 12, 33]), "improve_steps": draw.choice([0, 4, 30])}
    options = {"algorithm": algorithm, "backend": "cpu", "generations": 23, **sizes}
    own = [{name: draw.random()} for _ in instances]
    plans = solve_many(instances, range(5), parameters=own, **options)
    for nth, plan in enumerate(plans):
        assert [outcome(plan)] == alone([instances[nth]], [nth], parameters=own[nth], **options)


@pytest.mark.slow
@pytest.mark.parametrize("options", [METHODS[2], METHODS[5], {"preset": "relief-ipso"}], ids=repr)
def test_joint_launches_match_their_twins(options):
    options = options | {"generations": 3, "population": 10}
    mirror = Mirror(EmulatedBackend(check_races=True))
    plans = solve_many([SMALL[0], SMALL[2]], backend=mirror, **options)
    assert list(map(outcome, plans)) == alone(SMALL[::2], [1, 1], backend="cpu", **options)


@pytest.mark.parametrize("options", [METHODS[1], {"preset": "relief-ipso", "generations": 2}])
def test_launches_may_be_cut_anywhere(options, monkeypatch):
    expected = alone(SMALL, range(3), backend="cpu", **options)
    monkeypatch.setattr(clock, "LAUNCH_SECONDS", 2e-5)
    assert list(map(outcome, solve_many(SMALL, range(3), backend="cpu", **options))) == expected


def test_more_runs_take_no_more_launches_or_copies_in_a_generation(monkeypatch):
    monkeypatch.setattr(clock, "LAUNCH_SECONDS", 1e9)

    def work(runs, generations):
        backend = Counting()
        solve_many(
            SMALL[1], range(runs), **SHORT | {"backend": backend, "generations": generations}
        )
        return backend.launches, backend.downloads

    (few, _), (more, _) = work(2, 100), work(2, 110)
    (launches, copies), (more_launches, more_copies) = work(20, 100), work(20, 110)
    assert more_launches - launches == more - few
    assert more_copies - copies <= 20


def test_an_infeasible_run_ends_early_and_changes_no_other():
    van = replace(SMALL[0].vehicles[0], count=1, capacity=1)
    instances = [SMALL[1], replace(SMALL[0], vehicles=[van]), SMALL[2]]
    options = SHORT | {"generations": 90}
    plans = solve_many(instances, **options)
    assert [(plan.feasible, plan.run["generations"]) for plan in plans] == [
        (True, 90),
        (False, 50),
        (True, 90),
    ]
    assert list(map(outcome, plans)) == alone(instances, [1] * 3, **options)


def test_runs_that_do_not_fit_wait_their_turn():
    plans = solve_many(SMALL[1], range(12), **SHORT | {"backend": Counting(free=200_000)})
    assert 1 < plans[0].run["batch"] < 12
    assert list(map(outcome, plans)) == alone([SMALL[1]] * 12, range(12), **SHORT)


def test_the_time_limit_is_shared_by_runs_that_wait(monkeypatch):
    monkeypatch.setattr(batch, "MOST_RUNS", 2)
    plans = solve_many(SMALL[1], range(6), backend="cpu", time_limit=0.6)
    assert all(plan.run["generations"] and plan.run["batch"] == 2 for plan in plans)


def test_by_default_the_runs_together_fill_the_device():
    backend = Counting()
    backend.concurrent_rows = 640
    plans = solve_many(SMALL[1], range(10), backend=backend, generations=0)
    assert {plan.run["population"] for plan in plans} == {64}


def test_an_instance_with_no_customers_keeps_its_place():
    empty = Instance(depots=SMALL[0].depots, customers=[], vehicles=SMALL[0].vehicles)
    assert [bool(plan.routes) for plan in solve_many([empty, SMALL[0]], **SHORT)] == [False, True]
    assert solve_many([], **SHORT) == []


def test_the_callback_sees_the_whole_call_and_can_end_it(monkeypatch):
    monkeypatch.setattr(batch, "MOST_RUNS", 2)
    seen = []
    plans = solve_many(SMALL[1], range(4), callback=seen.append, **SHORT)
    fractions = [each.fraction for each in seen]
    assert fractions == sorted(fractions) and fractions[-1] == 1 and 0.5 in fractions
    assert seen[-1].objective == pytest.approx(sum(plan.objective for plan in plans))
    plans = solve_many(SMALL[1], range(4), callback=lambda _: True, **SHORT)
    assert [plan.run["generations"] for plan in plans] == [0] * 4


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_keeps_each_runs_best_plan(monkeypatch, request, presses):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's job ignores it.
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, previous))
    monkeypatch.setattr(batch, "MOST_RUNS", 2)

    def press(progress):
        for _ in range(presses * (progress.fraction > 0.35)):
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(Interrupted) as stopped:
        solve_many(SMALL[1], range(6), callback=press, **SHORT)
    assert [bool(plan and plan.feasible) for plan in stopped.value.plans] == [True] * 4 + [
        False
    ] * 2


def test_a_users_algorithm_runs_once_for_each_seed():
    def wander(search):
        while True:
            search.evaluate(search.random.random((3, search.dimension)))
            yield

    options = {"algorithm": wander, "generations": 3, "backend": "cpu"}
    assert list(map(outcome, solve_many(SMALL, range(3), **options))) == alone(
        SMALL, range(3), **options
    )


def test_an_optimum_is_proven_once_for_all_seeds(monkeypatch):
    exact = pytest.importorskip("gpusolve.exact")
    pytest.importorskip("highspy")
    calls, real = [], exact.solve_exact
    monkeypatch.setattr(exact, "solve_exact", lambda *given: calls.append(1) or real(*given))
    plans = solve_many(generate("cvrp", 5, 1), range(3), algorithm="exact")
    assert len(calls) == 1 and [plan.run["seed"] for plan in plans] == [0, 1, 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"instances": SMALL, "seeds": [1, 2]}, "there are 3 instances and 2 seeds"),
        ({"instances": [SMALL[0], "a.json"]}, "run 1: solve_many"),
        ({"instances": SMALL[0], "seeds": [1, -1]}, "run 1: seed must be"),
        ({"instances": SMALL[0], "parameters": [{}, {"elite": 1}]}, "run 1: ga has no parameter"),
        ({"instances": SMALL, "time_limit": 0}, "^time_limit must be"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(gpusolve.InputError, match=message):
        solve_many(**arguments)


def test_a_run_too_large_for_the_device_is_named_and_loses_no_plan():
    with pytest.raises(InputError, match="run 1: a population") as refused:
        options = SHORT | {"backend": Counting(free=1 << 19), "population": 100, "improve_steps": 0}
        solve_many([SMALL[0], generate("cvrp", 400, 1)], **options)
    assert [bool(plan) for plan in refused.value.plans] == [True, False]
