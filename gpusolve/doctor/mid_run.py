"""Reaches the middle of a long run in a few generations, so that a typical one can be watched."""

import time
from collections.abc import Callable
from dataclasses import replace

from gpusolve.backends import Backend, open_backend
from gpusolve.model.errors import BackendError, InputError
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.search.clock import Clock, Stopped
from gpusolve.solving.options import Options
from gpusolve.solving.runner import Runner
from gpusolve.solving.setting_up import SettingUp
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
    runs: int = 1,
) -> Runner | None:
    """Returns the first of so many runs as the last watched generation ends, or None if it stops
    before that. The watched generations are played as a run plays them: with no look between."""
    middle = max((options.generations or 0) // 2, warm_up)
    if middle + watched > (options.generations or 0):
        raise InputError(f"that takes a run of at least {middle + watched} generations")
    clock = Clock(backend, time.monotonic(), backend.compile_seconds, options.time_limit)
    setting_up = SettingUp(backend, clock, runs, None)
    task, loop = Task(instance, replace(options, start_from=start)), setting_up.loop
    for nth in range(runs):
        runner = setting_up.add(task, replace(options, seed=options.seed + nth))
        runner.run.state.heat.melt = 1  # A given plan would be melted less than the run's own.
        runner.start()
        runner.run.state.generation = middle - warm_up
    try:
        for _ in range(warm_up):
            loop.advance(loop.runners, 1)
            clock.require_time()
        start_watching()
        loop.advance(loop.runners, watched)
        clock.require_time()
    except Stopped:
        return None
    return loop.runners[0]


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
