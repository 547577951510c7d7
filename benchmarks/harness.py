"""What the benchmark scripts share: choosing files, running jobs, and the table of results."""

import csv
import io
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass, field
from fnmatch import fnmatch
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import Any

import click

import gpusolve
from gpusolve.cli.console import exit_codes, say
from gpusolve.formats.text import read_text
from gpusolve.model.errors import listing
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.system.files import require_writable, write_atomically

OURS = "gpusolve"
_NOT_INSTANCES = (".sol", ".res", ".tour", ".csv", ".md", ".plan.json")
_COLUMNS = ("instance", "solver", "seed", "feasible", "objective", "reference", "gap", "seconds")


@dataclass(frozen=True)
class Settings:
    """The options that every benchmark takes."""

    seconds: float
    threads: int
    seed: int = 1
    backend: str = "cpu"
    jobs: int = 1
    match: tuple[str, ...] = ()
    max_customers: int | None = None
    sample: int | None = None
    output: Path | None = None


@dataclass(frozen=True)
class Job:
    """One run. `solve` gives a plan and the seconds that it took."""

    instance: Instance
    solver: str
    solve: Callable[["Job"], tuple[Plan, float]]
    settings: Settings
    reference: float | None = None
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Result:
    job: Job
    plan: Plan
    seconds: float

    @property
    def gap(self) -> float | None:
        """Percent above the reference."""
        if not self.plan.feasible or not self.job.reference:
            return None
        return 100 * (self.plan.objective / self.job.reference - 1)

    def row(self) -> tuple[object, ...]:
        job, plan = self.job, self.plan
        figures = (plan.objective, job.reference, self.gap, self.seconds)
        return (job.instance.name, job.solver, job.settings.seed, plan.feasible, *figures)


def benchmark(
    seconds: float, threads: int, match: Sequence[str] = (), max_customers: int | None = None
) -> Callable[[Callable[..., bool]], Callable[..., None]]:
    """Give a command the shared options, as `settings`. It exits with 1 if it returns False."""
    count = click.IntRange(1)
    options: dict[str, dict[str, Any]] = {
        "--seconds": {"default": float(seconds), "help": "Time limit of each run."},
        "--threads": {"default": threads, "type": count, "help": "Cores of each run."},
        "--seed": {"default": 1, "type": click.IntRange(0), "help": "The first seed."},
        "--backend": {"default": "cpu", "help": "gpusolve's backend."},
        "--jobs": {"default": 1, "type": count, "help": "Runs at a time."},
        "--match": {"default": match, "multiple": True, "help": "Names to keep, such as 'R1*'."},
        "--max-customers": {"default": max_customers, "type": count, "help": "Skip larger ones."},
        "--sample": {"type": count, "help": "Keep so many files, evenly spaced by size."},
        "--output": {"type": click.Path(path_type=Path), "help": "Save the rows as CSV."},
    }

    def decorate(function: Callable[..., bool]) -> Callable[..., None]:
        def command(**arguments: Any) -> None:
            settings = Settings(*(arguments.pop(name[2:].replace("-", "_")) for name in options))
            if settings.jobs * settings.threads > (os.cpu_count() or 1):
                raise click.UsageError("--jobs times --threads is more than this machine's cores")
            with exit_codes():
                if settings.output:
                    require_writable(settings.output)
                sys.exit(0 if function(settings=settings, **arguments) else 1)

        command.__name__, command.__doc__ = function.__name__, function.__doc__
        for name, attributes in reversed(options.items()):
            click.option(name, show_default=True, **attributes)(command)
        return command

    return decorate


paths_argument = click.argument(
    "paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path)
)


def is_chosen(name: str, settings: Settings) -> bool:
    return any(fnmatch(name, pattern) for pattern in settings.match or ["*"])


def chosen_families(families: Sequence[str], settings: Settings) -> list[str]:
    if chosen := [family for family in families if is_chosen(family, settings)]:
        return chosen
    raise click.UsageError(f"no family passes --match; they are {', '.join(families)}")


