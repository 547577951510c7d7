"""benchmarks/on_gpu.py: its rehearsal, its report, and what a failing stage costs."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from gpusolve.backends import gpu_count
from gpusolve.backends.driver import has_cupy

SCRIPTS = Path(__file__).parents[2] / "benchmarks"
sys.path.append(str(SCRIPTS))

from gpu_stages.bench import Bench, X  # noqa: E402
from gpu_stages.isolation import Failed, isolated  # noqa: E402
from gpu_stages.nvidia_tools import read_profile  # noqa: E402

pytestmark = pytest.mark.slow


def run(folder, *options):
    command = [sys.executable, SCRIPTS / "on_gpu.py", "--out", folder, *options]
    return subprocess.run(command, capture_output=True, text=True)


def report(folder):
    return json.loads((folder / "report.json").read_text())


def test_a_rehearsal_runs_every_stage_and_names_no_card(tmp_path):
    done = run(tmp_path, "--rehearse")
    assert done.returncode == 0, done.stdout + done.stderr
    found = report(tmp_path)
    assert (found["rehearsal"], found["card"], found["driver"]) == (True, None, None)
    assert found["about"].startswith("REHEARSAL")
    assert '"cuda"' not in json.dumps(found)
    statuses = {name: stage["status"] for name, stage in found["stages"].items()}
    assert statuses.pop("model") == ("ok" if has_cupy() else "skipped")
    on_card = "solve", "parity", "gaps", "experiment", "speed", "tools"
    assert statuses == dict.fromkeys(on_card, "ok")
    shared, _, compared, alone = found["stages"]["experiment"]["rows"]
    assert (shared["largest_batch"], alone["largest_batch"]) == (8, 1)
    assert (compared["plans_compared"], compared["differing"]) == (8, [])
    assert all(found["stages"][name]["rows"] for name in statuses)

    assert run(tmp_path, "--rehearse", "--stage", "gaps", "--stage-seconds", "0.01").returncode == 1
    again = report(tmp_path)["stages"]
    assert again.pop("gaps")["error"] == "stopped after 0.01 s"
    assert again.items() <= found["stages"].items()


@pytest.mark.parametrize("text", ['{"about": "", "rehearsal": false}', "my own notes"])
def test_a_rehearsal_overwrites_no_other_file(tmp_path, text):
    (tmp_path / "report.json").write_text(text)
    done = run(tmp_path, "--rehearse")
    assert (done.returncode, "use another --out" in done.stderr) == (2, True)
    assert (tmp_path / "report.json").read_text() == text


@pytest.mark.skipif(gpu_count() > 0, reason="needs a machine with no GPU")
def test_with_no_card_there_is_no_report(tmp_path):
    done = run(tmp_path)
    assert (done.returncode, "--rehearse" in done.stderr) == (3, True)
    assert not list(tmp_path.iterdir())


def crashing(_):
    yield {"row": 1}
    os.kill(os.getpid(), 9)


def test_a_crash_keeps_the_rows_before_it(tmp_path):
    rows = isolated(crashing, Bench(tmp_path, None, True), 60)
    assert next(rows) == {"row": 1}
    with pytest.raises(Failed, match="ended with code -9"):
        next(rows)


def hanging(_):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    yield {"child": child.pid}
    child.wait()


def test_a_stage_is_stopped_with_all_that_it_started(tmp_path):
    psutil = pytest.importorskip("psutil")
    rows = isolated(hanging, Bench(tmp_path, None, True), 60)
    child = psutil.Process(next(rows)["child"])
    rows.close()
    deadline = time.monotonic() + 30
    while child.is_running() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not child.is_running() or child.status() == psutil.STATUS_ZOMBIE


def test_a_public_file_is_taken_where_there_is_one(tmp_path):
    (tmp_path / "set").mkdir()
    bench = Bench(tmp_path, tmp_path, False)
    generated = bench.case(X)
    assert (len(generated.instance.customers), generated.best_known) == (1000, None)
    (tmp_path / "set" / X.file).write_text((SCRIPTS / "../tests/samples/capacity.vrp").read_text())
    (tmp_path / "set" / "best_known.csv").write_text(f"instance,value\n{Path(X.file).stem},48\n")
    assert bench.case(X).best_known == 48


def test_a_profile_counts_the_instructions_of_every_launch():
    stall = "smsp__average_warps_issue_stalled_wait_per_issue_active.ratio"
    found = read_profile(
        "==PROF== Connected\nsteps 100\n"
        f'"ID","gpu__time_duration.sum","smsp__inst_executed.sum","{stall}"\n'
        '"","ns","inst","inst"\n"0","5","1,000","9"\n"1","7,000","3,000","2.5"\n'
    )
    assert (found["instructions_per_step"], found["nanoseconds"]) == (40, 7000)
    assert found["cycles_per_instruction_by_state"] == {"wait": 2.5}
    assert read_profile("==ERROR== no counters") == {"ok": False, "error": "==ERROR== no counters"}
