"""This code beside an earlier commit, in the same run: python benchmarks/release.py --help"""

import dataclasses
from collections import defaultdict
from math import inf
from random import Random
from statistics import fmean, median

import click
import harness
import numpy as np
import release_peer
from harness import OURS, Job, Settings

import gpusolve
from gpusolve.cli.console import say
from gpusolve.instances import generate
from gpusolve.model.distances import distances
from gpusolve.model.instance import Instance, replace
from gpusolve.model.parts import Uncertainty

_FAMILIES = ("skills", "balance", "periodic", "traffic", "location", "relief")
_LIGHT_RULES = ("access", "bans", "uncertainty", "rides")
_AFFECTED = 0.25  # the share of customers, or of short arcs, that a rule applies to
_MOST_GAP, _MOST_STEP_RATIO = 0.3, 1.5

commit_option = click.option("--commit", default="a75d36e", show_default=True)
customers_option = click.option(
    "--customers", default=200, type=click.IntRange(2), show_default=True
)


@click.group()
def main() -> None:
    """Measure one target, in a clone with its history. The exit code is 1 if it is missed."""


@main.command()
@commit_option
@customers_option
@click.option("--instances", default=3, type=click.IntRange(1), show_default=True)
@click.option("--handicap", default=10.0, show_default=True, help="The commit's time over ours.")
@harness.benchmark(seconds=6, threads=1)
def plans(commit: str, customers: int, instances: int, handicap: float, settings: Settings) -> bool:
    """In each of the papers' families, plans are within 0.3% of the commit's in a tenth the time.

    Instances are generated from --seed on, and --match chooses families.
    """
    longer = dataclasses.replace(settings, seconds=handicap * settings.seconds)
    family_of, jobs = {}, []
    with release_peer.exported(commit) as folder:
        for family in harness.chosen_families(_FAMILIES, settings):
            for seed in range(settings.seed, settings.seed + instances):
                instance = generate(family, customers, seed)
                family_of[instance.name] = family
                jobs.append(
                    Job(instance, commit, release_peer.solve, longer, None, {"folder": folder})
                )
                jobs.append(Job(instance, OURS, harness.ours, settings))
        results = harness.run(jobs, settings)
    objectives = {
        (each.job.instance.name, each.job.solver): each.plan.objective
        if each.plan.feasible
        else inf
        for each in results
    }
    gaps = defaultdict(list)
    for name, family in family_of.items():
        ours, theirs = objectives[name, OURS], objectives[name, commit]
        gaps[family].append(100 * (ours / theirs - 1) if ours < inf else inf)
    for family, own in gaps.items():
        say(f"{family}: mean {fmean(own):+.2f}% ({', '.join(f'{gap:+.2f}%' for gap in own)})")
    misses = [family for family, own in gaps.items() if fmean(own) > _MOST_GAP]
    return harness.verdict(f"each mean is within {_MOST_GAP}% of {commit}", misses)


@main.command()
@commit_option
@customers_option
@click.option("--rounds", default=5, type=click.IntRange(1), show_default=True)
@harness.benchmark(seconds=2, threads=1)
def steps(commit: str, customers: int, rounds: int, settings: Settings) -> bool:
    """A step with access, bans, uncertainty or ride limits costs at most 1.5 with windows.

    Each of those is added alone to the capacity-only instance. --match chooses among the rows.
    """
    plain = generate("cvrp", customers, settings.seed)
    rows = harness.chosen_families(("cvrp", "windows", *_LIGHT_RULES, *_FAMILIES), settings)
    instances = {
        row: _with_rule(plain, row)
        if row in _LIGHT_RULES
        else generate(row, customers, settings.seed)
        for row in rows
    }
    ours, theirs = defaultdict(list), defaultdict(list)
    with release_peer.exported(commit) as folder:
        for _ in range(rounds):
            for row, instance in instances.items():
                job = Job(instance, OURS, harness.ours, settings)
                ours[row].append(harness.steps_per_second(harness.ours(job)[0]))
                job = dataclasses.replace(job, options={"folder": folder})
                theirs[row].append(harness.steps_per_second(release_peer.solve(job)[0]))
    rates = {row: median(ours[row]) for row in rows}
    for row, rate in rates.items():
        line = f"{row}: {rate:,.0f} steps a second, {rate / median(theirs[row]):.2f} times {commit}"
        if "windows" in rates:
            line += f"; a step costs {rates['windows'] / rate:.2f} with windows"
        say(line)
    least = rates.get("windows", 0) / _MOST_STEP_RATIO
    misses = [row for row in _LIGHT_RULES if rates.get(row, inf) < least]
    return harness.verdict(f"a step costs at most {_MOST_STEP_RATIO} with windows", misses)


def _with_rule(plain: Instance, rule: str) -> Instance:
    """Limits are set from a quick plan without them, so that they bind and a lone stop fits."""
    rng, (vehicle,) = Random(1), plain.vehicles
    quick = gpusolve.solve(plain, backend="cpu", generations=5, population=1, improve_steps=1000)
    longest = max(route.duration or 0.0 for route in quick.routes)
    if rule == "access":
        types = [replace(vehicle, id=name) for name in ("van", "truck")]
        customers = [
            replace(each, vehicles=(rng.choice(types).id,)) if rng.random() < _AFFECTED else each
            for each in plain.customers
        ]
        return replace(plain, vehicles=types, customers=customers)
    if rule == "bans":
        places = np.arange(len(plain.places))
        nearest = np.argsort(distances(plain, places[:, None], places))[:, 1:9]
        ids = [place.id for place in plain.places]
        arcs = [(ids[at], ids[other]) for at, row in enumerate(nearest) for other in row]
        banned = rng.sample(arcs, int(_AFFECTED * len(arcs)))
        return replace(plain, vehicles=[replace(vehicle, banned_arcs=tuple(banned))])
    if rule == "uncertainty":
        limited = replace(vehicle, max_duration=1.25 * longest)
        return replace(plain, vehicles=[limited], uncertainty=Uncertainty(0.2, 0.95))
    customers = [
        replace(each, max_ride=0.6 * longest) if rng.random() < _AFFECTED else each
        for each in plain.customers
    ]
    return replace(plain, customers=customers)


if __name__ == "__main__":
    main()
