"""An experiment with its finished runs, and the table results.csv."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from gpusolve.plan_files.csv_file import spreadsheet_text
from gpusolve.studies.sweeps.best_known import look_up
from gpusolve.studies.sweeps.experiment import Experiment, InstanceFile, SweepRun
from gpusolve.studies.sweeps.record import PROPERTIES, RunRecord
from gpusolve.studies.sweeps.settings import Value, spelt
from gpusolve.studies.sweeps.store import Store, plan_file

_COLUMNS = (
    "status feasible objective seconds best_known gap_percent generations evaluations "
    "compile_seconds backend device threads version file instance_sha256 plan cause population "
    "improve_steps"
)
_LAST_COLUMNS = "steps", "cpu_seconds", "distance", "routes", "primal_integral"
_WORST_GAP = 10.0  # percent


class Results:
    def __init__(self, experiment: Experiment, store: Store | None) -> None:
        self.experiment = experiment
        self.runs = experiment.runs()
        self.records = store.records(self.runs) if store else {}

    def finished(self) -> list[tuple[SweepRun, RunRecord]]:
        return [(run, self.records[run.key]) for run in self.runs if run.key in self.records]

    def pending(self) -> list[SweepRun]:
        """What is left, failed runs included. One seed ends before the next begins, so that an
        unfinished sweep already compares everything."""
        order = {seed: place for place, seed in enumerate(self.experiment.seeds)}
        done = {key for key, record in self.records.items() if record.status == "ok"}
        left = {run.key: run for run in self.runs if run.key not in done}
        return sorted(left.values(), key=lambda run: order[run.seed])

    def objectives(self) -> dict[InstanceFile, list[float]]:
        """Those of the feasible runs, for each instance that has any."""
        found: dict[InstanceFile, list[float]] = {}
        for run, record in self.finished():
            if record.feasible and record.objective is not None:
                found.setdefault(run.instance, []).append(record.objective)
        return found

    def names(self) -> dict[InstanceFile, str]:
        """Each instance's own name, with its file where two share one."""
        names = self._own_names()
        uses = Counter(names.values())
        return {
            instance: name if uses[name] == 1 else f"{name} ({instance.file})"
            for instance, name in names.items()
        }

    def best_known(self) -> dict[InstanceFile, float | None]:
        return self._looked_up(self.experiment.best_known)

    def best_vehicles(self) -> dict[InstanceFile, float | None]:
        return self._looked_up(self.experiment.best_vehicles)

    def _looked_up(self, values: dict[str, float]) -> dict[InstanceFile, float | None]:
        return {
            # The value of a converted instance's source is that of another problem.
            instance: look_up(values, "" if instance.conversion else instance.file, name)
            for instance, name in self._own_names().items()
        }

    def columns(self) -> list[str]:
        terms = [f"term_{name}" for name in self.terms()]
        last = [self._distance_column if name == "distance" else name for name in _LAST_COLUMNS]
        fixed = [*_COLUMNS.split(), *PROPERTIES, *terms, *last]
        fixed += ["extra_vehicles"] * bool(self.experiment.best_vehicles)
        fixed += ["batch"]
        return list(dict.fromkeys(["instance", "seed", *self.experiment.grid_keys, *fixed]))

    @property
    def _distance_column(self) -> str:
        """A grid may vary the reading option of that name."""
        return "distance_driven" if "distance" in self.experiment.grid_keys else "distance"

    def terms(self) -> list[str]:
        """The terms of the objective that are not 0 in every plan."""
        every = [record.terms for _, record in self.finished() if record.terms]
        used = {name for terms in every for name, value in terms.items() if value}
        return list(dict.fromkeys(name for terms in every for name in terms if name in used))

    def rows(self) -> list[dict[str, Any]]:
        names, best_known, columns = self.names(), self.best_known(), self.columns()
        rows, distance_column, vehicles = [], self._distance_column, self.best_vehicles()
        for run, record in self.finished():
            reference = best_known[run.instance]
            objective = record.objective if record.feasible else None
            # A grid's `generations` or `backend` is what was asked for, and so hides the record's.
            known = {
                **self.experiment.fixed,
                **{
                    distance_column if name == "distance" else name: getattr(record, name)
                    for name in record.__struct_fields__
                },
                **record.properties,
                **{f"term_{name}": value for name, value in (record.terms or {}).items()},
                **self.experiment.variants[run.variant],
                "instance": names[run.instance],
                "file": run.instance.file,
                "best_known": reference,
                "gap_percent": percent_above(objective, reference),
                "primal_integral": primal_integral(record, reference),
                "extra_vehicles": extra_vehicles(record, vehicles[run.instance]),
                "plan": plan_file(run.key) if record.status == "ok" or record.has_plan else None,
            }
            rows.append({column: known.get(column) for column in columns})
        return rows

    def to_csv(self) -> str:
        return csv_text(self.columns(), (row.values() for row in self.rows()))

    def _own_names(self) -> dict[InstanceFile, str]:
        given = {
            record.instance_sha256: record.name for record in self.records.values() if record.name
        }
        return {item: given.get(item.digest, item.stem) for item in self.experiment.instances}


def percent_above(value: float | None, reference: float | None) -> float | None:
    if value is None or reference is None:
        return None
    if reference == 0:
        return 0.0 if value == 0 else None
    return 100 * (value - reference) / reference


def extra_vehicles(record: RunRecord, reference: float | None) -> int | None:
    if reference is None or record.routes is None or not record.feasible:
        return None
    return record.routes - round(reference)


def primal_integral(record: RunRecord, reference: float | None) -> float | None:
    """The mean gap in percent over the run's time. It is at its cap until a plan is feasible."""
    if reference is None or not record.seconds:
        return None
    area, since, gap = 0.0, 0.0, _WORST_GAP
    for seconds, objective in record.history:
        now, above = min(seconds, record.seconds), percent_above(objective, reference)
        area += gap * (now - since)
        since, gap = now, _WORST_GAP if above is None else min(above, _WORST_GAP)
    return (area + gap * (record.seconds - since)) / record.seconds


def csv_text(columns: Sequence[str], rows: Iterable[Iterable[Value | None]]) -> str:
    """Numbers keep every digit, and text cannot become a formula."""
    output = io.StringIO()
    csv.writer(output).writerows(map(_cell, row) for row in (columns, *rows))
    return output.getvalue()


def _cell(value: Value | None) -> str:
    if value is None:
        return ""
    return spreadsheet_text(value) if isinstance(value, str) else spelt(value)
