"""`gpusolve check`."""

from pathlib import Path
from typing import Any

import click

from gpusolve.checking import simulate
from gpusolve.cli import options
from gpusolve.cli.inputs import Inputs
from gpusolve.cli.summary import fail_infeasible, print_plan
from gpusolve.formats.native.rule_file import RuleFile
from gpusolve.model.errors import located
from gpusolve.plan_files.files import PlanFile


@click.command()
@options.instance_argument
@options.plan_argument
@options.reading_options
@options.plan_options_switch
@options.rules_option
@click.option(
    "--simulate",
    "samples",
    metavar="N",
    type=click.IntRange(1, 10**9),
    help="Sample the travel times N times, and report each route's on-time share.",
)
@click.option("--seed", metavar="S", type=click.IntRange(0), default=1, help="For --simulate.")
@options.json_option
def check(
    instance_file: Path,
    plan_file: Path,
    reading: dict[str, Any],
    no_plan_options: bool,
    rules_file: RuleFile | None,
    samples: int | None,
    seed: int,
    as_json: bool,
) -> None:
    """Price PLAN (.json, .csv, .xlsx, .sol, .res or .tour) on INSTANCE; name each broken rule."""
    stored = PlanFile(plan_file)
    instance = Inputs(instance_file, reading, rules_file, stored, no_plan_options).instance()
    plan = stored.checked(instance)
    if samples is not None:
        with located(instance_file):
            plan = simulate(instance, plan, samples, seed)
    print_plan(plan, instance, as_json=as_json)
    if not plan.feasible:
        fail_infeasible(f"{plan_file} is infeasible:", plan.violations)
