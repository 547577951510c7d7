"""Gap against time, for cores, a GPU and peers: python benchmarks/gap_over_time.py"""

import csv
import math
from collections import defaultdict
from functools import cache
from itertools import product
from pathlib import Path
from statistics import fmean

import click
import filo2_peer
import harness
import hgs_peer
import pyvrp_peer

import gpusolve
from gpusolve.backends import gpu_count
from gpusolve.cli.console import exit_codes, say
from gpusolve.instances import FAMILIES, generate
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.system.extras import require

_LABELS = {
    "one": "gpusolve, one thread",
    "two": "gpusolve, two threads",
    "card": "gpusolve, GPU",
    "pyvrp": "PyVRP",
    "hgs": "HGS-CVRP",
    "filo2": "FILO2",
}
_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command(context_settings={"show_default": True})
@click.argument("sources", nargs=-1, required=True)
@click.option(
    "--solver", "solvers", multiple=True, default=list(_LABELS), type=click.Choice(list(_LABELS))
)
@click.option("--seconds", "limits", multiple=True, default=(0.5, 2.0, 10.0))
@click.option("--filo2", type=_FILE, help="FILO2's program. Without it, FILO2 is left out.")
@click.option("--rows", type=_FILE, default="gaps.csv", help="Runs that it has are not repeated.")
@click.option("--figure", type=_FILE, help="Draw the mean gaps here.")
def main(
    sources: tuple[str, ...],
    solvers: tuple[str, ...],
    limits: tuple[float, ...],
    filo2: Path | None,
    rows: Path,
    figure: Path | None,
) -> None:
    """SOURCES are files, or FAMILY:CUSTOMERS. Each limit is a run of its own, with seed 1.

    The card is left out where there is none.
    """
    curves: dict[str, dict[float, list[tuple[float, float]]]] = defaultdict(dict)
    with exit_codes():
        for solver, source, limit in product(solvers, sources, limits):
            key = [solver, Path(source).stem, str(limit)]
            if (row := _stored(rows, key)) is None:
                if (solver == "filo2" and not filo2) or (solver == "card" and not gpu_count()):
                    continue
                plan, seconds = _run(solver, source, limit, filo2)
                objective = plan.objective if plan.feasible else math.nan
                row = [*key, str(seconds), str(objective), str(harness.gap(plan, Path(source)))]
                with rows.open("a", newline="", encoding="utf-8") as file:
                    csv.writer(file).writerow(row)
            seconds, objective, gap = map(float, row[len(key) :])
            found = f"{objective:,.1f}" + ("" if math.isnan(gap) else f", {gap:.2f}%")
            say(f"{_LABELS[solver]}, {key[1]}, {seconds:.1f} s: {found}")
            curves[solver].setdefault(limit, []).append((seconds, gap))
    means = {
        solver: [tuple(map(fmean, zip(*runs, strict=True))) for runs in by_limit.values()]
        for solver, by_limit in curves.items()
    }
    for solver, points in means.items():
        if gaps := [f"{gap:.2f}% at {at:.1f} s" for at, gap in points if not math.isnan(gap)]:
            say(f"{_LABELS[solver]}: {', '.join(gaps)}")
    if figure:
        _draw(means, figure)


def _stored(rows: Path, key: list[str]) -> list[str] | None:
    lines = rows.read_text(encoding="utf-8").splitlines() if rows.exists() else []
    return next((row for row in csv.reader(lines) if row[: len(key)] == key), None)


@cache
def _instance(source: str) -> Instance:
    family, _, customers = source.partition(":")
    return generate(family, int(customers), 1) if family in FAMILIES else gpusolve.read(source)


def _run(solver: str, source: str, limit: float, filo2: Path | None) -> tuple[Plan, float]:
    instance = _instance(source)
    if solver == "filo2" and filo2:
        return filo2_peer.solve(filo2, Path(source), limit, 1)
    solve = {"pyvrp": pyvrp_peer.solve, "hgs": hgs_peer.solve}.get(solver, harness.ours)
    backend = "cuda" if solver == "card" else "cpu"
    settings = harness.Settings(limit, threads=2 if solver == "two" else 1, backend=backend)
    return solve(harness.Job(instance, solver, solve, settings))


def _draw(means: dict[str, list[tuple[float, ...]]], path: Path) -> None:
    figure = require("matplotlib.figure", "plot").Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    for solver, points in means.items():
        axes.loglog(*zip(*points, strict=True), "o-", label=_LABELS[solver])
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(require("matplotlib.ticker", "plot").LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
    axes.set(xlabel="Seconds", ylabel="Mean gap to the best known (%)")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main()
