"""Speed and scale on the `cpu` backend: python benchmarks/speed.py --help"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import click
import harness
import numpy as np

import gpusolve
from gpusolve.backends import open_backend
from gpusolve.backends.cpu import CpuBackend
from gpusolve.backends.emulated import EmulatedBackend
from gpusolve.cli.console import say
from gpusolve.instances import generate
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.search.clock import Clock
from gpusolve.solving.options import Options
from gpusolve.solving.setting_up import SettingUp
from gpusolve.solving.solver import solve_since
from gpusolve.solving.task import Task
from gpusolve.system.extras import require


@click.group()
def main() -> None:
    """Measure one thing, with nothing else running."""


def _solve(instance: Instance, **options: Any) -> Plan:
    return gpusolve.solve(instance, **{"backend": "cpu"} | options)


def _seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def _side_by_side(actions: dict[str, Callable[[], object]], rounds: int) -> list[float]:
    """Median seconds of each, taking turns so that noise falls on all alike."""
    times = [[_seconds(action) for action in actions.values()] for _ in range(rounds)]
    medians = [median(column) for column in zip(*times, strict=True)]
    for name, seconds in zip(actions, medians, strict=True):
        say(f"{name}: {1000 * seconds:.1f} ms")
    return medians


@main.command()
@click.option("--seconds", default=2.0, show_default=True)
def steps(seconds: float) -> None:
    """Steps a second at 1,000 and 10,000 generated customers, on one thread and on two.

    Two separate runs at once show how much the machine's second core can add.
    """
    instances = [generate("cvrp", customers, 1) for customers in (1000, 10_000)]

    def rate(instance: Instance, threads: int = 1) -> float:
        return harness.steps_per_second(_solve(instance, threads=threads, time_limit=seconds))

    with ThreadPoolExecutor(2) as pool:
        rounds = [
            [(rate(each), rate(each, 2), sum(pool.map(rate, [each] * 2))) for each in instances]
            for _ in range(5)
        ]
    for instance, (one, two, apart) in zip(instances, np.median(rounds, axis=0), strict=True):
        say(
            f"{len(instance.customers):,} customers: {one:,.0f} on one thread, {two / one:.2f} "
            f"times that on two, and {apart / one:.2f} times in two separate runs"
        )


@main.command()
@click.argument("source")
@click.option("--seconds", default=120.0, show_default=True)
def size(source: str, seconds: float) -> None:
    """Gap, time to a first plan, and memory. SOURCE is a file, or a number of customers."""
    instance = generate("cvrp", int(source), 1) if source.isdigit() else None
    started = time.monotonic()
    instance = instance or gpusolve.read(source)
    plan = solve_since(started, instance, Options(backend="cpu", time_limit=seconds))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    row_bytes = _bytes_per_child(instance)
    say(
        f"{instance.name}: feasible {plan.feasible}, "
        f"gap {harness.gap(plan, Path(source)):.2f}%, "
        f"first plan at {plan.run['history'][0][0]:.1f} s, done at {plan.run['seconds']:.1f} s, "
        f"peak {peak:.0f} MB, {row_bytes:,} bytes for each row of a wide GA"
    )


def _bytes_per_child(instance: Instance) -> int:
    """Its arrays and its scratch, once a generation has shown how long the routes are."""
    backend = open_backend("cpu")
    options = Options(generations=2, population=2048, improve_steps=1)
    setting_up = SettingUp(backend, Clock(backend, time.monotonic(), 0, None), 1, None)
    runner = setting_up.add(Task(instance, options), options)
    setting_up.loop.search(report=lambda: False, end=lambda _: None)
    return sum(runner.algorithm.footprint())


@main.command()
def throughput() -> None:
    """`Evaluator` beside numpy.argsort, and the plain GA beside pymoo's BRKGA, on one thread."""
    instance = generate("cvrp", 1000, 1)
    evaluator = gpusolve.Evaluator(instance, backend="cpu", threads=1)
    keys = np.random.default_rng(1).random((4096, evaluator.dimension))
    actions = {"evaluate": lambda: evaluator.evaluate(keys), "argsort": lambda: np.argsort(keys)}
    ours, sorting = _side_by_side(actions, rounds=9)
    say(f"evaluate takes {ours / sorting:.2f} times as long as argsort")

    run = _solve(instance, threads=1, improve_steps=0, population=128, time_limit=3).run
    rate = run["evaluations"] / run["seconds"]
    for backend in ("numpy", "cpu"):
        theirs = _pymoo_rate(gpusolve.Evaluator(instance, backend=backend, threads=1))
        say(
            f"evaluations a second: plain GA {rate:,.0f}; pymoo's BRKGA on the {backend} "
            f"evaluator {theirs:,.0f}; ratio {rate / theirs:.1f}"
        )


