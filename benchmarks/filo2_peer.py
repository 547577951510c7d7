"""FILO2, from a program that you have built, on a capacity-only VRPLIB file."""

import subprocess
import tempfile
import time
from pathlib import Path

import gpusolve
from gpusolve.model.plan import Plan

_FEWEST_ITERATIONS = 1000


def solve(program: Path, path: Path, seconds: float, seed: int) -> tuple[Plan, float]:
    """It has no time limit, so two short runs show how many iterations take about that long."""
    short, longer = (_run(program, path, n * _FEWEST_ITERATIONS, seed)[1] for n in (1, 3))
    further = 2 * (seconds - short) / max(longer - short, 1e-3)
    return _run(program, path, int(_FEWEST_ITERATIONS * max(1 + further, 1)), seed)


def _run(program: Path, path: Path, iterations: int, seed: int) -> tuple[Plan, float]:
    with tempfile.TemporaryDirectory() as folder:
        options = [
            "--outpath",
            folder,
            "--coreopt-iterations",
            str(iterations),
            "--seed",
            str(seed),
        ]
        started = time.monotonic()
        subprocess.run([program.resolve(), path, *options], check=True, capture_output=True)
        seconds = time.monotonic() - started
        (solution,) = Path(folder).glob("*.sol")
        return gpusolve.read_plan(solution, gpusolve.read(path)), seconds
