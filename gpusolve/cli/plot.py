"""`gpusolve plot`."""

from pathlib import Path
from typing import Any

import click

from gpusolve.cli import options
from gpusolve.cli.console import say
from gpusolve.cli.inputs import Inputs
from gpusolve.cli.summary import fail_infeasible
from gpusolve.plan_files.files import PlanFile
from gpusolve.plotting.plot import DEFAULT_DPI, LEAST_DPI, MOST_DPI, VIEWS, require_picture_path
from gpusolve.plotting.plot import plot as draw


@click.command()
@options.instance_argument
@options.plan_argument
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=options.FILE,
    required=True,
    help="Write a .png, a .pdf, an .svg or a self-contained .html.",
)
@options.force_option
@click.option(
    "--view",
    "views",
    multiple=True,
    type=click.Choice(VIEWS, case_sensitive=False),
    help="What to draw; by default, all that apply. May be repeated.",
)
@click.option(
    "--route",
    "routes",
    metavar="N",
    multiple=True,
    help="Only this route, by its number or name. May be repeated.",
)
@click.option("--day", metavar="D", type=int, help="Only this day's routes.")
@click.option(
    "--dpi",
    metavar="N",
    type=click.IntRange(LEAST_DPI, MOST_DPI),
    default=DEFAULT_DPI,
    help=f"A .png is 10 times this many pixels wide; {DEFAULT_DPI} by default.",
)
@options.reading_options
@options.plan_options_switch
@options.rules_option
def plot(
    instance_file: Path,
    plan_file: Path,
    output: Path,
    force: bool,
    views: tuple[str, ...],
    routes: tuple[str, ...],
    day: int | None,
    dpi: int,
    reading: dict[str, Any],
    no_plan_options: bool,
    rules_file: Path | None,
) -> None:
    """Draw PLAN: its map, timeline, floor plans and convergence."""
    stored = PlanFile(plan_file)
    inputs = Inputs(instance_file, reading, rules_file, stored, no_plan_options)
    require_picture_path(output, inputs.guard(force))
    instance = inputs.instance()
    plan = stored.checked(instance)
    draw(instance, plan, output, views=views, routes=routes, day=day, dpi=dpi, force=force)
    say(f"Wrote {output}")
    if not plan.feasible:
        fail_infeasible(f"{plan_file} is infeasible:", plan.violations)
