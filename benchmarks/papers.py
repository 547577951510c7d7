"""Re-run each paper's central comparison: python benchmarks/papers.py --cordeau FOLDER"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

import click
import harness

import gpusolve
from gpusolve.cli.console import exit_codes, say
from gpusolve.instances import derive, generate
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.system.extras import require

# All sizes are fixed, so that no figure but the seconds depends on the machine or its load.
DEFAULT = {"generations": 50, "population": 2, "improve_steps": 200}
EXACT_SECONDS = 60
SAME = 1e-4  # percent


def preset(name: str, **parameters: object) -> dict[str, Any]:
    return {"preset": name, "parameters": parameters}


@dataclass(frozen=True)
class Study:
    """Generated instances of these sizes, or Cordeau's. The first two methods get a t-test."""

    paper: str
    sizes: Sequence[int]
    methods: dict[str, dict[str, Any]]
    has_optimum: bool = False
    seeds: int = 3


_TRAFFIC = {
    "basic GA": preset("traffic-ga", local_search_rate=0),
    "traffic-ga": preset("traffic-ga"),
    "traffic-sa": preset("traffic-sa"),
}
STUDIES = (
    Study("skills", (10, 15, 20, 25, 30), {n: preset(n) for n in ("skills-pso", "skills-ga")}),
    Study(
        "balance",
        (6, 8, 10),
        {
            "balance-de": preset("balance-de"),
            "current-to-best/1": preset("balance-de", strategy="current-to-best/1"),
        },
        has_optimum=True,
    ),
    Study("traffic", (6, 8), _TRAFFIC, has_optimum=True),
    Study("traffic", (12, 16, 20), _TRAFFIC, seeds=1),
    Study(
        "location",
        (6, 7, 8, 9),
        {"location-aco": preset("location-aco")},
        has_optimum=True,
        seeds=2,
    ),
    Study("relief", (), {name: preset(name) for name in ("relief-pso", "relief-ipso")}, seeds=1),
)


@dataclass
class Outcomes:
    """One method's runs: for each instance, a plan per seed."""

    plans: list[list[Plan]]
    cpu_seconds: float

    def objectives(self, instance: int) -> list[float]:
        return [plan.objective for plan in self.plans[instance] if plan.feasible]

    def deviations(self, references: Sequence[float]) -> dict[tuple[int, int], float]:
        """The RPD of each feasible run, by instance and seed."""
        return {
            (instance, seed): 100 * (plan.objective / references[instance] - 1)
            for instance, plans in enumerate(self.plans)
            for seed, plan in enumerate(plans)
            if plan.feasible
        }

    def variation(self) -> float:
        """The mean over instances of the coefficient of variation, in percent."""
        samples = map(self.objectives, range(len(self.plans)))
        return _mean([100 * stdev(each) / fmean(each) for each in samples if len(each) > 1])


@click.command()
@click.option(
    "--cordeau",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of Cordeau's multi-depot files, for the relief paper.",
)
@click.option(
    "--paper",
    "papers",
    multiple=True,
    type=click.Choice(sorted({study.paper for study in STUDIES})),
    help="Only this paper; may be repeated.",
)
@click.option("--seeds", type=click.IntRange(1), help="Per instance; 3 unless the runs are long.")
@click.option("--max-customers", default=75, show_default=True, help="Skip larger instances.")
@click.option("--backend", default="cpu", show_default=True)
@click.option("--threads", default=1, type=click.IntRange(1), show_default=True)
def main(
    cordeau: Path | None,
    papers: tuple[str, ...],
    seeds: int | None,
    max_customers: int,
    **machine: Any,
) -> None:
    """Run the presets beside the default method, and print a table for each comparison.

    RPD is percent above the proven optimum, or else above the best plan that any run found.
    """
    with exit_codes():
        require("scipy", "report")
        for study in STUDIES:
            if papers and study.paper not in papers:
                continue
            found = [
                each
                for each in _instances(study, cordeau)
                if len(each[0].customers) <= max_customers
            ]
            if found:
                _run(
                    study,
                    [i for i, _ in found],
                    [p for _, p in found],
                    seeds or study.seeds,
                    machine,
                )
            else:
                say(f"{study.paper}: skipped; see --cordeau and --max-customers\n")


