"""Reaches the middle of a long run in a few generations, so that a typical one can be watched."""

import time
from collections.abc import Callable
from dataclasses import replace

from gpusolve.backends import Backend, open_backend
from gpusolve.model.errors import BackendError, InputError
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.search.clock import Clock
from gpusolve.solving.loop import SearchLoop
from gpusolve.solving.options import Options, Progress
from gpusolve.solving.solver import solve
from gpusolve.solving.task import Task

GENERATIONS = 300
WARM_UP = 3
_NARROW_GENERATIONS = 25
_NARROW_STEPS_PER_CUSTOMER = 4
_MOST_NARROW_STEPS = 12_000


def run_to_the_middle(
    instance: Instance,
    start: Plan | None,
    options: Options,
    backend: Backend,
    start_watching: Callable[[], None],
    warm_up: int = WARM_UP,
    watched: int = 1,
) -> SearchLoop | None:
    """Returns as the last watched generation ends, or with None if the run stops before that."""
    middle = max((options.generations or 0) // 2, warm_up)
    if middle + watched > (options.generations or 0):
        raise InputError(f"that takes a run of at least {middle + watched} generations")
    complete = False

    def steer(progress: Progress) -> bool:
        nonlocal complete
        if progress.generation == 0:
            loop.run.generation = middle - warm_up
            loop.run.warm = False  # A given plan would be melted less than the run's own.
        if loop.run.generation == middle:
            start_watching()
        # A generation that the clock has cut short is reported too.
        complete = progress.generation == middle + watched and not clock.expired
        return complete

    clock = Clock(backend, time.monotonic(), backend.compile_seconds, options.time_limit)
    options = replace(options, callback=steer, start_from=start)
    loop = SearchLoop(Task(instance, options), options, backend, clock)
    loop.search()
    return loop if complete else None


def halfway_plan(instance: Instance) -> Plan | None:
    """From a short narrow search, for the wide one to start from."""
    try:
        cpu = open_backend("cpu")
    except BackendError:  # A machine with a GPU needs no host compiler.
        return None
    steps = min(_NARROW_STEPS_PER_CUSTOMER * len(instance.customers), _MOST_NARROW_STEPS)
    return solve(
        instance, backend=cpu, generations=_NARROW_GENERATIONS, population=2, improve_steps=steps
    )
