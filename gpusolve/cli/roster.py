"""`gpusolve roster`."""

import math
from pathlib import Path
from typing import Any

import click

from gpusolve import formats
from gpusolve.checking.wording import number
from gpusolve.cli import STARTED, options
from gpusolve.cli.console import say
from gpusolve.cli.summary import fail_infeasible, table
from gpusolve.formats.plans import read_plan
from gpusolve.model.errors import InputError
from gpusolve.system.files import require_writable, write_atomically
from gpusolve.tools.roster.fleet import Roster, roster_obstacles, working_day
from gpusolve.tools.roster.output import COLUMNS, roster_to_csv, roster_to_json, rows

_WRITERS = {".json": roster_to_json, ".csv": roster_to_csv}


@click.command()
@options.instance_argument
@options.plan_argument
@click.option(
    "--working-day",
    "length",
    type=float,
    required=True,
    metavar="TIME",
    help="How long a vehicle may work each day, in the instance's unit of time.",
)
@click.option(
    "--turnaround",
    type=float,
    default=0.0,
    metavar="TIME",
    help="Time at the depot between two routes; 0 by default.",
)
@click.option(
    "--time-limit",
    type=float,
    default=10.0,
    metavar="SECONDS",
    help="Keep the best roster found by then; 10 by default.",
)
@click.option(
    "-o", "--output", metavar="FILE", type=options.FILE, help="Write a .json or .csv roster."
)
@options.reading_options
@options.json_option
@click.pass_context
def roster(
    context: click.Context,
    /,
    instance_file: Path,
    plan_file: Path,
    length: float,
    turnaround: float,
    time_limit: float,
    output: Path | None,
    reading: dict[str, Any],
    as_json: bool,
) -> None:
    """Put the routes of PLAN on the fewest vehicles, each driving several in a day.

    A route leaves later only if it still keeps every rule of INSTANCE, and finishes no customer
    further past its due time. Ctrl-C keeps the best roster so far.
    """
    if not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a number above 0, not {time_limit:g}")
    if output is not None:
        options.refuse_overwriting(output, instance_file, "instance")
        options.refuse_overwriting(output, plan_file, "plan")
        require_writable(output)
        if output.suffix.lower() not in _WRITERS:
            raise InputError(f"{output}: the suffix chooses the format; use .json or .csv")
    instance = formats.read(instance_file, **reading)
    day, plan = working_day(instance, length, turnaround), read_plan(plan_file, instance)
    if reasons := roster_obstacles(day, plan):
        fault = f"does not fit a working day of {length:g}" if plan.feasible else "is infeasible"
        fail_infeasible(f"{plan_file} {fault}, so it has no roster:", reasons)
    found = Roster(day, plan)

    def deliver() -> None:
        if output is not None:
            write_atomically(output, _WRITERS[output.suffix.lower()](found))
        if as_json:
            click.echo(roster_to_json(found).encode(), nl=False)
        else:
            _print_roster(found)
            if output is not None:
                say(f"Wrote {output}")

    try:
        found.optimise(context.meta[STARTED] + time_limit)
    except KeyboardInterrupt:
        deliver()
        raise
    deliver()


def _print_roster(found: Roster) -> None:
    lines = [[*COLUMNS, ""]]
    for row in rows(found):
        times = [number(row[name]) for name in COLUMNS[-2:]]
        lines.append([*(str(row[name]) for name in COLUMNS[:-2]), *times, ""])
    count = len(found.vehicles)
    verdict = "proven fewest" if count == found.bound else f"at least {found.bound} are needed"
    facts = [["Routes", str(len(found.plan.routes))], ["Vehicles", f"{count}, {verdict}"]]
    if added := found.added_cost:
        facts.append(["Added cost", number(added)])
    say("\n".join([*table(lines, right=4), "", *table(facts, right=0)]))
