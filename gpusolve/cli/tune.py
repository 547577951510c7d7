"""`gpusolve tune`."""

import shlex
from pathlib import Path
from typing import Any

import click

from gpusolve.cli import options
from gpusolve.cli.console import Exit, fail, say
from gpusolve.cli.report import print_table
from gpusolve.cli.sweep import print_forecast, required, run_aloud, sweep_options
from gpusolve.system.files import write_atomically
from gpusolve.tools.reports import require_packages
from gpusolve.tools.sweeps.definition import read_experiment
from gpusolve.tools.sweeps.running import Placement
from gpusolve.tools.sweeps.settings import command_line, solve_table
from gpusolve.tools.sweeps.taguchi import Design
from gpusolve.tools.sweeps.tuning import confirm


@click.command()
@click.argument("sweep_file", metavar="TUNE.toml", type=options.FILE)
@sweep_options
def tune(sweep_file: Path, output: Path | None, dry_run: bool, **where: Any) -> None:
    """Choose settings by the Taguchi method. The same command resumes.

    TUNE.toml is a sweep file whose [grid] gives three levels for each factor. Up to 4 factors take
    9 trials (L9), and up to 13 take 27 (L27). A confirmation on new seeds follows.

    \b
    instances = ["data/*.vrp"]
    seeds = [1, 2, 3, 4, 5]
    [solve]
    time_limit = 10
    [grid]
    population = [8, 32, 128]
    improve_steps = [50, 200, 800]
    set.mutation_rate = [0.05, 0.15, 0.25]
    """
    placement, design = Placement(**where), Design()
    experiment = read_experiment(sweep_file, design)
    require_packages()
    if dry_run:
        print_forecast(experiment, output and output / "trials", placement)
        say("The confirmation adds the runs of one or two more settings.")
        return
    folder = required(output)
    trials = run_aloud(experiment, folder / "trials", placement)
    tuning = confirm(
        design, trials, lambda last: run_aloud(last, folder / "confirmation", placement)
    )
    if tuning is None:
        fail(Exit.INFEASIBLE, "No instance has feasible plans with objectives above 0 to compare.")
    from gpusolve.tools.reports.tuning_report import confirmation_table, write_tuning_report

    arguments = shlex.join(command_line(tuning.best))
    write_atomically(folder / "best.args", arguments + "\n")
    write_atomically(folder / "best.toml", solve_table(tuning.best))
    write_tuning_report(tuning, f"Tuning: {folder.resolve().name}", folder / "tuning.html")
    say("")
    print_table(confirmation_table(tuning))
    for caution in tuning.cautions:
        say(caution, err=True)
    say(f"\nBest: gpusolve solve INSTANCE {arguments}")
    say(f"Wrote {folder / 'tuning.html'}, and best.args and best.toml beside it")
