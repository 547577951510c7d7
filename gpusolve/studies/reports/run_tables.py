"""What the runs really did: the settings that they used, and the terms of their objectives."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from gpusolve.model.errors import InputError, listing
from gpusolve.solving.options import Options
from gpusolve.studies.reports.measures import Sample, by_variant
from gpusolve.studies.reports.tables import INSTANCE, SETTING, ReportColumn, ReportTable, amount
from gpusolve.studies.sweeps.record import RunRecord
from gpusolve.studies.sweeps.settings import solve_arguments, spelt

_USED = {
    "algorithm": "Algorithm",
    "population": "Population",
    "improve_steps": "Improve steps",
    "generations": "Generations",
    "steps": "Steps in all",
    "threads": "Threads",
}


def settings_tables(samples: Sequence[Sample]) -> Iterator[ReportTable]:
    rows = []
    for group in by_variant(samples).values():
        records = [record for sample in group for record in sample.records]
        used = [_span(getattr(record, name) for record in records) for name in _USED]
        if not any(used):
            continue
        names = dict.fromkeys(name for record in records for name in record.parameters)
        for name in _idle(records):
            del names[name]
        spans = {name: _span(record.parameters.get(name) for record in records) for name in names}
        parameters = ", ".join(f"{name}={span}" for name, span in spans.items() if span)
        rows.append([group[0].setting, *used, parameters])
    if rows:
        columns = {"setting": "Setting", **_USED, "parameters": "Parameters"}
        note = (
            "What the runs used, defaults included. A default may depend on the instance and the "
            "machine, and then shows as a range. Parameters with no effect are left out."
        )
        heads = [ReportColumn(key, title) for key, title in columns.items()]
        yield ReportTable("settings", "Settings used", note, heads, rows).without_blank("steps")


def term_tables(samples: Sequence[Sample], terms: Sequence[str]) -> Iterator[ReportTable]:
    rows = [
        [sample.name, sample.setting, sample.mean, *map(sample.term, terms)]
        for sample in samples
        if sample.mean is not None
    ]
    if rows and terms:
        columns = [INSTANCE, SETTING]
        columns += [ReportColumn(name, name, amount) for name in ("objective", *terms)]
        note = (
            "Means of the feasible runs. The objective weighs cost, duration, makespan and "
            "imbalance as the instance says. Cost is the sum of the terms before it, and of any "
            "own rules' charges. Terms that are always 0 are left out."
        )
        yield ReportTable("terms", "Terms of the objective", note, columns, rows)


def _idle(records: Sequence[RunRecord]) -> Iterable[str]:
    """The parameters, given or not, that had no effect."""
    record = max(records, key=lambda each: len(each.parameters))
    arguments = solve_arguments(record.settings)
    arguments |= {"parameters": record.parameters, "population": record.population or None}
    try:
        options = Options(**arguments)
    except InputError:  # Another version ran it, with other parameters.
        return ()
    return options.idle_parameters()


def _span(values: Iterable[Any]) -> str:
    distinct = {value for value in values if isinstance(value, int | float | str)}
    if len(distinct) > 1 and not any(isinstance(value, str | bool) for value in distinct):
        return f"{min(distinct)} to {max(distinct)}"
    return listing(sorted(map(spelt, distinct)))
