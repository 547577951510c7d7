"""The tables of a sweep's report."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import isclose

from gpusolve.studies.reports.measures import Sample, best_first, by_problem, by_variant, mean
from gpusolve.studies.reports.tables import (
    INSTANCE,
    PROBLEM,
    SETTING,
    ReportColumn,
    ReportTable,
    amount,
    count,
    fixed,
)
from gpusolve.studies.sweeps.results import percent_above

_RUNS, _FEASIBLE = ReportColumn("runs", "Runs", count), ReportColumn("feasible", "Feasible", count)
_MEASURES = {
    "variation": ReportColumn("cv_percent", "CV %", fixed(2)),
    "rpd": ReportColumn("rpd_percent", "RPD %", fixed(2)),
    "best_gap": ReportColumn("best_gap_percent", "Best gap %", fixed(2)),
    "mean_gap": ReportColumn("mean_gap_percent", "Mean gap %", fixed(2)),
    "seconds": ReportColumn("seconds", "Seconds", fixed(2)),
}
_SPREAD = {
    "best_known": ReportColumn("best_known", "Best known", amount),
    "best": ReportColumn("best", "Best", amount),
    "mean": ReportColumn("mean", "Mean", amount),
    "deviation": ReportColumn("standard_deviation", "SD", amount),
}
_OF_PLANS = {
    "distance": ReportColumn("distance", "Distance", amount),
    "routes": ReportColumn("routes", "Routes", amount),
}
_INTEGRAL = {"primal_integral": ReportColumn("primal_integral", "Primal integral", fixed(2))}
_EXTRA = {"extra_vehicles": ReportColumn("extra_vehicles", "Extra vehicles", fixed(2))}
_GAPS = "best_gap_percent", "mean_gap_percent"


def summary_table(samples: Sequence[Sample]) -> ReportTable:
    measures, groups = _MEASURES | _INTEGRAL | _EXTRA, by_variant(samples)
    rows = [
        [
            *(group[0].setting, group[0].problem),
            sum(len(sample.records) for sample in group),
            sum(len(sample.objectives) for sample in group),
            sum(sample.best is not None for sample in group),
            sum(map(_reaches_best, group)),
            *(mean(getattr(sample, name) for sample in group) for name in measures),
        ]
        for group in map(groups.__getitem__, best_first(samples))
    ]
    counts = (
        ReportColumn("instances", "Instances", count),
        ReportColumn("best_on", "Best on", count),
    )
    scope = " within each problem" * (len(by_problem(samples)) > 1)
    note = (
        f"Means of the rows under Instances, best setting first{scope}. Instances counts those "
        "with a feasible run, and Best on those where the setting reached the best objective."
    )
    columns = [SETTING, PROBLEM, _RUNS, _FEASIBLE, *counts, *measures.values()]
    table = ReportTable("summary", "Summary", note, columns, rows)
    return table.without_blank("problem", *_INTEGRAL, *_EXTRA, *_unknown(samples))


def instance_table(samples: Sequence[Sample]) -> ReportTable:
    measures = _SPREAD | _MEASURES | _OF_PLANS | _EXTRA
    rows = [
        [
            *(sample.name, sample.setting, len(sample.records), len(sample.objectives)),
            *(getattr(sample, name) for name in measures),
        ]
        for sample in samples
    ]
    note = (
        "Objectives of the feasible runs. SD is the sample standard deviation, and CV is SD over "
        "the mean. RPD is the mean's distance above the best objective of this report, and a gap "
        "is the distance above the best-known value. Seconds, distance and routes are means."
    )
    columns = [INSTANCE, SETTING, _RUNS, _FEASIBLE, *measures.values()]
    table = ReportTable("instances", "Instances", note, columns, rows)
    return table.without_blank(*_OF_PLANS, *_EXTRA, *_unknown(samples))


def record_tables(samples: Sequence[Sample]) -> Iterator[ReportTable]:
    """The runs that beat a best-known value."""
    rows = [
        [
            *(sample.name, sample.setting, seed, objective, sample.best_known),
            *(percent_above(objective, sample.best_known), sample.plans.get(seed)),
        ]
        for sample in samples
        for seed, objective in sample.below_best_known().items()
    ]
    if rows:
        columns = [INSTANCE, SETTING, ReportColumn("seed", "Seed", str)]
        columns += [ReportColumn("objective", "Objective", amount), _SPREAD["best_known"]]
        columns += [ReportColumn("gap_percent", "Gap %", fixed(3)), ReportColumn("plan", "Plan")]
        note = (
            "Each is a new record only if the best-known value is for the same problem. A "
            "different distance rule, fleet limit or objective is the usual cause."
        )
        yield ReportTable("below-best-known", "Runs that beat the best known", note, columns, rows)


def failure_tables(samples: Sequence[Sample]) -> Iterator[ReportTable]:
    causes = Counter(
        (sample.name, sample.setting, record.status, record.cause)
        for sample in samples
        for record in sample.records
        if not record.feasible
    )
    rows = [
        [name, setting, runs, "failed" if status == "failed" else "infeasible", cause]
        for (name, setting, status, cause), runs in causes.items()
    ]
    if rows:
        columns = [INSTANCE, SETTING, _RUNS]
        columns += [ReportColumn("result", "Result"), ReportColumn("cause", "Cause")]
        note = (
            "These runs are left out of every objective, gap and paired test. In the ranks and the "
            "profile, a setting is last on an instance where it has no feasible run."
        )
        yield ReportTable("failures", "Runs with no feasible plan", note, columns, rows)


def _unknown(samples: Sequence[Sample]) -> tuple[str, ...]:
    """The columns that need a best-known value, if there is none."""
    known = any(sample.best_known is not None for sample in samples)
    return () if known else ("best_known", *_GAPS)


def _reaches_best(sample: Sample) -> bool:
    best, found = sample.best, sample.best_found
    return best is not None and found is not None and isclose(best, found)
