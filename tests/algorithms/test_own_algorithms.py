"""A user's generator as the algorithm of `solve` and of the command."""

import json
import re
import shlex
import shutil
import signal
import tomllib
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from own_algorithms import FROM_PYTHON, PAGE, PYMOO, WOLVES, defined, wolves

import gpusolve
from gpusolve import InputError, Interrupted, solve
from gpusolve.backends import open_backend
from gpusolve.backends.mirror import Mirror
from gpusolve.instances import generate

INSTANCE = generate("cvrp", 30, 1)
SMALL = {"population": 4, "improve_steps": 10, "backend": "cpu"}


@pytest.fixture
def in_folder(tmp_path, monkeypatch):
    (tmp_path / "instances").mkdir()
    shutil.copy(Path(__file__).parents[2] / "instances/cvrp.json", tmp_path / "instances")
    (tmp_path / "wolves.py").write_text(WOLVES)
    monkeypatch.chdir(tmp_path)


def test_the_manuals_wolves_run_as_printed(in_folder, cli):
    (command,), (study,) = (re.findall(rf"```{kind}\n([^`]*)", PAGE) for kind in ("sh", "toml"))
    printed = json.loads(cli(*shlex.split(command)[1:], "--json").stdout)
    plan = defined(WOLVES + FROM_PYTHON, "plan")
    assert printed["objective"] == plan.objective
    assert (printed["run"]["algorithm"], plan.run["algorithm"]) == ("wolves.py:wolves", "wolves")
    assert plan.run["parameters"]["moved"] == 2
    rows = gpusolve.sweep(tomllib.loads(study), "study", workers=1)
    ga, own = (
        sum(row["objective"] for row in rows if row["label"] == x) for x in (None, "Grey wolf")
    )
    assert own < 1.01 * ga
    assert len(WOLVES.splitlines()) < 20


def test_the_manuals_pymoo_algorithm_comes_near_ga():
    options = {"steps": 40_000, "population": 8, "improve_steps": 250}
    plan = solve(INSTANCE, algorithm=defined(PYMOO, "pymoo_de"), **options)
    assert plan.feasible
    assert plan.objective < 1.01 * solve(INSTANCE, **options).objective


def test_every_backend_gives_the_same_plan():
    options = SMALL | {"algorithm": wolves, "generations": 3}
    mirror = Mirror(open_backend("cpu"))
    plans = [solve(INSTANCE, **options | {"backend": each}) for each in (mirror, "numpy")]
    assert plans[0].routes == plans[1].routes
    assert plans[0].run["history_steps"] == plans[1].run["history_steps"]
    assert {"make_whole", "make_real", "fitness_of", "graft"} <= set(mirror.compared)


def test_its_work_is_counted_and_ends_it():
    seen = []

    def counted(search):
        keys = search.random.random((3, search.dimension))
        while True:
            seen.append((search.generation, search.fraction))
            search.evaluate(keys)
            keys, _ = search.improve(keys, steps=7)
            yield

    run = solve(INSTANCE, algorithm=counted, steps=100, **SMALL).run
    assert (run["generations"], run["steps"], run["evaluations"]) == (4, 105, 30)
    assert (seen[0], seen[-1]) == ((0, 0), (4, 1))


def test_the_plan_is_the_best_row_ever_priced_and_nothing_else():
    found = []

    def sampling(search):
        for _ in range(5):
            found.extend(search.evaluate(search.random.random((50, search.dimension))))
            yield

    roomy = gpusolve.replace(INSTANCE, vehicles=[gpusolve.VehicleType("van")])
    assert solve(roomy, algorithm=sampling, backend="numpy").objective == pytest.approx(min(found))
    start = solve(roomy, generations=3, improve_steps=20, backend="numpy")
    resumed = solve(roomy, algorithm=sampling, start_from=start, backend="numpy")
    assert resumed.objective == pytest.approx(start.objective)


def test_calls_draw_afresh_and_leave_their_arguments():
    def probing(search):
        keys = search.random.random((2, search.dimension))
        given = keys.copy()
        first, second = (search.improve(keys) for _ in range(2))
        assert not np.array_equal(first[0], second[0])
        assert first[1].tolist() == search.evaluate(first[0]).tolist()
        assert (search.improve(first[0], temperature=0)[1] <= first[1]).all()
        assert np.array_equal(search.cross(keys, keys), keys)
        assert search.terms(keys)["cost"].shape == (2,)
        assert np.array_equal(keys, given)
        draws = search.random.random((3, 1000))
        assert len(np.unique(draws)) == 3000
        assert (draws.mean(), draws.std()) == pytest.approx((0.5, 12**-0.5), abs=0.02)
        assert search.random.standard_normal((2, 3)).shape == (2, 3)
        search.random.shuffle(order := np.arange(20))
        assert order.tolist() != sorted(order) == list(range(20))
        yield

    assert solve(INSTANCE, algorithm=probing, **SMALL).run["generations"] == 1


