"""`gpusolve sweep`, and the parts of it that `gpusolve tune` shares."""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from math import ceil
from pathlib import Path
from typing import Any

import click

from gpusolve.cli import options
from gpusolve.cli.console import Exit, say
from gpusolve.model.errors import listing
from gpusolve.studies.sweeps.definition import read_experiment
from gpusolve.studies.sweeps.demand import demands
from gpusolve.studies.sweeps.estimate import Durations, Estimate
from gpusolve.studies.sweeps.experiment import Experiment
from gpusolve.studies.sweeps.notices import Notices
from gpusolve.studies.sweeps.repeats import Repeats
from gpusolve.studies.sweeps.results import Results
from gpusolve.studies.sweeps.running import Callback, Placement, SweepProgress, run_experiment
from gpusolve.studies.sweeps.store import Store

_CAUSES_SHOWN = 5


def _devices(ctx: click.Context, _: click.Parameter, text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(word) for word in text.split(",")]
    except ValueError:
        raise click.BadParameter(f"{text!r} must be GPU numbers, such as 0,1", ctx) from None


def sweep_options(command: options.Command) -> options.Command:
    for option in (
        options.force_option,
        click.option("--dry-run", is_flag=True, help="Only count the runs and estimate the time."),
        click.option(
            "--batch",
            type=int,
            metavar="N",
            help="Let at most N runs share a worker's launches; 1 turns sharing off.",
        ),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
        click.option("--devices", metavar="0,1", callback=_devices, help="Run on these GPUs."),
        click.option("--workers", type=int, metavar="N", help="Run on N CPU processes."),
        click.option(
            "-o", "--output", metavar="DIR", type=options.FILE, help="The results' folder."
        ),
    ):
        command = option(command)
    return command


@click.command()
@click.argument("sweep_file", metavar="SWEEP.toml", type=options.FILE)
@sweep_options
def sweep(sweep_file: Path, output: Path | None, force: bool, dry_run: bool, **where: Any) -> None:
    """Solve instances x grid x seeds, on every GPU or else on every core.

    Each run is stored as it ends. The same command resumes, and tries failed runs again.

    \b
    instances = ["data/*.vrp"]          # relative to this file
    seeds = [1, 2, 3]
    best_known = "data/best_known.csv"  # optional; columns instance,value
    [generate]                          # optional; instances to make as well
    family = "cvrp"
    customers = [20, 40]
    [solve]                             # options of solve, with underscores
    time_limit = 10
    [grid]                              # every combination
    algorithm = ["ga", "pso", "de"]
    """
    placement = Placement(**where)
    experiment = read_experiment(sweep_file)
    if dry_run:
        print_forecast(experiment, output, placement)
        return
    results = run_aloud(experiment, required(output), placement, Notices(), force)
    if not all(record.feasible for record in results.records.values()):
        sys.exit(int(Exit.INFEASIBLE))


def required(output: Path | None) -> Path:
    if output is None:
        raise click.UsageError("Missing option '-o' / '--output'.")
    return output


def print_forecast(experiment: Experiment, output: Path | None, placement: Placement) -> None:
    results = Results(experiment, Store(output) if output else None)
    left, to_solve = len(results.pending()), Repeats(results).to_solve
    forecast = Estimate(to_solve, Durations(results), demands(experiment, placement.batch))
    say(f"{_size(experiment)}: {len(results.runs) - left:,} stored, {left:,} to do.")
    if repeats := left - len(to_solve):
        say(f"{repeats:,} of those need no solving, since exact runs once for all the seeds.")
    if len(to_solve) > forecast.unknown:
        with closing(placement.open(experiment)) as pool:
            seconds = forecast.seconds_on(pool)
            say(f"About {_clock(seconds)} on {pool.description}, besides one-time compilation.")
    if forecast.unknown:
        say(
            f"No estimate for {forecast.unknown:,} of the runs, which have no time_limit. "
            "Sweep one seed into the folder, and its times are used."
        )


def run_aloud(
    experiment: Experiment, output: Path, placement: Placement, notices: Notices, force: bool
) -> Results:
    """Run with a progress bar, and then say what came of it."""
    stored = 0
    try:
        with _progress_bar() as draw:

            def watch(now: SweepProgress) -> None:
                nonlocal stored
                stored = now.stored
                draw(now)

            results = run_experiment(experiment, output, placement, watch, notices, force)
    except KeyboardInterrupt as stopped:
        stopped.add_note("Finished runs are stored; the same command resumes.")
        raise
    records = [record for _, record in results.finished()]
    failed = Counter(record.cause for record in records if record.status == "failed")
    feasible = sum(record.feasible for record in records)
    say(
        f"{_size(experiment)}: {feasible:,} feasible, "
        f"{len(records) - feasible - failed.total():,} infeasible, {failed.total():,} failed; "
        f"{stored:,} were already stored."
    )
    if machines := sorted({record.machine for record in records} - {""}):
        say(f"Ran on {listing(machines)}")
    say(f"Wrote {Store(output).results}")
    for cause, runs in failed.most_common(_CAUSES_SHOWN):
        say(f"{runs:,} failed: {cause}", err=True)
    if failed:
        say("results.csv has each cause. The same command tries failed runs again.", err=True)
    return results


@contextmanager
def _progress_bar() -> Iterator[Callback]:
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    columns = BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}", markup=False)
    with Progress(
        *columns, console=Console(stderr=True), transient=True, refresh_per_second=2
    ) as bar:
        task = bar.add_task("starting", total=None)

        def draw(now: SweepProgress) -> None:
            status = f"runs, {now.failed:,} failed" if now.failed else "runs"
            if now.seconds_left is not None:
                status += f", {_clock(now.seconds_left)} left"
            bar.update(task, total=now.total, completed=now.done, description=status)

        yield draw


def _size(experiment: Experiment) -> str:
    counts = len(experiment.instances), len(experiment.variants), len(experiment.seeds)
    instances, settings, seeds, runs = (
        f"{count:,} {noun}{'s' * (count != 1)}"
        for count, noun in zip(
            (*counts, counts[0] * counts[1] * counts[2]),
            ("instance", "setting", "seed", "run"),
            strict=True,
        )
    )
    return f"{instances} x {settings} x {seeds} = {runs}"


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=ceil(min(seconds, 1e12))))
