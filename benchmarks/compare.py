"""Run gpusolve beside PyVRP and HGS-CVRP: python benchmarks/compare.py FOLDER"""

from pathlib import Path

import click
import harness
import hgs_peer
import pyvrp_peer
from harness import Job, Settings

from gpusolve.cli.console import say


@click.command()
@harness.paths_argument
@click.option("--algorithms", default="ga", show_default=True, help="Ours, such as ga,pso,de.")
@click.option("--pyvrp/--no-pyvrp", default=True, help="Whether to run PyVRP too.")
@click.option("--hgs", is_flag=True, help="Run HGS-CVRP too.")
@harness.benchmark(seconds=10, threads=1)
def compare(
    paths: tuple[Path, ...], algorithms: str, pyvrp: bool, hgs: bool, settings: Settings
) -> bool:
    """Solve the instances in PATHS (files or folders) with equal time and cores.

    Gaps are percent above the best_known.csv beside each file: its distance_only column if
    it has one, or else value. Every plan is repriced by gpusolve's checker. The exit code is 1
    if one of gpusolve's plans is infeasible.
    """
    jobs = []
    peers = ({"pyvrp": pyvrp_peer} if pyvrp else {}) | ({"hgs": hgs_peer} if hgs else {})
    for path, instance in harness.read_instances(paths, settings):
        best = harness.best_known(path)
        for name in filter(None, algorithms.split(",")):
            jobs.append(Job(instance, name, harness.ours, settings, best, {"algorithm": name}))
        for name, peer in peers.items():
            if reason := peer.obstacle(instance):
                say(f"{name} skips {instance.name}: {reason}")
            else:
                jobs.append(Job(instance, name, peer.solve, settings, best))
    results = harness.run(jobs, settings)
    harness.mean_gaps(results)
    return harness.all_feasible(result for result in results if result.job.solver not in peers)


if __name__ == "__main__":
    compare()
