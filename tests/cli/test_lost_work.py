"""Neither a full disk nor a signal costs a plan."""

import errno
import json
import os
import resource
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from known_cases import CASES
from planner_files import QUICK, READING, ROUND, SOLVE, files_here
from sweep_support import write_instance

import gpusolve
from gpusolve.exact.search import ExactSearch
from gpusolve.roster.fleet import Roster
from gpusolve.search import clock
from gpusolve.search.improver import Improver
from gpusolve.solving.loop import SearchLoop
from gpusolve.system import files

STOPS = ("Bakery", "School", "Hotel")
SIGNALS = {signal.SIGINT: signal.default_int_handler} | dict.fromkeys(
    (signal.SIGTERM, signal.SIGHUP), signal.SIG_DFL
)
SEARCH = {"backend": "numpy", "generations": 4, "population": 2, "improve_steps": 2}
PARETO = ("pareto", *SOLVE[1:], "--terms", "cost", "makespan", "--runs", 2, "--no-plot")


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("round.csv").write_text(ROUND)
    # A shell may start the tests with some signals ignored.
    before = {number: signal.signal(number, usual) for number, usual in SIGNALS.items()}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


def run_with_room(size, *words, **streams):
    """In a process of its own, which also shows what Python prints on leaving."""
    return subprocess.run(
        [sys.executable, "-B", "-m", "gpusolve", *map(str, words)],
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
    )


def fill_the_disk(monkeypatch, after=0):
    calls = iter(range(after))

    def fsync(_):
        if next(calls, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(files.os, "fsync", fsync)


def signal_after(monkeypatch, owner, method, *numbers):
    original = getattr(owner, method)

    def signalling(*arguments):
        result = original(*arguments)
        for number in numbers:
            signal.raise_signal(number)
        return result

    monkeypatch.setattr(owner, method, signalling)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "geojson", "sol"])
def test_a_plan_that_cannot_be_written_is_printed(cli, monkeypatch, suffix):
    cli(*SOLVE, "--capacity", 6, "-o", f"p.{suffix}")
    before = files_here()
    fill_the_disk(monkeypatch)
    result = cli(*SOLVE, "-o", f"p.{suffix}")
    assert result.stderr == f"Error: p.{suffix}: cannot be written: No space left on device\n"
    assert result.exit_code == 2 and files_here() == before
    assert all(stop in result.stdout for stop in STOPS) and "Wrote" not in result.stdout
    assert json.loads(cli(*SOLVE, "-o", f"p.{suffix}", "--json").stdout)["feasible"]


@pytest.mark.slow
@pytest.mark.parametrize(("customers", "room"), [(3, 0), (3, 1500), (3, 5000), (60, 12_000)])
def test_a_workbook_fails_with_one_message_at_any_point(customers, room):
    write_instance(Path("a.json"), customers=customers)
    result = run_with_room(room, "solve", "a.json", *QUICK, "-o", "p.xlsx")
    (message,) = result.stderr.splitlines()
    assert result.returncode == 2 and message.startswith("Error: p.xlsx: cannot be written")
    assert "Objective" in result.stdout and {*map(str, files_here())} == {"a.json", "round.csv"}


@pytest.mark.slow
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_standard_output_on_a_full_disk_gets_one_message(monkeypatch, unbuffered):
    monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
    with Path("log").open("w") as log:
        result = run_with_room(10, *SOLVE, stdout=log)
    assert result.returncode == 2
    assert result.stderr == "Error: standard output: cannot be written: File too large\n"


@pytest.mark.parametrize("van", [{"capacity": 9}, {"count": 1}])
def test_the_only_copy_of_a_long_plan_is_printed_whole(cli, monkeypatch, van):
    write_instance(Path("a.json"), customers=190, vehicles=[{"id": "van", **van}])
    words = ("solve", "a.json", *QUICK, "--improve-steps", 0, "--generations", 0)
    everyone = {f"c{n}" for n in range(190)}
    assert not everyone <= set(cli(*words, "-o", "p.json").stdout.split())
    assert everyone <= set(cli(*words).stdout.split())
    fill_the_disk(monkeypatch)
    assert everyone <= set(cli(*words, "-o", "p.json").stdout.split())


def test_a_front_that_cannot_be_written_is_printed_and_the_old_one_stays(cli, monkeypatch):
    cli(*PARETO, "--capacity", 6, "-o", "front")
    before = files_here()
    fill_the_disk(monkeypatch, after=1)
    result = cli(*PARETO, "-o", "front")
    assert result.exit_code == 2 and files_here() == before
    assert all(stop in result.stdout for stop in STOPS)


def test_a_roster_that_cannot_be_written_is_printed(cli, monkeypatch):
    cli(*SOLVE, "-o", "p.json")
    fill_the_disk(monkeypatch)
    result = cli("roster", "round.csv", "p.json", "--working-day", 600, "-o", "r.csv")
    assert result.exit_code == 2 and "proven fewest" in result.stdout


