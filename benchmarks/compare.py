"""Run gpusolve beside PyVRP: python benchmarks/compare.py FOLDER"""

from pathlib import Path

import click
import harness
import pyvrp_peer
from harness import Job, Settings

from gpusolve.cli.console import say


@click.command()
@harness.paths_argument
@click.option("--algorithms", default="ga", show_default=True, help="Ours, such as ga,pso,de.")
@click.option("--pyvrp/--no-pyvrp", default=True, help="Whether to run PyVRP too.")
@harness.benchmark(seconds=10, threads=1)
def compare(paths: tuple[Path, ...], algorithms: str, pyvrp: bool, settings: Settings) -> bool:
    """Solve the instances in PATHS (files or folders) with equal time and cores.

    Gaps are percent above the best_known.csv beside each file. Every plan is repriced by
    gpusolve's checker. The exit code is 1 if one of gpusolve's plans is infeasible.
    """
    jobs = []
    for path, instance in harness.read_instances(paths, settings):
        best = harness.published(path)
        for name in filter(None, algorithms.split(",")):
            jobs.append(Job(instance, name, harness.ours, settings, best, {"algorithm": name}))
        if pyvrp and (reason := pyvrp_peer.obstacle(instance)):
            say(f"PyVRP skips {instance.name}: {reason}")
        elif pyvrp:
            jobs.append(Job(instance, "pyvrp", pyvrp_peer.solve, settings, best))
    results = harness.run(jobs, settings)
    harness.mean_gaps(results)
    return harness.all_feasible(result for result in results if result.job.solver != "pyvrp")


if __name__ == "__main__":
    compare()
