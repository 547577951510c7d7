"""What each operator is worth to a wide search: python benchmarks/width.py PATHS

The work is fixed, so the gaps do not depend on the machine or the backend.
"""

from pathlib import Path
from statistics import fmean
from typing import Any

import click
import harness

import gpusolve
from gpusolve.cli.console import exit_codes, say

_NEVER = 10**9
# For each method, the parameters that switch an operator off.
WITHOUT: dict[str, dict[str, dict[str, Any]]] = {
    "ga": {"crossover": {"crossover_interval": _NEVER}, "merging": {"islands": _NEVER}},
    "pso": {
        "inertia": {"inertia": 0},
        "velocity": {"top_speed": 0},
        "velocity and pulls": {"cognitive": 0, "social": 0},
    },
    "de": {
        "dearer groups": {"crossover_rate": 0},
        "difference and crossover": {"scale": 0},
        "culling": {"culled_share": 0},
    },
}


@click.command(context_settings={"show_default": True})
@harness.paths_argument
@click.option(
    "--algorithm", "algorithms", multiple=True, default=tuple(WITHOUT), type=click.Choice(WITHOUT)
)
@click.option("--population", default=128)
@click.option("--generations", default=200)
@click.option("--improve-steps", default=100)
@click.option("--seeds", default=2, help="Runs for each file.")
@click.option("--jobs", default=1, help="Runs at a time, each on one thread.")
def main(algorithms: tuple[str, ...], **settings: Any) -> None:
    """Mean gaps on the files PATHS: of each method whole, and without each of its operators."""
    for algorithm in algorithms:
        _report(algorithm, algorithm=algorithm, **settings)
        for name, own in WITHOUT[algorithm].items():
            _report(f"{algorithm} without {name}", algorithm=algorithm, parameters=own, **settings)


def _report(label: str, paths: tuple[Path, ...], seeds: int, jobs: int, **options: Any) -> None:
    with exit_codes(), harness.process_pool(jobs) as pool:
        runs = [[pool.submit(_gap, p, seed=1 + s, **options) for s in range(seeds)] for p in paths]
        means = [fmean(run.result() for run in of_path) for of_path in runs]
    each = ", ".join(f"{path.stem} {gap:.2f}%" for path, gap in zip(paths, means, strict=True))
    say(f"{label}: mean gap {fmean(means):.2f}% ({each})")


def _gap(path: Path, **options: Any) -> float:
    plan = gpusolve.solve(gpusolve.read(path), backend="cpu", threads=1, **options)
    return harness.gap(plan, path)


if __name__ == "__main__":
    main()
