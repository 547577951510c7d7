"""What a wide, shallow search achieves: python benchmarks/width.py --help

The work is fixed, so the gaps do not depend on the machine or the backend.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import click
import harness

import gpusolve
from gpusolve.cli.console import exit_codes, say

_NEVER = 10**9
_NO_PULLS = {"cognitive": 0, "social": 0}
# For each method, the parameters that switch an operator off.
WITHOUT: dict[str, dict[str, dict[str, Any]]] = {
    "ga": {"crossover": {"crossover_interval": _NEVER}, "merging": {"islands": _NEVER}},
    "pso": {"inertia": {"inertia": 0}, "pulls and inertia": _NO_PULLS | {"inertia": 0}},
    "de": {"difference": {"scale": 0}, "culling": {"culled_share": 0}},
}


@click.group()
def main() -> None:
    """Mean gaps on the files PATHS, at a fixed amount of work."""


def _command(population: int) -> Callable[[Callable[..., None]], click.Command]:
    def decorate(function: Callable[..., None]) -> click.Command:
        option = partial(click.option, show_default=True)
        for decorator in (
            option("--jobs", default=1, help="Runs at a time, each on one thread."),
            option("--seeds", default=1, help="Runs for each file."),
            option("--improve-steps", default=50),
            option("--generations", default=300),
            option("--population", default=population),
            option(
                "--algorithm",
                "algorithms",
                multiple=True,
                default=tuple(WITHOUT),
                type=click.Choice(list(WITHOUT)),
            ),
            harness.paths_argument,
        ):
            function = decorator(function)
        return main.command()(function)

    return decorate


@_command(population=512)
def gaps(algorithms: tuple[str, ...], **settings: Any) -> None:
    """Each method with its default parameters."""
    for algorithm in algorithms:
        _report(algorithm, algorithm=algorithm, **settings)


@_command(population=128)
def operators(algorithms: tuple[str, ...], **settings: Any) -> None:
    """Each method whole, and then without each of its operators."""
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
