"""The report of a sweep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from gpusolve.model.errors import InputError, listing, located
from gpusolve.plotting.lettering import lack_of_fonts
from gpusolve.studies.reports import figures
from gpusolve.studies.reports.convergence import convergence_plots
from gpusolve.studies.reports.figures import Picture
from gpusolve.studies.reports.main_table import main_table
from gpusolve.studies.reports.measures import (
    Sample,
    by_problem,
    by_variant,
    ranking,
    samples_of,
    variant_called,
)
from gpusolve.studies.reports.other_solvers import OtherSolvers
from gpusolve.studies.reports.page import Page, write_page
from gpusolve.studies.reports.paired_tables import claim_tables, comparison_tables
from gpusolve.studies.reports.published import paper_tables, verdict
from gpusolve.studies.reports.rankings import friedman_tables, profile_plots
from gpusolve.studies.reports.run_tables import settings_tables, term_tables
from gpusolve.studies.reports.sweep_tables import (
    failure_tables,
    instance_table,
    record_tables,
    summary_table,
)
from gpusolve.studies.reports.tables import ReportTable
from gpusolve.studies.reports.trends import AXES, Trends
from gpusolve.studies.sweeps.expectations import sides_of
from gpusolve.studies.sweeps.notices import run_notes
from gpusolve.studies.sweeps.results import Results
from gpusolve.studies.sweeps.settings import idle_settings, label, label_of_key
from gpusolve.system.outputs import Guard

_MOST_BOXES = 30
_MOST_NOTES = 10
_OPTIONAL = (
    "tests-by-instance",
    "tests-by-run",
    "failures",
    "box-plot",
    "convergence",
    "convergence-by-instance",
    "one-sided-by-instance",
    "one-sided-by-run",
    "friedman",
    "ranks",
    "performance-profile",
    "below-best-known",
    "settings",
    "terms",
    "published",
    "departures",
    *(f"{kind}-{axis}" for kind in ("against", "by") for axis in AXES),
)


@dataclass(frozen=True)
class ReportChoices:
    """The options of `report` that say what is drawn and tested."""

    against: Sequence[str]
    measures: Sequence[str]
    convergence: str | None
    claims: Sequence[str]


def write_report(
    results: Results,
    others: OtherSolvers,
    choices: ReportChoices,
    title: str,
    path: Path,
    guard: Guard,
) -> Page:
    samples, paper = samples_of(results, others.samples), results.experiment.paper
    cautions = [*_cautions(results, samples), *others.cautions]
    trends = Trends(results, samples, choices.against, choices.measures)
    claims = [_claimed(claim, samples) for claim in choices.claims]
    for claim in () if claims else results.experiment.claims:
        try:
            claims.append(_claimed(claim, samples))
        except InputError as error:  # It may name a method that only `--with` brings.
            cautions.append(str(error))
    findings = [
        *claim_tables(samples, claims),
        *(paper_tables(paper, samples, cautions) if paper else ()),
    ]
    sections: list[ReportTable | Picture] = [
        main_table(samples),
        summary_table(samples),
        *findings,
        *record_tables(samples),
        *settings_tables(samples),
        *_box_plots(samples),
        *profile_plots(samples),
        *friedman_tables(samples),
        *comparison_tables(samples),
        *trends.sections(),
        *convergence_plots(samples, choices.convergence),
        instance_table(samples),
        *term_tables(samples, results.terms()),
        *failure_tables(samples),
    ]
    drawings = (each.drawing for each in sections if isinstance(each, Picture))
    if missing := {letter for each in drawings for letter in each.missing_letters}:
        cautions.append(f"{lack_of_fonts(missing)}.")
    about = {"Paper": paper.citation, "Verdict": verdict(findings) or "none"} if paper else {}
    page = Page(title, about | facts(results), cautions, sections)
    write_page(page, path, guard, _OPTIONAL)
    return page


def _claimed(claim: str, samples: Sequence[Sample]) -> tuple[int, int]:
    with located(f"The claim {claim!r} cannot be tested"):
        better, worse = (variant_called(side, samples) for side in sides_of(claim))
        if len({each.problem for each in samples if each.variant in (better, worse)}) > 1:
            raise InputError("its settings solve different problems")
    return better, worse


def facts(results: Results) -> dict[str, str]:
    experiment = results.experiment
    sizes = map(len, (experiment.instances, experiment.variants, experiment.seeds))
    records = results.records.values()
    return {
        "Instances x settings x seeds": " x ".join(f"{size:,}" for size in sizes),
        "Seeds": listing(experiment.seeds),
        "Options of every run": label(experiment.fixed),
        "Ran on": listing(sorted({record.machine for record in records} - {""})) or "nothing",
        "gpusolve": listing(sorted({record.version for record in records})),
    }


def _cautions(results: Results, samples: Sequence[Sample]) -> Iterator[str]:
    finished, total = results.finished(), len(results.runs)
    if len(finished) < total:
        yield f"The sweep is unfinished: {total - len(finished):,} of {total:,} runs are left."
    if lost := sum(not record.feasible for sample in samples for record in sample.records):
        yield f"No feasible plan came of {lost:,} of the runs. The measures leave them out."
    solved = [
        {sample.instance for sample in group if sample.best is not None}
        for group in by_variant(samples).values()
    ]
    if any(instances != solved[0] for instances in solved):
        yield "The settings' means are over different instances, and cannot be compared directly."
    if results.experiment.best_known:
        names = results.names()
        if unknown := [names[item] for item, best in results.best_known().items() if best is None]:
            yield f"There is no best-known value for {listing(unknown)}."
    if any(record.settings.get("fewest_vehicles") for _, record in finished):
        yield (
            "These runs put the fewest vehicles first, but gaps, ranks and tests see only the "
            "objective. Read them beside the routes."
        )
    if len({record.version for _, record in finished}) > 1:
        yield "The runs come from several versions of gpusolve."
    machines = {(run.variant, record.machine) for run, record in finished if record.machine}
    if len(machines) > len({variant for variant, _ in machines}):
        yield "Runs of one setting had different devices or threads, and so different speeds."
    if (most := max((record.batch for _, record in finished), default=1)) > 1:
        yield (
            f"Up to {most:,} runs shared their launches. The seconds of such a run are its share "
            "of the time, and not what it takes alone. To compare times, sweep into a new folder "
            "with --batch 1."
        )
    if any(record.is_repeat for _, record in finished):
        yield "No seed changes an optimum, so exact ran once on each instance, for all the seeds."
    if len(problems := by_problem(samples)) > 1:
        yield (
            f"The settings solve different problems ({listing(problems)}). RPD, ranks and tests "
            "compare only those of one problem."
        )
    if beaten := dict.fromkeys(sample.instance for sample in samples if sample.below_best_known()):
        yield (
            f"A run beats the best-known value of {listing(map(results.names().get, beaten))}. "
            "Check that the value is for the same distance rule, fleet and objective."
        )
    ran = {run.variant: record for run, record in finished if record.population}.values()
    if idle := {key for each in ran for key in idle_settings(each.settings, each.population)}:
        yield f"In some or all settings, {listing(map(label_of_key, sorted(idle)))} had no effect."
    notes = {note: None for run, record in finished for note in run_notes(run.instance, record)}
    yield from list(notes)[:_MOST_NOTES]
    if len(notes) > _MOST_NOTES:
        yield f"The runs left {len(notes) - _MOST_NOTES:,} more notes, which the sweep prints."


def _box_plots(samples: Sequence[Sample]) -> Iterator[Picture]:
    groups, order = by_variant(samples), ranking(samples)
    rpds = {
        groups[variant][0].setting: [
            rpd for sample in groups[variant] for rpd in sample.rpds.values()
        ]
        for variant in order[:_MOST_BOXES]
    }
    if rpds:
        note = (
            "Every feasible run. A box spans the quartiles, the line is the median and the diamond "
            f"the mean.{figures.only(_MOST_BOXES, len(order), 'best settings')}"
        )
        yield Picture("box-plot", "Spread of RPD", note, figures.box_plot(rpds))
