"""`gpusolve pareto`."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import click

from gpusolve.checking.wording import number
from gpusolve.cli import STARTED, options
from gpusolve.cli.console import say
from gpusolve.cli.delivery import deliver
from gpusolve.cli.inputs import Inputs
from gpusolve.cli.layout import table
from gpusolve.cli.summary import fail_infeasible, print_plan
from gpusolve.formats.native.rule_file import RuleFile
from gpusolve.model.errors import BackendError, InputError
from gpusolve.solving.options import Options
from gpusolve.studies.pareto.front import Front
from gpusolve.studies.pareto.output import require_output, write_front
from gpusolve.studies.pareto.tracing import MOST_RUNS, trace


@click.command()
@options.instance_argument
@click.option(
    "-o",
    "--output",
    metavar="DIR",
    type=options.FILE,
    help="Write front.csv, front.png and the plans in this folder.",
)
@options.force_option
@click.option(
    "--terms",
    nargs=2,
    metavar="A B",
    default=("cost", "imbalance"),
    help="Two of cost, distance, duration, makespan, imbalance and the names of your own rules; "
    "cost and imbalance by default.",
)
@click.option(
    "--runs",
    type=click.IntRange(2, MOST_RUNS),
    metavar="N",
    default=10,
    help="The number of weightings to search with; 10 by default. Not used by exact.",
)
@click.option("--no-plot", is_flag=True, help="Leave out front.png, which needs matplotlib.")
@options.search_options
@options.reading_options
@options.rules_option
@click.pass_context
def pareto(
    context: click.Context,
    /,
    instance_file: Path,
    output: Path | None,
    force: bool,
    terms: tuple[str, str],
    runs: int,
    no_plot: bool,
    reading: dict[str, Any],
    rules_file: RuleFile | None,
    **settings: Any,
) -> None:
    """Find the plans for INSTANCE that no other beats in both of two terms.

    --time-limit covers the whole front, and --generations or --steps each run. On a small
    instance, --algorithm exact finds every point. Ctrl-C keeps the front so far.
    """
    Options(**settings)  # A wrong option is named before any file is read.
    inputs = Inputs(instance_file, reading, rules_file)
    guard = inputs.guard(force)
    if output is not None:
        require_output(output, guard, runs, plot=not no_plot)
    front = Front(inputs.instance(), terms)

    def announce(run: int) -> None:
        if sys.stderr.isatty():
            say(f"Run {run + 1} of {runs}, with {len(front.plans)} on the front", err=True)

    def show(is_kept: bool) -> None:
        if output is not None and not is_kept:
            for place, plan in enumerate(front.plans, 1):
                say(f"Plan {place} of the front")
                print_plan(plan, front.instance, as_json=False, whole=True)
                say("")
        _print_front(front)

    def hand_over() -> None:
        if front.plans:
            deliver(output, partial(write_front, front, guard=guard, plot=not no_plot), show)

    try:
        trace(front, runs, settings, context.meta[STARTED], announce)
    except (KeyboardInterrupt, BackendError, InputError):
        hand_over()
        raise
    hand_over()
    if not front.plans and front.failure is not None:
        proof = f"{instance_file} has no feasible plan:"
        doubt = "No feasible plan was found; a longer search may find one:"
        fail_infeasible(proof if front.complete else doubt, front.failure.violations)


def _print_front(front: Front) -> None:
    rows = [["plan", "routes", *front.terms, *(f"{term}/best" for term in front.terms), ""]]
    for index, (plan, ratios) in enumerate(zip(front.plans, front.normalised(), strict=True)):
        figures = [*map(number, front.point(plan)), *(f"{ratio:.3f}" for ratio in ratios)]
        rows.append([str(index + 1), str(len(plan.routes)), *figures, ""])
    rows[1 + front.compromise()][-1] = "least sum"
    verdict = "proven complete" if front.complete else "not proven complete"
    say("\n".join([*table(rows, right=5), "", f"This front is {verdict}."]))
