"""`gpusolve report`."""

from typing import Any

import click

from gpusolve.cli import layout, options
from gpusolve.cli.console import say
from gpusolve.studies.reports.reporting import CONVERGENCE_AXES, write_sweep_page
from gpusolve.studies.reports.tables import ReportTable
from gpusolve.studies.sweeps.record import PROPERTIES

_ROWS_PRINTED = 30


@click.command()
@click.argument("folder", metavar="DIR", type=options.FILE)
@click.option(
    "-o", "--output", metavar="FILE.html", type=options.FILE, help="DIR/report.html by default."
)
@options.force_option
@click.option(
    "--best-known",
    metavar="FILE.csv",
    type=options.FILE,
    help="Use these values (columns instance,value) instead of the sweep's.",
)
@click.option(
    "--with",
    "others",
    metavar="FILE.csv",
    type=options.FILE,
    multiple=True,
    help="Add other solvers' runs (columns instance,method,seed,objective,seconds, and perhaps "
    "plan). May be repeated.",
)
@click.option(
    "--rules",
    metavar="FILE.py",
    type=options.FILE,
    help="The sweep's own rules, if it had any, to price those plans. The file is run.",
)
@click.option(
    "--claim",
    "claims",
    metavar='"A < B"',
    multiple=True,
    help="Test one-sidedly that setting A beats B, in place of the sweep's claims. Choose it "
    "before you see the results. May be repeated.",
)
@click.option(
    "--against",
    metavar="PROPERTY",
    multiple=True,
    help=f"Plot against instance, {', '.join(PROPERTIES)}; by default, all that vary alone.",
)
@click.option(
    "--measure",
    "measures",
    metavar="NAME",
    multiple=True,
    help="What to plot against them: objective, best, rpd, best_rpd, gap, cv, seconds, or a term "
    "of the objective. Both options may be repeated.",
)
@click.option(
    "--convergence",
    type=click.Choice(CONVERGENCE_AXES, case_sensitive=False),
    help="What to draw convergence against; steps if they were the budget, or else seconds.",
)
def report(**given: Any) -> None:
    """Make one HTML file of the sweep in DIR, finished or not: tables, tests and plots.

    A folder beside it gets the tables as CSV, Markdown and LaTeX, the plots as SVG and PDF, and
    report.tex, which has them all.
    """
    page, path = write_sweep_page(**given)
    from gpusolve.studies.reports.page import files_folder

    tables = {each.name: each for each in page.sections if isinstance(each, ReportTable)}
    print_table(tables["summary"])
    if "Verdict" in page.facts:
        say(page.facts["Verdict"])
    for caution in page.cautions:
        say(caution, err=True)
    say(f"Wrote {path}, and its tables and plots in {files_folder(path)}")


def print_table(table: ReportTable) -> None:
    rows = [[column.title for column in table.columns], *table.cells()]
    numbers = sum(column.spell is not None for column in table.columns)
    for line in layout.table([[*row, ""] for row in rows[: _ROWS_PRINTED + 1]], right=numbers):
        say(line)
    if len(table.rows) > _ROWS_PRINTED:
        say(f"and {len(table.rows) - _ROWS_PRINTED:,} more")