def test_with_no_improve_steps_it_is_the_plain_algorithm():
    run = solve(INSTANCE, algorithm=wolves, generations=3, **SMALL | {"improve_steps": 0}).run
    assert (run["steps"], run["evaluations"]) == (0, 16)


def test_steps_that_are_never_taken_still_end_the_run(caplog):
    def idle(search):
        search.evaluate(search.initial(1))
        while True:
            yield

    assert solve(INSTANCE, algorithm=idle, steps=10**6, **SMALL).feasible
    assert "generations have taken none" in caplog.text


def test_ctrl_c_gets_past_its_handlers_and_keeps_the_plan(request):
    ended = []
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's job ignores it.
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, previous))

    def stubborn(search):
        keys = search.initial()
        signal.raise_signal(signal.SIGINT)
        try:
            for _ in range(100):
                with pytest.raises(Exception):  # noqa: B017
                    search.evaluate(keys)
            yield
        finally:
            ended.append(search.generation)

    with pytest.raises(Interrupted) as stopped:
        solve(INSTANCE, algorithm=stubborn, **SMALL)
    assert stopped.value.plan.feasible
    assert ended == [0]


def test_parameters_take_the_types_of_their_defaults():
    got = {}

    def typed(search, whole: int = 1, number=1, *, flag=False, text="a", free=None, more=[1]):  # noqa: B006
        got.update(whole=whole, number=number, flag=flag, text=text, free=free, more=more)
        yield search.evaluate(search.initial())

    given = {"whole": "2", "number": "0.5", "flag": "true", "text": "7", "free": "3"}
    plan = solve(INSTANCE, algorithm=partial(typed, more=np.ones(2)), parameters=given, **SMALL)
    assert got.pop("more").tolist() == plan.run["parameters"]["more"] == [1, 1]
    assert got == {"whole": 2, "number": 0.5, "flag": True, "text": "7", "free": 3}
    with pytest.raises(InputError, match=r"parameter whole=2\.5"):
        solve(INSTANCE, algorithm=typed, parameters={"whole": "2.5"})


def prices_nothing(search):
    yield


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"checkpoint": "saved"}, "cannot be saved"),
        ({"preset": "skills-ga"}, "preset does not apply"),
        ({"parameters": {"move": 1}}, "wolves has no parameter 'move'; did you mean 'moved'"),
        ({"algorithm": lambda search: None}, "is not a generator"),
        ({"algorithm": lambda search, size: None}, "a default for each other"),
        ({"algorithm": lambda search, last_temperature=1: None}, "rename yours"),
        ({"algorithm": prices_nothing}, "priced no keys"),
        ({"algorithm": "wolves.py"}, "FILE.py:NAME"),
        ({"algorithm": "wolves.py:wolfs"}, "no function 'wolfs'; did you mean 'wolves'"),
        ({"algorithm": "absent.py:wolves"}, "absent.py"),
    ],
)
def test_mistakes_get_one_message(in_folder, options, message):
    with pytest.raises(InputError, match=message):
        solve(INSTANCE, **SMALL | {"algorithm": wolves} | options)


@pytest.mark.parametrize(
    ("line", "cause"),
    [("keys[99]", "IndexError"), ("search.evaluate(keys * float('nan'))", "keys[0, 0] is NaN")],
)
def test_an_error_names_its_line_and_the_plan_is_kept(in_folder, cli, line, cause):
    lines = "import sys", "def f(search):", "keys = search.initial()", "sys.stdout.write('hi')"
    Path("bad.py").write_text("{}\n{}\n {}\n {}\n {}\n yield".format(*lines, line))
    result = cli("solve", "instances/cvrp.json", "--algorithm=bad.py:f", "-o", "p.json", "--json")
    assert result.exit_code == 2
    assert "Error: bad.py, line 5: " in result.stderr
    assert cause in result.stderr
    assert json.loads(result.stdout)["feasible"]
    assert json.loads(Path("p.json").read_text())["feasible"]
