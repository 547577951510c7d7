"""`report`: from a sweep's folder to its page, and the page's contents for a program."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from gpusolve.model.conforming import conform, shown
from gpusolve.model.errors import InputError
from gpusolve.studies.reports import require_packages
from gpusolve.studies.reports.other_runs import read_other_runs
from gpusolve.studies.reports.other_solvers import OtherSolvers
from gpusolve.studies.reports.recognition import REPORT
from gpusolve.studies.reports.swept_instances import SweptInstances
from gpusolve.studies.reports.tables import ReportTable
from gpusolve.studies.sweeps.best_known import read_best_known, read_best_vehicles
from gpusolve.studies.sweeps.expectations import as_claims
from gpusolve.studies.sweeps.grids import given_path
from gpusolve.studies.sweeps.results import Results
from gpusolve.studies.sweeps.store import Store
from gpusolve.system.files import PathLike
from gpusolve.system.outputs import Guard

if TYPE_CHECKING:  # It needs the extra.
    from gpusolve.studies.reports.page import Page

CONVERGENCE_AXES = "steps", "seconds"


@dataclass(frozen=True)
class Report:
    """`path` is the page. `tables` has the rows of each CSV file beside it, by the file's name,
    and `figures` each SVG file, which has a PDF of the same name."""

    path: Path
    tables: dict[str, list[dict[str, Any]]] = field(repr=False)
    figures: dict[str, Path] = field(repr=False)
    cautions: tuple[str, ...]


def report(
    folder: PathLike,
    output: PathLike | None = None,
    *,
    best_known: PathLike | None = None,
    others: PathLike | Sequence[PathLike] | None = None,
    rules: PathLike | None = None,
    claims: str | Sequence[str] | None = None,
    against: str | Sequence[str] | None = None,
    measures: str | Sequence[str] | None = None,
    convergence: str | None = None,
    force: bool = False,
) -> Report:
    """Write the tables, tests and plots of the sweep in `folder`, finished or not.

    `output` is the page, `folder/report.html` by default. `best_known` is a CSV file, and `claims`
    such as "ga < de" ask for one-sided tests; both replace the sweep's. `others` are tables of
    other solvers' runs, whose plans need the file of the sweep's `rules`, if it had any.
    `measures`, such as "rpd" or a term of the objective, are plotted `against` properties of the
    instances, such as "customers". `convergence` is drawn against "steps" or "seconds".
    It replaces a report, and any other file only with `force`.
    """
    return contents(*write_sweep_page(**locals()))


def write_sweep_page(
    folder: PathLike,
    output: PathLike | None,
    best_known: PathLike | None,
    others: PathLike | Sequence[PathLike] | None,
    rules: PathLike | None,
    claims: str | Sequence[str] | None,
    against: str | Sequence[str] | None,
    measures: str | Sequence[str] | None,
    convergence: str | None,
    force: bool,
) -> tuple[Page, Path]:
    store = Store(given_path(folder, "folder"))
    path = store.folder / "report.html" if output is None else Path(given_path(output, "output"))
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: the report is a web page; end its name with .html")
    axes, plotted = _names(against, "against"), _names(measures, "measures")
    if convergence not in (None, *CONVERGENCE_AXES):
        raise InputError(f"convergence: must be 'steps' or 'seconds', not {shown(convergence)}")
    claimed = as_claims(() if claims is None else claims)
    listed = others if isinstance(others, list | tuple) else [] if others is None else [others]
    tables = [Path(given_path(each, "others")) for each in listed]
    rules_file = None if rules is None else Path(given_path(rules, "rules"))
    experiment, inputs = store.experiment(), dict.fromkeys(tables, "table of other runs")
    if best_known is not None:
        table = Path(given_path(best_known, "best_known"))
        values = read_best_known(table)
        vehicles = read_best_vehicles(table, experiment.all_settings())
        experiment = replace(experiment, best_known=values, best_vehicles=vehicles)
        inputs[table] = "table of best-known values"
    guard = Guard(force, inputs)
    guard.require(path, REPORT)
    results = Results(experiment, store)
    if not results.records:
        raise InputError(f"{folder}: no run has finished yet; run the sweep first")
    require_packages()
    from gpusolve.studies.reports.sweep_report import ReportChoices, write_report

    runs = [run for table in tables for run in read_other_runs(table)]
    solvers = OtherSolvers(runs, results, SweptInstances(experiment, store.folder, rules_file))
    guard = guard.reading(dict.fromkeys(solvers.plan_files, "plan of another solver"))
    title = f"Sweep: {store.folder.resolve().name}"
    choices = ReportChoices(axes, plotted, convergence, claimed)
    return write_report(results, solvers, choices, title, path, guard), path


def contents(page: Page, path: Path) -> Report:
    from gpusolve.studies.reports.page import files_folder

    tables, figures = {}, {}
    for section in page.sections:
        if table := section if isinstance(section, ReportTable) else section.points:
            keys = [column.key for column in table.columns]
            tables[table.name] = [dict(zip(keys, row, strict=True)) for row in table.rows]
        if not isinstance(section, ReportTable):
            figures[section.name] = files_folder(path) / f"{section.name}.svg"
    return Report(path, tables, figures, tuple(page.cautions))


def _names(given: str | Sequence[str] | None, option: str) -> tuple[str, ...]:
    names = [given] if isinstance(given, str) else [] if given is None else given
    return tuple(conform(names, list[str], option))
