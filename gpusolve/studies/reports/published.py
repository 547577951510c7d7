"""A paper's own values beside the sweep's, and where the sweep departs from the paper."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase

from gpusolve.model.errors import InputError, located, suggestion
from gpusolve.studies.reports.measures import Measure, Sample, mean, measures_with, variant_called
from gpusolve.studies.reports.paired_tables import HOLDS
from gpusolve.studies.reports.tables import SETTING, ReportColumn, ReportTable, amount, fixed
from gpusolve.studies.sweeps.expectations import Paper, PublishedFigure, PublishedValue

_AGREES = "agrees"
_TOLERANCE = 0.1
_LEAST_TOLERANCE = 0.005  # Papers round to two decimals, so their 0 may be a little more.
_COLUMNS = (
    SETTING,
    ReportColumn("instances", "Instances"),
    ReportColumn("measure", "Measure"),
    ReportColumn("published", "Published", amount),
    ReportColumn("published_up_to", "Up to", amount),
    ReportColumn("ours", "Ours", amount),
    ReportColumn("ratio", "Ratio", fixed(2)),
    ReportColumn("verdict", "Verdict"),
)


def paper_tables(
    paper: Paper, samples: Sequence[Sample], cautions: list[str]
) -> Iterator[ReportTable]:
    """A value that cannot be compared is a caution, since the sweep may be unfinished."""
    rows: list[list[object]] = []
    absent = 0
    for published in paper.published:
        given = published.value
        values = given if isinstance(given, dict) else {"*": given}
        try:
            with located("A published value is left out"):
                found = [_row(published, *pair, samples) for pair in values.items()]
        except InputError as error:
            cautions.append(str(error))
        else:
            rows += filter(None, found)
            absent += found.count(None)
    if absent:
        cautions.append(f"{absent:,} of the paper's values are for instances that have not run.")
    if rows:
        note = (
            "Ours is the mean over those instances, and the ratio is ours over the paper's value. "
            f"They agree within {_TOLERANCE:.0%} of that value, or of the ends of its range."
        )
        table = ReportTable("published", "Published values", note, _COLUMNS, rows)
        yield table.without_blank("published_up_to", "ratio")
    if paper.departures:
        note = "Each verdict rests on these, as well as on the paper's method."
        columns, lines = [ReportColumn("departure", "Departure")], [*zip(paper.departures)]
        yield ReportTable("departures", "Departures from the paper", note, columns, lines)


def verdict(tables: Sequence[ReportTable]) -> str:
    """A count of the verdicts in the tables of claims and of published values."""
    meanings = {
        "one-sided-by-instance": ("claims that hold", HOLDS),
        "published": ("published values that ours agree with", _AGREES),
    }
    return "; ".join(
        f"{what}: {sum(row[-1] == word for row in table.rows)} of {len(table.rows)}"
        for table in tables
        if table.name in meanings
        for what, word in [meanings[table.name]]
    ).capitalize()


def _row(
    published: PublishedFigure, pattern: str, value: PublishedValue, samples: Sequence[Sample]
) -> list[object] | None:
    terms = (name for sample in samples for each in sample.records for name in each.terms or ())
    measures = measures_with(terms)
    if (name := published.measure) not in measures:
        raise InputError(f"there is no measure {name!r}; {suggestion(name, measures)}")
    title, measure = measures[name]
    chosen = [each for each in samples if fnmatchcase(each.name.casefold(), pattern.casefold())]
    ours = _mean(measure, variant_called(published.setting, samples), chosen)
    if published.over is not None:
        base = _mean(measure, variant_called(published.over, samples), chosen)
        ours = ours / base if ours is not None and base else None
        title += f" over {published.over}'s"
    if not chosen:
        return None
    low, high = sorted(value) if isinstance(value, tuple) else (value, value)
    is_range = low < high
    return [
        *(published.setting, "all" if pattern == "*" else pattern, title),
        *(low, high if is_range else None, ours),
        ours / low if ours is not None and low and not is_range else None,
        _compared(ours, low, high),
    ]


def _mean(measure: Measure, variant: int, samples: Sequence[Sample]) -> float | None:
    """None if an instance has no value, since a mean over the rest would flatter the setting."""
    values = [measure(sample) for sample in samples if sample.variant == variant]
    return None if None in values else mean(values)


def _compared(ours: float | None, low: float, high: float) -> str:
    if ours is None:
        return "no value"
    if ours < low - max(_TOLERANCE * abs(low), _LEAST_TOLERANCE):
        return "lower"
    return "higher" if ours > high + max(_TOLERANCE * abs(high), _LEAST_TOLERANCE) else _AGREES
