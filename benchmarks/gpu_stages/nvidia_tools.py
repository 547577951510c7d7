"""`compute-sanitizer` on a tiny solve, and `ncu` on the step. Run as a module, this is the program
that `ncu` watches."""

import csv
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import gpusolve
from gpu_stages.bench import Bench, Row, Source, X, command, environment
from gpu_stages.report import Skipped
from gpusolve.backends import open_backend
from gpusolve.backends.driver import import_cupy
from gpusolve.doctor.mid_run import GENERATIONS, halfway_plan, run_to_the_middle
from gpusolve.solving.options import Options

_CHECKS = ("memcheck", "racecheck", "synccheck", "initcheck")
_TINY = Source("tiny", None, "cvrp", 37)
_TINY_RUN = ("--generations", 11, "--population", 40, "--improve-steps", 4)
_SECTIONS = ("SpeedOfLight", "SchedulerStats", "WarpStateStats", "InstructionStats")
_MORE_SECTIONS = ("MemoryWorkloadAnalysis", "Occupancy", "LaunchStats")
_METRICS = {
    "gpu__time_duration.sum": "nanoseconds",
    "launch__registers_per_thread": "registers",
    "smsp__inst_executed.sum": "warp_instructions",
    "smsp__thread_inst_executed_per_inst_executed.ratio": "active_lanes",
    "smsp__issue_active.avg.per_cycle_active": "issued_per_cycle",
    "sm__warps_active.avg.per_cycle_active": "warps_per_multiprocessor",
    "l1tex__t_sector_hit_rate.pct": "l1_hit_percent",
    "lts__t_sector_hit_rate.pct": "l2_hit_percent",
    "dram__bytes.sum.per_second": "dram_bytes_per_second",
}
_STALL = re.compile(r"smsp__average_warps_issue_stalled_(\w+)_per_issue_active\.ratio")
_LEAST_STALL = 0.05


def nvidia_tools(bench: Bench) -> Iterator[Row]:
    """A rehearsal runs the same programs, with no tool around them."""
    sanitizer, profiler = (
        not bench.rehearsal and shutil.which(name) for name in ("compute-sanitizer", "ncu")
    )
    if not (bench.rehearsal or sanitizer or profiler):
        raise Skipped("neither compute-sanitizer nor ncu is on the PATH")
    with tempfile.TemporaryDirectory() as name:
        if sanitizer or bench.rehearsal:
            tiny = bench.saved(bench.case(_TINY), Path(name))
            solving = command("solve", tiny, "--backend", bench.card, *_TINY_RUN)
            # This builds the kernels, which is slow under the tool.
            subprocess.run(solving, env=environment(), stdout=subprocess.DEVNULL, check=True)
            with ThreadPoolExecutor() as pool:
                yield from pool.map(partial(_sanitize, solving), _CHECKS if sanitizer else ())
        case = bench.case(X)
        watched = [sys.executable, "-m", __name__, str(bench.saved(case, Path(name))), bench.card]
        if profiler:
            yield {"tool": "ncu", "instance": case.name} | _profile(watched)
        elif bench.rehearsal:
            subprocess.run(watched, env=environment(), stdout=subprocess.DEVNULL, check=True)
            yield {"tool": "none", "instance": case.name}


def read_profile(output: str) -> Row:
    """From ncu's raw CSV, of the launches of one generation. Ratios are the longest launch's."""
    lines = [line for line in output.splitlines() if line.startswith('"')]
    launches = [
        {name: _number(cell) for name, cell in row.items()}
        for row in csv.DictReader(lines)
        if row["ID"]  # The row of units has none.
    ]
    steps = re.search(r"^steps (\d+)$", output, re.MULTILINE)
    if not (launches and steps):
        return {"ok": False, "error": output[-2000:]}
    longest = max(launches, key=lambda launch: launch["gpu__time_duration.sum"] or 0)
    stalls = {
        found[1]: cycles
        for name, cycles in longest.items()
        if (found := _STALL.fullmatch(name)) and (cycles or 0) >= _LEAST_STALL
    }
    instructions = sum(launch["smsp__inst_executed.sum"] or 0 for launch in launches)
    return {
        "instructions_per_step": instructions / int(steps[1]),
        **{name: longest.get(metric) for metric, name in _METRICS.items()},
        "cycles_per_instruction_by_state": dict(sorted(stalls.items(), key=lambda each: -each[1])),
    }


def _sanitize(solving: list[str], check: str) -> Row:
    options = ["--error-exitcode", "9", "--show-backtrace", "no", "--print-limit", "5000"]
    done = _run(["compute-sanitizer", "--tool", check, *options, *solving])
    said = [line.lstrip("= ") for line in done.stdout.splitlines() if line.startswith("=====")]
    row = {"tool": check, "ok": done.returncode == 0, "summary": said[-1] if said else None}
    places = sorted(set(re.findall(r"launch_\w+\+0x\w+", done.stdout)))
    return row if row["ok"] else row | {"error": done.stdout[:1000], "places": places}


def _profile(watched: list[str]) -> Row:
    sections = [word for name in _SECTIONS + _MORE_SECTIONS for word in ("--section", name)]
    choice = ["--profile-from-start", "off", "--kernel-name", "launch_grow"]
    form = ["--csv", "--page", "raw", "--print-units", "base"]
    as_found = ["--clock-control", "none", "--cache-control", "none"]
    return read_profile(_run(["ncu", *choice, *sections, *form, *as_found, *watched]).stdout)


def _run(words: list[str]) -> subprocess.CompletedProcess[str]:
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(words, env=environment(), text=True, check=False, **pipes)


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", ""))
    except ValueError:
        return None


def _run_one_generation(path: str, name: str) -> None:
    instance, backend = gpusolve.read(path), open_backend(name)
    start = import_cupy().cuda.profiler.start if name == "cuda" else backend.synchronize
    options = Options(generations=GENERATIONS)
    loop = run_to_the_middle(instance, halfway_plan(instance), options, backend, start)
    assert loop, "only a time limit could have stopped it"
    print("steps", loop.sizes.population * loop.sizes.improve_steps)


if __name__ == "__main__":
    _run_one_generation(*sys.argv[1:])