def _instances(study: Study, cordeau: Path | None) -> Iterator[tuple[Instance, Path | None]]:
    for size in study.sizes:
        yield generate(study.paper, size, seed=1), None
    if cordeau and not study.sizes:
        for path in sorted(cordeau.glob("p*[0-9]")):
            yield derive(gpusolve.read(path), study.paper), path


def _run(
    study: Study,
    instances: Sequence[Instance],
    paths: Sequence[Path | None],
    seeds: int,
    machine: dict[str, Any],
) -> None:
    def runs(options: dict[str, Any]) -> Outcomes:
        began = time.process_time()
        plans = [
            [gpusolve.solve(instance, seed=s + 1, **options, **machine) for s in range(seeds)]
            for instance in instances
        ]
        return Outcomes(plans, (time.process_time() - began) / (len(instances) * seeds))

    outcomes = {
        name: runs(options) for name, options in (study.methods | {"default": DEFAULT}).items()
    }
    references = [
        _optimum(instance)
        if study.has_optimum
        else min((v for each in outcomes.values() for v in each.objectives(nth)), default=math.nan)
        for nth, instance in enumerate(instances)
    ]
    sizes = sorted({len(instance.customers) for instance in instances})
    say(
        f"{study.paper}: {len(instances)} instances of {sizes[0]} to {sizes[-1]} customers, "
        f"seeds 1 to {seeds}, against the {'optimum' if study.has_optimum else 'best plan found'}"
    )
    _print_row("method", "feasible", "at reference", "mean RPD", "worst RPD", "CV", "CPU s a run")
    for name, outcome in outcomes.items():
        gaps = list(outcome.deviations(references).values())
        counts = f"{len(gaps)}/{len(instances) * seeds}", sum(gap < SAME for gap in gaps)
        worst = max(gaps, default=math.nan)
        _print_row(name, *counts, _mean(gaps), worst, outcome.variation(), outcome.cpu_seconds)
    if len(study.methods) > 1:
        _print_test({name: outcomes[name].deviations(references) for name in list(outcomes)[:2]})
    if any(paths):
        _print_published(paths, outcomes)
    say("")


def _optimum(instance: Instance) -> float:
    plan = gpusolve.solve(instance, algorithm="exact", time_limit=EXACT_SECONDS)
    if not (plan.feasible and plan.run["proven"]):
        raise click.ClickException(f"the optimum of {instance.name} was not proven")
    return plan.objective


def _print_test(deviations: dict[str, dict[tuple[int, int], float]]) -> None:
    from gpusolve.tools.reports.comparisons import compare

    (test,) = compare(
        {nth: dict(each.items()) for nth, each in enumerate(deviations.values())}, [(0, 1)]
    )
    verdict = "undefined" if test.t is None else f"t = {test.t:.2f}, p = {test.t_p:.2g}"
    say(f"Paired t-test of RPD, {' minus '.join(deviations)}, {test.pairs} pairs: {verdict}")


def _print_published(paths: Sequence[Path | None], outcomes: dict[str, Outcomes]) -> None:
    """Mean objectives, beside the paper's if relief_published.csv lies with the files."""
    _print_row("instance", "paper's PSO", "paper's IPSO", *outcomes)
    for nth, path in enumerate(filter(None, paths)):
        theirs = (harness.published(path, "relief_published.csv", name) for name in ("pso", "ipso"))
        _print_row(path.name, *theirs, *(_mean(each.objectives(nth)) for each in outcomes.values()))


def _mean(values: Sequence[float]) -> float:
    return fmean(values) if values else math.nan


def _print_row(name: str, *cells: object) -> None:
    def text(cell: object) -> str:
        if isinstance(cell, float):
            return "-" if math.isnan(cell) else f"{cell:z.2f}"
        return "-" if cell is None else str(cell)

    say(name.ljust(18) + "".join(text(cell).rjust(14) for cell in cells))


if __name__ == "__main__":
    main()