def test_a_checkpoint_that_cannot_be_written_does_not_stop_the_search(monkeypatch, caplog):
    monkeypatch.setenv("GPUSOLVE_CHECKPOINT_SECONDS", "0")
    instance, seen = gpusolve.read("round.csv", capacity=20, speed=30), []
    with monkeypatch.context() as full:
        fill_the_disk(full, after=2)
        plan = gpusolve.solve(instance, checkpoint="state", **SEARCH)
    assert plan.run["generations"] == 4
    assert caplog.text.count("state: cannot be written") == 1
    gpusolve.solve(instance, checkpoint="state", callback=seen.append, **SEARCH)
    assert seen[0].generation == 1


@pytest.mark.parametrize(
    ("numbers", "code"),
    [
        ([signal.SIGTERM], 143),
        ([signal.SIGTERM] * 2, 143),
        ([signal.SIGINT] * 2, 130),
        ([signal.SIGHUP], 129),
    ],
)
def test_a_signal_keeps_the_plan_and_the_checkpoint(cli, monkeypatch, numbers, code):
    signal_after(monkeypatch, SearchLoop, "_look_at", *numbers)
    result = cli(*SOLVE, "-o", "p.json", "--checkpoint", "state")
    assert (result.exit_code, result.stderr) == (code, "Interrupted.\n")
    assert Path("state").exists() == (code != 130)  # A second Ctrl-C does not wait for it.
    assert cli("check", "round.csv", "p.json").exit_code == 0
    assert {number: signal.getsignal(number) for number in SIGNALS} == SIGNALS


def test_a_signal_within_a_generation_saves_it_whole(monkeypatch):
    instance = gpusolve.read("round.csv", capacity=20, speed=30)
    with monkeypatch.context() as patch:
        patch.setattr(clock, "LAUNCH_SECONDS", 0)
        signal_after(patch, Improver, "adapt_penalty", signal.SIGTERM)
        with pytest.raises(gpusolve.Interrupted) as stopped:
            gpusolve.solve(instance, checkpoint="state", **SEARCH)
    assert stopped.value.plan.run["generations"] == 1 and Path("state").exists()
    resumed = gpusolve.solve(instance, checkpoint="state", **SEARCH)
    assert resumed.routes == gpusolve.solve(instance, **SEARCH).routes


def test_sigterm_waits_for_a_plan_that_is_being_written(cli, monkeypatch):
    signal_after(monkeypatch, files.os, "fsync", signal.SIGTERM)
    assert cli(*SOLVE, "-o", "p.xlsx").exit_code == 143
    assert cli("check", "round.csv", "p.xlsx").exit_code == 0


@pytest.mark.parametrize(
    ("words", "owner", "method", "kept"),
    [
        (
            ("solve", "round.csv", *READING, "--algorithm", "exact"),
            ExactSearch,
            "_adopt",
            "out.json",
        ),
        (PARETO, SearchLoop, "_look_at", "out"),
        (
            ("pareto", CASES / "optima/balance.json", "--algorithm", "exact", "--no-plot"),
            *(ExactSearch, "_adopt", "out"),
        ),
        (("roster", "round.csv", "p.json", "--working-day", 600), Roster, "optimise", "out.csv"),
    ],
)
def test_sigterm_keeps_the_work_of_other_commands(cli, monkeypatch, words, owner, method, kept):
    cli(*SOLVE, "-o", "p.json")
    signal_after(monkeypatch, owner, method, signal.SIGTERM)
    assert cli(*words, "-o", kept).exit_code == 143
    assert Path(kept).exists()


def test_python_gets_the_plan_and_the_signal():
    instance = gpusolve.read("round.csv", capacity=20, speed=30)
    with pytest.raises(gpusolve.Interrupted) as stopped:
        gpusolve.solve(instance, callback=lambda _: signal.raise_signal(signal.SIGTERM), **SEARCH)
    assert stopped.value.plan.feasible and stopped.value.signal == signal.SIGTERM
    assert gpusolve.solve(instance, **SEARCH).run["generations"] == 4


@pytest.mark.parametrize("number", SIGNALS)
@pytest.mark.parametrize("set_during_the_run", [False, True])
def test_a_programs_own_handler_stays(number, set_during_the_run):
    instance, heard = gpusolve.read("round.csv", capacity=20, speed=30), []

    def own(*_):
        heard.append(number)

    def send(_):
        if set_during_the_run:
            signal.signal(number, own)
        signal.raise_signal(number)

    if not set_during_the_run:
        signal.signal(number, own)
    assert gpusolve.solve(instance, callback=send, **SEARCH).run["generations"] == 4
    assert len(heard) == 5 and signal.getsignal(number) is own


def test_another_thread_solves_and_takes_no_signal():
    instance, seen = gpusolve.read("round.csv", capacity=20, speed=30), []
    options = SEARCH | {"callback": lambda _: seen.append(signal.getsignal(signal.SIGTERM))}
    thread = threading.Thread(target=gpusolve.solve, args=[instance], kwargs=options)
    thread.start()
    thread.join()
    assert seen == [signal.SIG_DFL] * 5
