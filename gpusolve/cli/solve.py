"""`gpusolve solve`."""

import sys
import time
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

import click

from gpusolve.algorithms.own.source import file_and_name, names_a_file
from gpusolve.checking import obstacles
from gpusolve.checking.proofs import advice_on_fleet
from gpusolve.cli import options
from gpusolve.cli.console import say
from gpusolve.cli.delivery import deliver
from gpusolve.cli.inputs import Inputs
from gpusolve.cli.summary import fail_infeasible, print_plan
from gpusolve.formats.native.rule_file import RuleFile
from gpusolve.model.errors import BackendError, InputError, Interrupted
from gpusolve.model.plan import Plan
from gpusolve.plan_files.files import PlanFile, require_plan_path, write_plan
from gpusolve.solving import solver
from gpusolve.solving.options import Options
from gpusolve.solving.progress import progress_bar


@click.command()
@options.instance_argument
@click.option(
    "-o",
    "--output",
    metavar="PLAN",
    type=options.FILE,
    help="Write .xlsx, .csv, .geojson, .json or .sol.",
)
@options.force_option
@options.search_options
@click.option(
    "--target", type=float, metavar="VALUE", help="Stop once a feasible plan is this good."
)
@click.option(
    "--fewest-vehicles",
    is_flag=True,
    help="Use as few vehicles as possible, and only then lower the objective.",
)
@options.reading_options
@options.rules_option
@click.option(
    "--start-from",
    metavar="PLAN",
    type=options.FILE,
    help="Start from this plan, even if the orders have changed since.",
)
@click.option(
    "--now",
    metavar="TIME",
    help="That plan has been driven until then, such as 12:30. What is past stays as it is.",
)
@click.option(
    "--move-cost",
    type=float,
    metavar="COST",
    help="Count this much for each order that leaves its route in that plan.",
)
@options.plan_options_switch
@click.option(
    "--checkpoint",
    metavar="FILE",
    type=options.FILE,
    help="Save the search here as it goes, and resume from it if it exists.",
)
@options.json_option
def solve(
    instance_file: Path,
    output: Path | None,
    force: bool,
    reading: dict[str, Any],
    rules_file: RuleFile | None,
    no_plan_options: bool,
    as_json: bool,
    **settings: Any,
) -> None:
    """Find routes for INSTANCE, and print them. Ctrl-C or SIGTERM keeps the best plan so far."""
    Options(**settings).refuse_idle_parameters()  # before a long file is read
    began = time.monotonic()
    start, checkpoint = settings["start_from"], settings["checkpoint"]
    stored = PlanFile(start) if start else None
    inputs = Inputs(instance_file, reading, rules_file, stored, no_plan_options)
    guard = inputs.guard(force, "plan to start from")
    if names_a_file(settings["algorithm"]):
        guard = guard.reading({Path(file_and_name(settings["algorithm"])[0]): "algorithm"})
    if checkpoint is not None:
        guard.refuse_input(checkpoint)
        guard = guard.reading({checkpoint: "checkpoint"})
    if output is not None:
        guard.refuse_input(output)
    instance = inputs.instance()
    if stored and not start.is_file():  # A pipe cannot be read again.
        settings["start_from"] = stored.routes(instance, keep_unknown=True)
    if output is not None:
        require_plan_path(output, instance, guard)
    proofs = obstacles(instance)
    spent = time.monotonic() - began

    def hand_over(plan: Plan) -> None:
        def show(is_kept: bool) -> None:
            print_plan(plan, instance, as_json=as_json, with_run=True, whole=not is_kept)

        deliver(output, partial(write_plan, plan, instance, force=force), show, as_json)

    plan = None
    try:
        # A user's own algorithm, or a library that it calls, may print.
        with redirect_stdout(sys.stderr), progress_bar() as draw:
            started = time.monotonic() - spent  # Reading counts, and loading the bar does not.
            plan = solver.solve_since(started, instance, Options(callback=draw, **settings))
    except (Interrupted, BackendError, InputError) as stopped:
        if best := stopped.plan or plan:
            hand_over(best)
        raise
    hand_over(plan)
    if plan.feasible:
        return
    reasons = list(dict.fromkeys([*proofs, *plan.violations]))
    if proofs or plan.run.get("proven"):
        heading = f"{instance_file} has no feasible plan:"
    elif plan.run.get("cut_short"):
        heading = "Time ran out before a feasible plan was found. The best one so far breaks:"
    else:
        heading = "No feasible plan was found; a longer search may find one. The best one breaks:"
    try:
        fail_infeasible(heading, reasons)
    finally:
        if not plan.run.get("cut_short") and (advice := advice_on_fleet(instance, reasons)):
            say(advice, err=True)
