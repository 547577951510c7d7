"""Solve cases that have their own times and references: python benchmarks/hard.py FOLDER"""

import csv
import io
from dataclasses import replace
from pathlib import Path

import click
import harness
from harness import Job, Settings

import gpusolve
from gpusolve.formats.text import read_text

_WIDEST_GAP = 2.0


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--seeds", default=3, show_default=True, type=click.IntRange(1), help="For each case."
)
@harness.benchmark(seconds=60, threads=1)
def hard(folder: Path, seeds: int, settings: Settings) -> bool:
    """Solve each NAME.json that FOLDER's expected.csv lists, in the columns name, seconds and
    reference. --seconds only shortens a case's time."""
    jobs = []
    for case in csv.DictReader(io.StringIO(read_text(folder / "expected.csv"))):
        if not harness.is_chosen(case["name"], settings):
            continue
        instance = gpusolve.read(folder / f"{case['name']}.json")
        seconds = min(settings.seconds, float(case["seconds"]))
        for seed in range(settings.seed, settings.seed + seeds):
            own = replace(settings, seconds=seconds, seed=seed)
            jobs.append(Job(instance, harness.OURS, harness.ours, own, float(case["reference"])))
    misses = [
        f"{result.job.instance.name} (seed {result.job.settings.seed})"
        for result in harness.run(jobs, settings)
        if result.gap is None or result.gap > _WIDEST_GAP
    ]
    return harness.verdict(f"feasible and within {_WIDEST_GAP:g}%", misses)


if __name__ == "__main__":
    hard()
