"""Results against a property of the instances, such as their number of vehicles."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from msgspec.structs import asdict

from gpusolve.model.errors import InputError, suggestion
from gpusolve.studies.reports import figures
from gpusolve.studies.reports.figures import Picture
from gpusolve.studies.reports.measures import (
    Measure,
    Sample,
    best_first,
    by_variant,
    mean,
    measures_with,
)
from gpusolve.studies.reports.tables import SETTING, ReportColumn, ReportTable, amount, count
from gpusolve.studies.sweeps.experiment import InstanceFile
from gpusolve.studies.sweeps.record import PROPERTIES
from gpusolve.studies.sweeps.results import Results
from gpusolve.studies.sweeps.settings import Settings, label

AXES = ("instance", *PROPERTIES)
Series = dict[str, dict[InstanceFile, int]]
"""For each set of instances that are drawn as one line, their places along the axis."""

_MOST_INSTANCES = 60
_DEFAULT_MEASURES = ("objective", "rpd", "cv", "seconds")


class Trends:
    """With no `against`, every number in which some instances alone differ is an axis."""

    def __init__(
        self,
        results: Results,
        samples: Sequence[Sample],
        against: Sequence[str] | None,
        measures: Sequence[str] | None,
    ) -> None:
        self._names = {sample.instance: sample.name for sample in samples}
        self._blurred: set[str] = set()
        self._samples = samples
        self._properties = {
            run.instance: record.properties
            for run, record in results.finished()
            if record.properties
        }
        known = measures_with(results.terms())
        _require_known("against", against or (), AXES)
        _require_known("measures", measures or (), list(known))
        self._measures = {
            name: known[name]
            for name in measures or _DEFAULT_MEASURES
            if any(known[name][1](sample) is not None for sample in samples)
        }
        if lacking := [name for name in measures or () if name not in self._measures]:
            raise InputError(f"measures: no run has a value for {lacking[0]}; leave it out")
        self._series = {axis: self._along(axis, bool(against)) for axis in against or AXES}
        for axis in against or ():
            if not self._series[axis]:
                raise InputError(f"against: the stored runs do not differ in {axis}; leave it out")

    def sections(self) -> Iterator[ReportTable | Picture]:
        for axis, series in self._series.items():
            if series and self._measures:
                yield from self._sections(axis, series)

    def _along(self, axis: str, is_asked: bool) -> Series:
        """Instances that differ in more than the axis are used only if the user asks for it."""
        if axis == "instance":
            places = {item: at for at, item in enumerate([*self._names][:_MOST_INSTANCES])}
        else:
            places = {item: has[axis] for item, has in self._properties.items() if axis in has}
            alike = _alike_but_for(axis, places, self._properties)
            if alike or not is_asked:
                return alike
            self._blurred.add(axis)
        return {"": places} if len(set(places.values())) > 1 else {}

    def _sections(self, axis: str, series: Series) -> Iterator[ReportTable | Picture]:
        order = best_first(self._samples)
        if len(series) * len(order) > figures.MOST_CURVES:
            series = {"": {item: at for places in series.values() for item, at in places.items()}}
        lines = self._lines(series, sorted(order[: figures.MOST_CURVES]))
        if not lines:
            return
        panels = {
            title: {
                line: {at: _point(name, measure, group) for at, group in points.items()}
                for line, points in lines.items()
            }
            for name, (title, measure) in self._measures.items()
        }
        only = figures.only(figures.MOST_CURVES, len(order), "best settings")
        if axis == "instance":
            only += figures.only(_MOST_INSTANCES, len(self._names), "first instances")
            drawing = figures.trends(panels, "", [self._names[item] for item in series[""]])
            yield Picture("against-instance", "By instance", f"As under Instances.{only}", drawing)
            return
        used = "Only instances that differ in no other number are used."
        if axis in self._blurred:
            used = "The instances differ in other numbers too, which may be the cause of a trend."
        note = (
            f"A point is the mean over the instances with that number of {axis}, and is left out "
            f"if one of them has no feasible run. {used}{only}"
        )
        yield Picture(f"against-{axis}", f"Against {axis}", note, figures.trends(panels, axis))
        columns = [SETTING, ReportColumn(axis, axis.capitalize(), count)]
        columns += [ReportColumn("instances", "Instances", count)]
        columns += [
            ReportColumn(f"term_{name}" if name == axis else name, title, amount)
            for name, (title, _) in self._measures.items()
        ]
        rows = [
            [line, at, solved, *(panel[line][at] for panel in panels.values())]
            for line, points in lines.items()
            for at, group in sorted(points.items())
            for solved in [sum(sample.best is not None for sample in group)]
        ]
        note = "The plot's points. Instances counts those with a feasible run."
        yield ReportTable(f"by-{axis}", f"By {axis}", note, columns, rows)

    def _lines(self, series: Series, variants: list[int]) -> dict[str, dict[int, list[Sample]]]:
        lines: dict[str, dict[int, list[Sample]]] = defaultdict(lambda: defaultdict(list))
        groups = by_variant(self._samples)
        for variant in variants:
            for name, places in series.items():
                line = ", ".join(filter(None, (groups[variant][0].setting, name)))
                ran = {sample.instance: sample for sample in groups[variant]}
                lacking = {at for instance, at in places.items() if instance not in ran}
                for instance, at in places.items():
                    if at not in lacking:
                        lines[line][at].append(ran[instance])
        return lines


def _point(name: str, measure: Measure, group: Sequence[Sample]) -> float | None:
    """A mean over only the instances that it solved would flatter a setting."""
    if name != "seconds" and any(sample.best is None for sample in group):
        return None
    return mean(map(measure, group))


def _alike_but_for(
    axis: str, places: dict[InstanceFile, int], properties: Mapping[InstanceFile, Mapping[str, int]]
) -> Series:
    """Instances that differ in no number but the axis: generated ones if there are such, and else
    files. A number that a family chooses itself follows from the others, so it is no axis."""
    recipes, files = {}, {}
    for item in places:
        if item.generation is None:
            files[item] = {**properties[item], "as": item.conversion and item.conversion.family}
        elif getattr(item.generation, axis) is not None:
            recipes[item] = asdict(item.generation)
    return _fullest(axis, places, recipes) or _fullest(axis, places, files)


def _fullest(
    axis: str, places: dict[InstanceFile, int], traits: Mapping[InstanceFile, Mapping[str, Any]]
) -> Series:
    """The sets of like instances with the most points, so that every point is a mean over the
    same kinds."""
    sets: dict[tuple[tuple[str, Any], ...], dict[InstanceFile, int]] = defaultdict(dict)
    for item, given in traits.items():
        others = tuple(pair for pair in given.items() if pair[0] not in (axis, "seed"))
        sets[others][item] = places[item]
    points = max((set(each.values()) for each in sets.values()), key=len, default=set())
    if len(points) < 2:
        return {}
    kept = {others: each for others, each in sets.items() if set(each.values()) == points}
    shared = set.intersection(*map(set, kept))
    series = {}
    for others, each in kept.items():
        own: Settings = dict(pair for pair in others if pair not in shared and pair[1] is not None)
        series[label(own) if own else ""] = each
    return series


def _require_known(option: str, names: Sequence[str], known: Sequence[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"{option}: there is no {name!r}; {suggestion(name, known)}")
