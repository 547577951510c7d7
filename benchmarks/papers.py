"""Re-run each paper's central comparison: python benchmarks/papers.py --data FOLDER"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

import click
import harness
from paper_studies import SOURCES, STUDIES, Case, Study

import gpusolve
from gpusolve.algorithms import PRESETS
from gpusolve.cli.console import exit_codes, say
from gpusolve.instances import derive
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.system.extras import require

# All sizes are fixed, so that no figure depends on the machine or its load.
DEFAULT = {"generations": 50, "population": 2, "improve_steps": 200}
EXACT_SECONDS = 600
FEASIBILITY_SEEDS = 3
SAME = 1e-4  # percent
_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


@dataclass
class Outcomes:
    """One method's feasible runs on each instance."""

    plans: list[list[Plan]]

    @property
    def objectives(self) -> list[list[float]]:
        return [[plan.objective for plan in plans] for plans in self.plans]

    def deviations(self, references: Sequence[float]) -> dict[int, list[float]]:
        """The runs' RPD, for each instance that has any."""
        return {
            nth: [100 * (value / references[nth] - 1) for value in values]
            for nth, values in enumerate(self.objectives)
            if values
        }

    def variation(self) -> float:
        """The mean over instances of the coefficient of variation, in percent."""
        return _mean([100 * stdev(each) / fmean(each) for each in self.objectives if len(each) > 1])


@click.command()
@click.option(
    "--data",
    type=_FOLDER,
    help=f"It holds the folders {', '.join(name for name, *_ in SOURCES.values())}.",
)
@click.option("--cordeau", type=_FOLDER, help="Cordeau's multi-depot files, if they are elsewhere.")
@click.option(
    "--paper",
    "papers",
    multiple=True,
    type=click.Choice(sorted({name for study in STUDIES for name in (study.paper, study.name)})),
    help="Only this paper, or one of its studies; may be repeated.",
)
@click.option(
    "--feasibility",
    is_flag=True,
    help="Only count the feasible runs of each preset, on every file of its paper's sizes.",
)
@click.option("--seeds", type=click.IntRange(1), help="Per instance; by default 5 or more.")
@click.option("--max-customers", default=360, show_default=True, help="Skip larger instances.")
@click.option("--backend", default="cpu", show_default=True)
@click.option("--threads", default=1, type=click.IntRange(1), show_default=True)
def main(
    data: Path | None,
    cordeau: Path | None,
    papers: tuple[str, ...],
    feasibility: bool,
    seeds: int | None,
    max_customers: int,
    **machine: Any,
) -> None:
    """Run the presets beside the default method, and print a table for each comparison.

    RPD is percent above the proven optimum, or else above the best plan that any run found.
    """
    folders = {paper: data / name for paper, (name, *_) in SOURCES.items() if data}
    folders |= {"relief": cordeau} if cordeau else {}
    studies = [each for each in STUDIES if not papers or {each.paper, each.name} & set(papers)]
    with exit_codes():
        if feasibility:
            for paper in dict.fromkeys(study.paper for study in studies):
                every = _every_instance(paper, folders.get(paper))
                kept = [each for each in every if len(each.customers) <= max_customers]
                _count_feasible(paper, kept, seeds or FEASIBILITY_SEEDS, machine)
            return
        require("scipy", "report")
        for study in studies:
            cases = study.cases(folders.get(study.paper))
            if found := [case for case in cases if len(case.instance.customers) <= max_customers]:
                _run(study, found, seeds or study.seeds, machine)
            else:
                say(f"{study.name}: skipped; see --data and --max-customers\n")


def _every_instance(paper: str, folder: Path | None) -> list[Instance]:
    if paper not in SOURCES:
        return [case.instance for s in STUDIES if s.paper == paper for case in s.cases(None)]
    _, pattern, most = SOURCES[paper]
    sources = map(gpusolve.read, sorted(folder.glob(pattern)) if folder else ())
    return [derive(source, paper) for source in sources if len(source.customers) <= most]


def _count_feasible(
    paper: str, instances: Sequence[Instance], seeds: int, machine: dict[str, Any]
) -> None:
    """A feasible plan is never lost, so each run stops at its first."""
    options = machine | {"callback": lambda progress: progress.objective is not None}
    for preset in PRESETS:
        if not preset.startswith(paper):
            continue
        failed = [
            f"{instance.name} with seed {seed}"
            for instance in instances
            for seed in range(1, seeds + 1)
            if not gpusolve.solve(instance, preset=preset, seed=seed, **options).feasible
        ]
        runs = len(instances) * seeds
        say(f"{preset}: {runs - len(failed)} of {runs} feasible, on {len(instances)} instances")
        for run in failed:
            say(f"  not {run}")