def read_instances(paths: Iterable[Path], settings: Settings) -> list[tuple[Path, Instance]]:
    """The instances in some files and folders that pass the filters, smallest first."""
    files = (
        each for path in paths for each in (sorted(path.iterdir()) if path.is_dir() else [path])
    )
    found = [
        (path, instance)
        for path in files
        if path.is_file() and not path.name.endswith(_NOT_INSTANCES)
        if is_chosen(path.stem, settings)
        if len((instance := gpusolve.read(path)).customers)
        <= (settings.max_customers or sys.maxsize)
    ]
    if not found:
        raise click.UsageError("no instance passes --match and --max-customers")
    found.sort(key=lambda pair: len(pair[1].customers))
    kept = min(settings.sample or len(found), len(found))
    return [found[(2 * nth + 1) * len(found) // (2 * kept)] for nth in range(kept)]


def published(path: Path, table: str = "best_known.csv", column: str = "value") -> float | None:
    """An instance's figure in the table beside its file."""
    if not path.with_name(table).is_file():
        return None
    rows = csv.DictReader(io.StringIO(read_text(path.with_name(table))))
    values = (row.get(column) for row in rows if row["instance"].lower() == path.stem.lower())
    return next((float(value) for value in values if value), None)


def best_known(path: Path) -> float | None:
    """The least known cost. Li and Lim's `value` puts the fewest vehicles first, so is not that."""
    return published(path, column="distance_only") or published(path)


def gap(plan: Plan, path: Path) -> float:
    """Percent above the best-known value of the instance at `path`, or NaN."""
    best = best_known(path)
    return 100 * (plan.objective / best - 1) if best and plan.feasible else float("nan")


def ours(job: Job) -> tuple[Plan, float]:
    settings = job.settings
    options = {"backend": settings.backend, "threads": settings.threads, **job.options}
    # A first generation compiles and loads the kernels before the clock starts.
    gpusolve.solve(job.instance, generations=1, time_limit=min(settings.seconds, 1), **options)
    started = time.monotonic()
    plan = gpusolve.solve(job.instance, time_limit=settings.seconds, seed=settings.seed, **options)
    return plan, time.monotonic() - started


def steps_per_second(plan: Plan) -> float:
    """From the first plan on, which leaves out the set-up."""
    run = plan.run
    steps = run["generations"] * run["population"] * run["improve_steps"]
    return float(steps / (run["seconds"] - run["history"][0][0]))


def process_pool(workers: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(workers, mp_context=get_context("spawn"))


def best_of_cores(
    solve_once: Callable[[Instance, float, int], tuple[Plan, float]], job: Job
) -> tuple[Plan, float]:
    """For a peer with one thread, N cores give the best of N differently seeded processes."""
    cores, seconds = job.settings.threads, job.settings.seconds
    seeds = range(job.settings.seed * cores, (job.settings.seed + 1) * cores)
    if cores == 1:
        return solve_once(job.instance, seconds, seeds[0])
    with process_pool(cores) as pool:
        runs = list(pool.map(solve_once, [job.instance] * cores, [seconds] * cores, seeds))
    return min(runs, key=lambda run: (not run[0].feasible, run[0].objective))


def run(jobs: Sequence[Job], settings: Settings) -> list[Result]:
    """Run the jobs and reprice their plans. Each row is printed and saved as it finishes."""
    _print(_COLUMNS)
    results = []
    for job, (plan, seconds) in _finished(jobs, settings.jobs):
        results.append(Result(job, gpusolve.check(job.instance, plan), seconds))
        _print(results[-1].row())
        if settings.output:
            table = io.StringIO()
            csv.writer(table).writerows([_COLUMNS, *(result.row() for result in results)])
            write_atomically(settings.output, table.getvalue())
    return results


def mean_gaps(results: Sequence[Result]) -> dict[str, float]:
    """Print each solver's summary, and give its mean gap over its feasible plans."""
    means = {}
    for solver in dict.fromkeys(result.job.solver for result in results):
        own = [result for result in results if result.job.solver == solver]
        line = f"{solver}: {sum(result.plan.feasible for result in own)} of {len(own)} feasible"
        if gaps := [result.gap for result in own if result.gap is not None]:
            means[solver] = fmean(gaps)
            line += f"; over {len(gaps)}, mean gap {means[solver]:.3f}%, worst {max(gaps):.3f}%"
        say(line)
    return means


def verdict(target: str, misses: Sequence[object]) -> bool:
    say(f"MISSED: {target}: {listing(misses)}" if misses else f"Met: {target}")
    return not misses


def all_feasible(results: Iterable[Result]) -> bool:
    return all(result.plan.feasible for result in results)


def _finished(jobs: Sequence[Job], workers: int) -> Iterator[tuple[Job, tuple[Plan, float]]]:
    if workers == 1:
        yield from ((job, job.solve(job)) for job in jobs)
        return
    pool = process_pool(workers)
    try:
        futures = {pool.submit(job.solve, job): job for job in jobs}
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        pool.shutdown(cancel_futures=True)


def _print(row: Sequence[object]) -> None:
    name, *cells = (
        "-" if c is None else f"{c:.2f}" if isinstance(c, float) else str(c) for c in row
    )
    say(f"{name:<24}" + "".join(f" {cell:>11}" for cell in cells))
