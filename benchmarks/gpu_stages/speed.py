"""Steps a second by population, the host's share and memory, in the middle of a run; and the time
to compile. model.py sets the model's figures beside these."""

import gc
import json
import subprocess
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from gpu_stages.bench import (
    LONGEST_ROUTES,
    TEAMS,
    WINDOWS,
    Bench,
    Case,
    Row,
    X,
    command,
    environment,
)
from gpusolve import Plan
from gpusolve.backends.driver import import_cupy
from gpusolve.doctor.generation import HOST, GenerationTimes
from gpusolve.doctor.mid_run import GENERATIONS, halfway_plan, run_to_the_middle
from gpusolve.doctor.stopwatch import Stopwatch, TimedCpu, TimedGpu
from gpusolve.solving.options import Options

SOURCES = (X, WINDOWS, LONGEST_ROUTES, TEAMS)
_POPULATIONS = (32, 128, 256, 512, 1024)
_PLAIN_POPULATIONS = (32, 128, 512, 2048)
_WATCHED = 10  # Generations, so that one of them crosses plans.


def speed(bench: Bench) -> Iterator[Row]:
    card: Stopwatch = TimedCpu(1) if bench.rehearsal else TimedGpu()
    cpu, sources = TimedCpu(), SOURCES[:1] if bench.rehearsal else SOURCES
    cases = [bench.case(source) for source in sources]
    for source, case in zip(sources, cases, strict=True):
        start = halfway_plan(case.instance)
        measure = partial(_measure, case, start, card, cpu)
        label = {"kind": source.kind, "instance": case.name}
        yield (usual := label | measure(**bench.sizes))
        for algorithm in ("pso", "de"):
            yield label | measure(algorithm=algorithm, **bench.sizes)
        if bench.rehearsal:
            continue
        for population in (*_POPULATIONS, 2 * usual["population"]):
            yield label | measure(population=population, improve_steps=usual["improve_steps"])
        for population in _PLAIN_POPULATIONS if source is X else ():
            yield label | measure(population=population, improve_steps=0)
    with ThreadPoolExecutor() as pool:
        times = pool.map(partial(_compile_seconds, bench), cases)
        for source, case, seconds in zip(sources, cases, times, strict=True):
            yield {"kind": source.kind, "instance": case.name, "compile_seconds": seconds}


def _measure(
    case: Case,
    start: Plan | None,
    card: Stopwatch,
    cpu: Stopwatch,
    algorithm: str = "ga",
    **sizes: int,
) -> Row:
    def watch(backend: Stopwatch, watched: int, **sizes: Any) -> tuple[GenerationTimes, int | None]:
        options = Options(algorithm=algorithm, generations=GENERATIONS, **sizes)
        loop = run_to_the_middle(
            case.instance, start, options, backend, backend.start, watched=watched
        )
        assert loop, "only a time limit could have stopped it"
        return GenerationTimes.of(loop, watched, backend.stop()), _card_memory(backend)

    if isinstance(card, TimedGpu):
        card = TimedGpu()  # Without the scratch of the last run.
    ours, memory = watch(card, _WATCHED, **sizes)
    chosen = {"population": ours.population, "improve_steps": ours.improve_steps}
    theirs, _ = watch(cpu, 2 if ours.improve_steps else _WATCHED, **chosen)
    launches = sum(line.times for line in ours.lines)
    kernels: dict[str, float] = {}
    for line in ours.lines:
        if line.name != HOST:
            kernels[line.name] = kernels.get(line.name, 0) + line.seconds / ours.count
    return {
        "algorithm": algorithm,
        **chosen,
        "steps_per_second": ours.steps_per_second,
        "seconds_per_generation": ours.seconds / ours.count,
        "host_share": ours.host_share,
        "host_seconds_per_launch": (ours.seconds - card.waited_seconds) / launches,
        "memory_bytes": memory,
        "kernel_seconds": kernels,
        "cpu": {
            "threads": cpu.threads,
            "steps_per_second": theirs.steps_per_second,
            "seconds_per_generation": theirs.seconds / theirs.count,
        },
    }


def _card_memory(backend: Stopwatch) -> int | None:
    if not isinstance(backend, TimedGpu):
        return None
    gc.collect()
    return int(import_cupy().get_default_memory_pool().used_bytes())


def _compile_seconds(bench: Bench, case: Case) -> float:
    """Of a first use, with its test of the card."""
    with tempfile.TemporaryDirectory() as name:
        instance = bench.saved(case, Path(name))
        words = command("solve", instance, "--backend", bench.card, "--generations", 1, "--json")
        variables = environment(None if bench.rehearsal else Path(name))
        done = subprocess.run(words, env=variables, stdout=subprocess.PIPE, check=False)
    return float(json.loads(done.stdout)["run"]["compile_seconds"])