def _run(study: Study, cases: Sequence[Case], seeds: int, machine: dict[str, Any]) -> None:
    def runs(instance: Instance, options: dict[str, Any]) -> list[Plan]:
        plans = gpusolve.solve_many(instance, range(1, seeds + 1), **options, **machine)
        return [plan for plan in plans if plan.feasible]

    outcomes = {
        name: Outcomes([runs(case.instance, options) for case in cases])
        for name, options in (study.methods | {"default": DEFAULT}).items()
    }
    references = [
        _optimum(case.instance)
        if study.has_optimum
        else min((v for each in outcomes.values() for v in each.objectives[nth]), default=math.nan)
        for nth, case in enumerate(cases)
    ]
    sizes = sorted({len(case.instance.customers) for case in cases})
    say(
        f"{study.name}: {len(cases)} instances of {sizes[0]} to {sizes[-1]} customers, "
        f"seeds 1 to {seeds}, against the {'optimum' if study.has_optimum else 'best plan found'}"
    )
    deviations = {name: each.deviations(references) for name, each in outcomes.items()}
    _print_row("method", "feasible", "at reference", "best RPD", "mean RPD", "worst RPD", "CV")
    for name, by_instance in deviations.items():
        gaps = [gap for each in by_instance.values() for gap in each]
        counts = f"{len(gaps)}/{len(cases) * seeds}", sum(gap < SAME for gap in gaps)
        best, worst = _mean(list(map(min, by_instance.values()))), max(gaps, default=math.nan)
        _print_row(name, *counts, best, _mean(gaps), worst, outcomes[name].variation())
    for couple in study.tests:
        _print_test({name: deviations[name] for name in couple})
    if study.paper == "balance":
        _print_terms(outcomes)
    _print_instances(study, cases, references, outcomes)
    say("")


def _optimum(instance: Instance) -> float:
    plan = gpusolve.solve(instance, algorithm="exact", time_limit=EXACT_SECONDS)
    if not (plan.feasible and plan.run["proven"]):
        raise click.ClickException(f"the optimum of {instance.name} was not proven")
    return plan.objective


def _print_test(deviations: dict[str, dict[int, list[float]]]) -> None:
    """Instances are the pairs, since two methods' runs of one seed have nothing in common."""
    from gpusolve.studies.reports.comparisons import compare

    means = (
        {instance: fmean(gaps) for instance, gaps in each.items()} for each in deviations.values()
    )
    (test,) = compare({nth: dict(each.items()) for nth, each in enumerate(means)}, [(0, 1)])
    verdict = "undefined" if test.t is None else f"t = {test.t:.2f}, p = {test.t_p:.2g}"
    say(f"Paired t-test of RPD, {' minus '.join(deviations)}, {test.pairs} pairs: {verdict}")


def _print_terms(outcomes: dict[str, Outcomes]) -> None:
    """The balance paper gives these two apart."""
    _print_row("method", "mean cost", "variance of use")
    for name, outcome in outcomes.items():
        plans = [plan for each in outcome.plans for plan in each]
        variance = _mean([plan.use_variance or 0.0 for plan in plans])
        _print_row(name, _mean([plan.terms["cost"] for plan in plans]), f"{variance:.4f}")


def _print_instances(
    study: Study, cases: Sequence[Case], references: Sequence[float], outcomes: dict[str, Outcomes]
) -> None:
    """Mean objectives, and the relief paper's if relief_published.csv lies with the files."""
    columns = ("pso", "ipso") if study.paper == "relief" else ()
    _print_row("instance", "reference", *outcomes, *(f"paper's {name}" for name in columns))
    for nth, (instance, path) in enumerate(cases):
        ours = (_mean(each.objectives[nth]) for each in outcomes.values())
        theirs = (path and harness.published(path, "relief_published.csv", c) for c in columns)
        name = instance.name.replace(f"-{study.paper}", "").removeprefix(f"{study.paper}-")
        _print_row(name, references[nth], *ours, *theirs)


def _mean(values: Sequence[float]) -> float:
    return fmean(values) if values else math.nan


def _print_row(name: str, *cells: object) -> None:
    def text(cell: object) -> str:
        if isinstance(cell, float):
            return "-" if math.isnan(cell) else f"{cell:z.2f}"
        return "-" if cell is None else str(cell)

    say(name.ljust(18) + "".join(text(cell).rjust(18) for cell in cells))


if __name__ == "__main__":
    main()