def _pymoo_rate(evaluator: gpusolve.Evaluator) -> float:
    brkga = require("pymoo.algorithms.soo.nonconvex.brkga", "bench").BRKGA
    problem = require("pymoo.core.problem", "bench").Problem(n_var=evaluator.dimension, xl=0, xu=1)
    problem._evaluate = lambda keys, out, *_, **__: out.update(F=evaluator.evaluate(keys))
    minimize = require("pymoo.optimize", "bench").minimize
    result = minimize(
        problem, brkga(n_elites=26, n_offsprings=89, n_mutants=13), ("n_gen", 60), seed=1
    )
    return float(result.algorithm.evaluator.n_eval / result.exec_time)


class _TimedCpu(CpuBackend):
    kernel_seconds = 0.0

    def _run(self, *arguments: Any) -> None:
        self.kernel_seconds += _seconds(partial(super()._run, *arguments))


@main.command()
@click.option("--runs", default=200, show_default=True)
@click.option("--crowd", default=10_000, show_default=True, help="Runs for the peak of memory.")
def many(runs: int, crowd: int) -> None:
    """The host's time for a small run, outside its kernels: alone, and in `solve_many`."""
    instance, backend = generate("cvrp", 30, 1), _TimedCpu(1)
    options = {"generations": 200, "population": 8, "improve_steps": 1, "backend": backend}

    def on_host(action: Callable[[], object]) -> float:
        backend.kernel_seconds = 0.0
        return 1000 * (_seconds(action) - backend.kernel_seconds) / runs

    actions = (
        lambda: [gpusolve.solve(instance, seed=seed, **options) for seed in range(runs)],
        lambda: gpusolve.solve_many(instance, range(runs), **options),
    )
    alone, shared = np.median([list(map(on_host, actions)) for _ in range(3)], axis=0)
    say(f"{alone:.1f} ms alone, {shared:.1f} ms among {runs}: {shared / alone:.2f}, against 0.2")
    for count in (crowd // 10, crowd):
        gpusolve.solve_many(instance, range(count), **options | {"generations": 2})
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        say(f"{count:,} runs: peak {peak:.0f} MB, with their plans")


@main.command()
def reading() -> None:
    """CPU seconds to read 100,000 orders with names, addresses, loads and windows, as CSV."""
    random = np.random.default_rng(1)
    lines = ["id,Name,Address,Latitude,Longitude,Weight (kg),Service (min),Time window"]
    lines.append("Depot,Depot,,52.2,0.12,,,07:00-18:00")
    for number, (north, east, load, time_of_day) in enumerate(random.random((100_000, 4))):
        hour = 8 + int(7 * time_of_day)
        place = f"C{number},Shop {number},{number} Mill Lane,{52 + north / 2:.6f},{east / 2:.6f}"
        lines.append(f"{place},{1 + 90 * load:.1f},10,{hour:02}:00-{hour + 2}:30")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "orders.csv")).write_text("\n".join(lines))
        started = time.process_time()
        gpusolve.read(path, capacity=500, speed=30)
        say(f"100,000 rows: {time.process_time() - started:.1f} s of CPU, against a target of 3")


@main.command()
def startup() -> None:
    """`--help` beside importing NumPy, and first-use compilation for each kind of instance."""

    def command(*arguments: str) -> Callable[[], object]:
        return lambda: subprocess.run([sys.executable, *arguments], capture_output=True, check=True)

    actions = {
        "--help": command("-m", "gpusolve", "--help"),
        "numpy": command("-c", "import numpy"),
    }
    ours, numpy = _side_by_side(actions, rounds=9)
    say(f"--help takes {ours / numpy:.2f} times as long as importing NumPy")
    with tempfile.TemporaryDirectory() as cache:
        os.environ["GPUSOLVE_CACHE_DIR"] = cache
        for family in ("cvrp", "mixed"):
            run = _solve(generate(family, 100, 1), generations=1).run
            say(f"first use on {family}: {run['compile_seconds']:.1f} s of compiling")


@main.command()
@click.option("--family", "families", multiple=True, default=("cvrp", "windows"))
def warp(families: tuple[str, ...]) -> None:
    """What one step costs a warp, counted by the emulator. These are counts, and not speeds."""
    backend, counted = EmulatedBackend(check_races=True), 200
    for family in families:
        instance = generate(family, 200, 1)
        start = _solve(instance, generations=10, population=2, improve_steps=1000)
        totals = [backend.counts()]
        for length in (1, 1 + counted):
            sizes = {"generations": 1, "population": 1, "improve_steps": length}
            _solve(instance, backend=backend, start_from=start, **sizes)
            totals.append(backend.counts())
        # The short run's counts are all overhead, and come off the long one's.
        step = {k: (totals[2][k] - 2 * totals[1][k] + totals[0][k]) / counted for k in totals[0]}
        say(
            f"{family}: {step['barriers']:.0f} barriers, {step['shuffles']:.0f} shuffles and "
            f"{step['accesses']:,.0f} successive memory accesses a step, "
            f"{step['solitary'] / step['accesses']:.0%} of them on one lane only"
        )


if __name__ == "__main__":
    main()
