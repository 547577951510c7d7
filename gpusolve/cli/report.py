"""`gpusolve report`."""

from pathlib import Path

import click
from msgspec.structs import replace

from gpusolve.cli import options, summary
from gpusolve.cli.console import say
from gpusolve.model.errors import InputError
from gpusolve.tools.reports import require_packages
from gpusolve.tools.reports.tables import Table
from gpusolve.tools.sweeps.best_known import read_best_known
from gpusolve.tools.sweeps.results import Results
from gpusolve.tools.sweeps.store import Store

_ROWS_PRINTED = 30


@click.command()
@click.argument("folder", metavar="DIR", type=options.FILE)
@click.option(
    "-o", "--output", metavar="FILE.html", type=options.FILE, help="DIR/report.html by default."
)
@click.option(
    "--best-known",
    metavar="FILE.csv",
    type=options.FILE,
    help="Use these values (columns instance,value) instead of the sweep's.",
)
def report(folder: Path, output: Path | None, best_known: Path | None) -> None:
    """Make one HTML file of the sweep in DIR, finished or not: tables, tests and plots.

    A folder beside it gets the tables as CSV, Markdown and LaTeX, and the plots as SVG.
    """
    output = output or folder / "report.html"
    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{output}: the report is a web page; end its name with .html")
    store = Store(folder)
    experiment = store.experiment()
    if best_known is not None:
        experiment = replace(experiment, best_known=read_best_known(best_known))
    results = Results(experiment, store)
    if not results.records:
        raise InputError(f"{folder}: no run has finished yet; run the sweep first")
    require_packages()
    from gpusolve.tools.reports.page import files_folder
    from gpusolve.tools.reports.sweep_report import write_report

    page = write_report(results, f"Sweep: {folder.resolve().name}", output)
    print_table(next(section for section in page.sections if isinstance(section, Table)))
    for caution in page.cautions:
        say(caution, err=True)
    say(f"Wrote {output}, and its tables and plots in {files_folder(output)}")


def print_table(table: Table) -> None:
    rows = [[column.title for column in table.columns], *table.cells()]
    numbers = sum(column.spell is not None for column in table.columns)
    for line in summary.table([[*row, ""] for row in rows[: _ROWS_PRINTED + 1]], right=numbers):
        say(line)
    if len(table.rows) > _ROWS_PRINTED:
        say(f"and {len(table.rows) - _ROWS_PRINTED:,} more")
