"""Sweeps on this machine: what they store, and what they survive."""

import json
import random
import re
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from sweep_support import (
    PATIENCE_SECONDS,
    REPEATABLE,
    has_ended,
    outcomes,
    read_csv,
    started,
    stored,
    wait_until,
    worker_processes,
    write_instance,
    write_sweep,
)

import gpusolve
from gpusolve import backends
from gpusolve.studies.sweeps import running, worker
from gpusolve.studies.sweeps.definition import read_experiment
from gpusolve.studies.sweeps.results import Results
from gpusolve.studies.sweeps.slots import Slot
from gpusolve.studies.sweeps.store import Store


@pytest.fixture(autouse=True)
def instance(tmp_path):
    return write_instance(tmp_path / "data" / "a.json")


@pytest.fixture
def output(tmp_path):
    return tmp_path / "out"


def test_each_row_is_the_run_that_solve_makes(cli, tmp_path, instance, output):
    grid = {"algorithm": ["ga", "de"], "distance": ["round"]}
    result = cli("sweep", write_sweep(tmp_path, (1, 2), grid=grid), "-o", output, "--workers", 2)
    assert result.exit_code == 0
    rows = read_csv(output / "results.csv")
    assert [row["algorithm"] + row["seed"] for row in rows] == ["ga1", "ga2", "de1", "de2"]
    problem = gpusolve.read(instance, "round")
    for row in rows:
        plan = gpusolve.solve(
            problem, algorithm=row["algorithm"], seed=int(row["seed"]), **REPEATABLE
        )
        assert (row["instance"], row["status"], row["feasible"]) == ("a", "ok", "true")
        assert float(row["objective"]) == plan.objective
        assert gpusolve.read_plan(output / row["plan"], problem).routes == plan.routes
        assert row["version"] == gpusolve.__version__
        assert row["device"] and float(row["seconds"]) > 0
        assert int(row["threads"]) <= max(1, backends.core_count() // 2)
    assert not worker_processes()


def test_only_what_is_new_edited_or_damaged_runs_again(tmp_path, output):
    def runs_made(**changes):
        before = stored(output)
        rows = gpusolve.sweep(write_sweep(tmp_path, **changes), output, workers=1)
        assert {row["status"] for row in rows} == {"ok"}
        return len(stored(output).items() - before.items()), len(rows)

    write_instance(tmp_path / "data" / "b.json", seed=2)
    assert runs_made() == (2, 2)
    assert runs_made() == (0, 2)
    first, second = sorted(stored(output))
    (output / "runs" / first).write_text('{"format": 1, "sta')
    (output / "plans" / second).unlink()
    assert runs_made(seeds=(1, 2)) == (4, 4)
    write_instance(tmp_path / "data" / "b.json", seed=3)
    assert runs_made(grid={"population": [REPEATABLE["population"], 6]}) == (3, 4)


@pytest.mark.slow
def test_sigkill_at_random_moments_loses_and_repeats_nothing(tmp_path, output):
    sweep = write_sweep(tmp_path, range(1, 13), grid={"algorithm": ["ga", "pso"]})
    gpusolve.sweep(sweep, tmp_path / "unbroken", workers=1)
    draw = random.Random(6)
    kept, cut_short = {}, 0
    for _ in range(4):
        target = min(24, len(kept) + draw.randint(0, 5))
        with started("sweep", sweep, "-o", output, "--workers", 2) as process:
            wait_until(lambda target=target: len(stored(output)) >= target)
            time.sleep(draw.uniform(0, 0.03 if target > len(kept) else 0.5))
            workers = worker_processes(process.pid)
        wait_until(lambda workers=workers: all(map(has_ended, workers)))
        assert kept.items() <= stored(output).items()
        kept = stored(output)
        cut_short += 0 < len(kept) < 24
    gpusolve.sweep(sweep, output, workers=1)
    assert cut_short
    assert kept.items() <= stored(output).items()
    assert len(list(output.glob("runs/*"))) == len(list(output.glob("plans/*"))) == 24
    assert outcomes(output) == outcomes(tmp_path / "unbroken")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stop", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGTERM, 143)]
)
def test_a_stopped_sweep_keeps_its_runs_and_leaves_no_worker(tmp_path, output, stop, code):
    sweep = write_sweep(tmp_path, solve={}, grid={"time_limit": [0.05, 3600]})
    with started(
        *("sweep", sweep, "-o", output, "--workers", 1),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_until(lambda: stored(output))
        (child,) = worker_processes(process.pid)
        idle = child.cpu_times().user
        wait_until(lambda: child.cpu_times().user > idle + 0.1)
        process.send_signal(stop)
        assert process.wait(PATIENCE_SECONDS) == code
    wait_until(lambda: has_ended(child))
    assert len(stored(output)) == 1


def test_a_dead_worker_costs_one_row_until_the_next_start(tmp_path, output):
    killed = []

    def kill_first_worker(_):
        if not killed:
            killed.extend(wait_until(worker_processes))
            killed[0].kill()

    sweep = write_sweep(tmp_path, solve={}, grid={"time_limit": [3600, 0.05, 0.06]})
    rows = gpusolve.sweep(sweep, output, workers=1, callback=kill_first_worker)
    assert [row["status"] for row in rows] == ["failed", "ok", "ok"]
    assert "signal 9" in rows[0]["cause"]
    pending = Results(read_experiment(sweep), Store(output)).pending()
    assert [run.variant for run in pending] == [0]


def test_a_hung_worker_is_killed(tmp_path, output, monkeypatch):
    monkeypatch.setattr(worker, "GRACE_SECONDS", 0.5 - 2 * 3600)
    (row,) = gpusolve.sweep(write_sweep(tmp_path, solve={"time_limit": 3600}), output)
    assert row["status"] == "failed"
    assert "hung" in row["cause"]


def test_a_bad_or_infeasible_file_costs_its_own_row(cli, tmp_path, output):
    (tmp_path / "data" / "0-bad.json").write_text('{"depots": [')
    write_instance(tmp_path / "data" / "heavy.json", vehicles=[{"id": "van", "capacity": 8}])
    result = cli("sweep", write_sweep(tmp_path), "-o", output, "--workers", 1)
    bad, good, heavy = read_csv(output / "results.csv")
    assert result.exit_code == 1
    assert "1 feasible, 1 infeasible, 1 failed" in result.stdout
    assert bad["status"] == "failed"
    assert bad["cause"].startswith("data/0-bad.json: line 1")
    assert bad["cause"] in result.stderr
    assert (good["status"], good["feasible"], good["cause"]) == ("ok", "true", "")
    assert (heavy["status"], heavy["feasible"]) == ("ok", "false")
    assert heavy["cause"]


def test_a_file_edited_in_mid_sweep_is_not_stored_under_its_old_hash(tmp_path, output):
    def edit(_):
        write_instance(tmp_path / "data" / "b.json", seed=3)

    write_instance(tmp_path / "data" / "b.json", seed=2)
    first, second = gpusolve.sweep(write_sweep(tmp_path), output, workers=1, callback=edit)
    assert first["status"] == "ok"
    assert "changed during the sweep" in second["cause"]


def test_one_process_makes_every_run_and_progress_counts_down(tmp_path, output):
    seen, processes = [], set()

    def watch(progress):
        seen.append(progress)
        processes.update(child.pid for child in worker_processes())

    gpusolve.sweep(write_sweep(tmp_path, range(1, 7)), output, workers=1, callback=watch)
    assert len(processes) == 1
    assert sorted({progress.done for progress in seen}) == list(range(7))
    assert all(progress.seconds_left is not None for progress in seen if progress.done)
    assert (seen[-1].total, seen[-1].seconds_left) == (6, 0)


@pytest.mark.skipif(backends.gpu_count() > 0, reason="needs a machine with no GPU")
def test_a_missing_backend_stops_the_sweep_and_fails_no_run(cli, tmp_path, output):
    result = cli("sweep", write_sweep(tmp_path, (1, 2)), "-o", output, "--devices", "0")
    assert result.exit_code == 3
    assert not stored(output)


def test_a_broken_gpu_is_dropped_and_its_run_goes_to_another_worker(
    tmp_path, output, monkeypatch, caplog
):
    monkeypatch.setattr(running, "local_slots", lambda *_: [Slot(1, device=99), Slot(1)])
    rows = gpusolve.sweep(write_sweep(tmp_path, (1, 2, 3), {"generations": 1}), output)
    assert [row["status"] for row in rows] == ["ok"] * 3
    assert "Going on without GPU 99" in caplog.text


@pytest.mark.slow
def test_two_sweeps_on_one_folder_take_turns(tmp_path, output):
    sweep = write_sweep(tmp_path, range(1, 7))
    command = ("sweep", sweep, "-o", output, "--workers", 1)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with ExitStack() as stack:
        with Store(output).writing(read_experiment(sweep)):
            first, second = (stack.enter_context(started(*command, **pipes)) for _ in range(2))
            assert all("Waiting" in process.stderr.readline() for process in (first, second))
        said = [process.communicate(timeout=PATIENCE_SECONDS)[0] for process in (first, second)]
    assert first.returncode == second.returncode == 0
    assert sorted("6 were already stored" in text for text in said) == [False, True]
    assert [row["seed"] for row in read_csv(output / "results.csv")] == list("123456")


@pytest.mark.slow
def test_names_stay_text_and_make_no_paths(cli, tmp_path, output):
    names = ["<b>x</b>", "=1+1", "../../escaped", "a\\b$^_{%&#~\n\x1b[31m", "twin", "twin"]
    (tmp_path / "data" / "a.json").unlink()
    for number, name in enumerate(names):
        write_instance(tmp_path / "data" / f"{number}.json", number, name=name)
    sweep = write_sweep(tmp_path)
    before = set(tmp_path.rglob("*"))
    assert cli("sweep", sweep, "-o", output, "--workers", 1).exit_code == 0
    assert cli("report", output).exit_code == 0
    assert all(path.is_relative_to(output) for path in set(tmp_path.rglob("*")) - before)
    in_csv = [names[0], "'=1+1", *names[2:4], "twin (data/4.json)", "twin (data/5.json)"]
    for table in ("results.csv", "report-files/instances.csv"):
        assert sorted(row["instance"] for row in read_csv(output / table)) == sorted(in_csv)
    page = (output / "report.html").read_text()
    assert "<td>&lt;b&gt;x&lt;/b&gt;</td>" in page
    latex = (output / "report-files" / "instances.tex").read_text()
    assert r"\textless{}b\textgreater{}x\textless{}/b\textgreater{} & " in latex
    for path in (output / "report.html", *output.glob("report-files/*")):
        if path.suffix not in (".csv", ".pdf"):
            assert "<b>" not in path.read_text()
            assert "\x1b" not in path.read_text()


def test_a_script_needs_no_main_guard(tmp_path):
    definition = {"instances": "data/*.json", "solve": REPEATABLE}
    (tmp_path / "script.py").write_text(
        "import gpusolve\nprint('started')\n"
        f"rows = gpusolve.sweep({definition} | {{'seeds': range(1, 3)}}, 'out', workers=1)\n"
        "print([row['feasible'] for row in rows])"
    )
    printed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
    assert printed == "started\n[True, True]\n"


def test_a_dry_run_counts_and_estimates_but_writes_nothing(cli, tmp_path, output):
    sweep = write_sweep(tmp_path, range(1, 11), solve={}, grid={"time_limit": [60, 300]})
    said = cli("sweep", sweep, "-o", output, "--workers", 1, "--dry-run").stdout
    assert "= 20 runs: 0 stored, 20 to do" in said
    assert "About 1:00:00 on 1 CPU worker" in said
    assert "About 0:00:10" in cli("sweep", write_sweep(tmp_path, solve={}), "--dry-run").stdout
    assert "No estimate for 1" in cli("sweep", write_sweep(tmp_path), "--dry-run").stdout
    assert not output.exists()
    cli("sweep", write_sweep(tmp_path), "-o", output)
    said = cli("sweep", write_sweep(tmp_path, (1, 2, 3)), "-o", output, "--dry-run").stdout
    assert "1 stored, 2 to do.\nAbout" in said


def test_a_folder_of_something_else_or_of_a_newer_version_is_left_alone(cli, tmp_path, output):
    output.mkdir()
    (output / "results.csv").write_text("my own")
    result = cli("sweep", write_sweep(tmp_path), "-o", output)
    assert (result.exit_code, (output / "results.csv").read_text()) == (2, "my own")
    (output / "sweep.json").write_text(json.dumps({"format": 2}))
    assert "format 2 is newer" in cli("sweep", write_sweep(tmp_path), "-o", output).stderr
    assert cli("sweep", write_sweep(tmp_path), "-o", output / "results.csv").exit_code == 2


@pytest.mark.slow
def test_the_manuals_examples_work(tmp_path, instance, monkeypatch, capsys):
    manual = (Path(__file__).parents[2] / "docs" / "sweeps.md").read_text(encoding="utf-8")
    instance.rename(instance.with_suffix(".vrp"))
    monkeypatch.chdir(tmp_path)
    Path("data/cordeau-mdvrp").mkdir()
    Path("data/cordeau-mdvrp/p01").touch()
    counts = []
    for example in re.findall(r"```toml\n(.*?)```", manual, re.DOTALL):
        Path("study.toml").write_text(example)
        counts.append(len(read_experiment("study.toml").runs()))
    assert counts == [18, 7, 45]
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), names)
    assert (names["winner"].startswith("algorithm="), names["plan"].feasible) == (True, True)
    assert float(capsys.readouterr().out) > 0
