"""Put the fewest vehicles first, beside the records: python benchmarks/fewest_vehicles.py FOLDER"""

from pathlib import Path

import click
import harness
from harness import Job, Settings

import gpusolve
from gpusolve.cli.console import say

_TABLES = "fewest_vehicles.csv", "best_known.csv"
_VEHICLES_OVER, _WIDEST_GAP = 1, 2.5


@click.command()
@harness.paths_argument
@harness.benchmark(seconds=30, threads=1)
def fewest_vehicles(paths: tuple[Path, ...], settings: Settings) -> bool:
    """Solve the instances in PATHS with unrounded distances. The records are the columns vehicles
    and value of fewest_vehicles.csv beside each file, or else of best_known.csv."""
    jobs, records = [], {}
    for path, _ in harness.read_instances(paths, settings):
        table = next((each for each in _TABLES if harness.published(path, each, "vehicles")), None)
        if table is None:
            raise click.UsageError(f"no table beside {path} has its record's vehicles")
        instance, distance = (
            gpusolve.read(path, distance="euclidean"),
            harness.published(path, table),
        )
        records[instance.name] = round(harness.published(path, table, "vehicles") or 0)
        own = {"fewest_vehicles": True}
        jobs.append(Job(instance, harness.OURS, harness.ours, settings, distance, own))
    results = harness.run(jobs, settings)
    gap = harness.mean_gaps(results).get(harness.OURS, 0.0)
    over = {
        each.job.instance.name: len(each.plan.routes) - records[each.job.instance.name]
        for each in results
    }
    say("Vehicles over the records: " + ", ".join(f"{name} {n}" for name, n in over.items()))
    misses = ["feasibility"] * (not harness.all_feasible(results))
    misses += ["vehicles"] * (sum(over.values()) > _VEHICLES_OVER)
    misses += ["distance"] * (gap > _WIDEST_GAP)
    target = f"at most {_VEHICLES_OVER} vehicle over in all, and a mean gap of {_WIDEST_GAP:g}%"
    return harness.verdict(target, misses)


if __name__ == "__main__":
    fewest_vehicles()
