"""How the runs' best plans improved, against seconds or steps."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from gpusolve.model.errors import InputError
from gpusolve.studies.reports import figures
from gpusolve.studies.reports.figures import Curve, Picture
from gpusolve.studies.reports.measures import Sample, ranking
from gpusolve.studies.reports.tables import INSTANCE, SETTING, ReportColumn, ReportTable, amount
from gpusolve.studies.sweeps.record import RunRecord
from gpusolve.studies.sweeps.results import percent_above

History = Sequence[tuple[float, float]]
"""Pairs of seconds or steps, and RPD."""

_MOST_PANELS = 12
_POINTS = 120


def convergence_plots(samples: Sequence[Sample], axis: str | None) -> Iterator[Picture]:
    """With no `axis`, it is steps if that was every run's budget."""
    traced = [record for sample in samples for record in sample.records if record.history]
    if axis == "steps" and not any(record.steps for record in traced):
        raise InputError("convergence: no run counted any steps; draw it against seconds")
    by_steps = all("steps" in record.settings and record.steps for record in traced)
    axis = axis or ("steps" if by_steps else "seconds")
    histories: dict[int, list[tuple[Sample, list[History]]]] = defaultdict(list)
    for sample in samples:
        if runs := [each for record in sample.records if (each := _history(sample, record, axis))]:
            histories[sample.variant].append((sample, runs))
    order = [variant for variant in ranking(samples) if variant in histories]
    if not order:
        return
    drawn = [histories[variant] for variant in sorted(order[: figures.MOST_CURVES])]
    overall = {each[0][0].setting: mean_curve([runs for _, runs in each]) for each in drawn}
    note = (
        "The mean RPD of the runs' best plans so far, from when every run has a feasible one. The "
        "band goes from each instance's best seed to its worst. The axes are logarithmic, but for "
        f"RPD under 1%.{figures.only(figures.MOST_CURVES, len(order), 'best settings')}"
    )
    yield _picture("convergence", "Convergence", note, {"": overall}, list(overall), axis)
    solved = {sample.name for each in drawn for sample, _ in each}
    names = list(dict.fromkeys(sample.name for sample in samples if sample.name in solved))
    if len(names) > 1:
        panels: dict[str, dict[str, Curve]] = {name: {} for name in names[:_MOST_PANELS]}
        for sample, runs in (pair for each in drawn for pair in each if pair[0].name in panels):
            panels[sample.name][sample.setting] = mean_curve([runs])
        note = "The same curves, for each instance."
        note += figures.only(_MOST_PANELS, len(names), "first instances")
        title = "Convergence by instance"
        yield _picture("convergence-by-instance", title, note, panels, list(overall), axis)


def mean_curve(instances: Sequence[Sequence[History]]) -> Curve:
    """Of each instance's runs, from the moment when every run has a value. The spread is taken
    within an instance, so that it is the seeds' alone."""
    every = [history for runs in instances for history in runs]
    # The axis is logarithmic, and first plans take no steps.
    earliest = min(at for history in every for at, _ in history if at > 0) / 2
    start = max(earliest, *(history[0][0] for history in every))
    end = max(start, *(history[-1][0] for history in every))
    at = np.geomspace(start, end, _POINTS).clip(start, end)
    total = np.zeros((3, _POINTS))
    for runs in instances:
        rpds = np.array(
            [y[np.searchsorted(x, at, "right") - 1] for x, y in map(np.transpose, runs)]
        )
        total += np.array([rpds.mean(axis=0), rpds.min(axis=0), rpds.max(axis=0)])
    return Curve(at, *total / len(instances))


def _history(sample: Sample, record: RunRecord, axis: str) -> History:
    """It ends at its run's last moment, with the objective as it was finally priced."""
    end = record.steps if axis == "steps" else record.seconds
    moments = record.history_steps if axis == "steps" else [at for at, _ in record.history]
    if not (record.feasible and end and moments):
        return []
    pairs = zip(moments, record.history, strict=False)
    points = [*((at, value) for at, (_, value) in pairs if at < end), (end, record.objective)]
    rpds = [(at, percent_above(value, sample.best_found)) for at, value in points]
    return [(at, max(0.0, rpd)) for at, rpd in rpds if rpd is not None]


def _picture(
    name: str,
    title: str,
    note: str,
    panels: Mapping[str, Mapping[str, Curve]],
    labels: Sequence[str],
    axis: str,
) -> Picture:
    keys = axis, "rpd_percent", "best_seed", "worst_seed"
    columns = [INSTANCE, SETTING, *(ReportColumn(key, key, amount) for key in keys)]
    rows = [
        [instance, setting, *point]
        for instance, curves in panels.items()
        for setting, curve in curves.items()
        for point in np.transpose(curve).tolist()
    ]
    points = ReportTable(name, title, note, columns, rows).without_blank("instance")
    return Picture(name, title, note, figures.convergence(panels, labels, axis), points)
