"""Makes the runs of one loop, for as long as they fit in memory together."""

from functools import partial
from typing import Any

from gpusolve.algorithms.base import Sizes
from gpusolve.backends import Backend
from gpusolve.problem.arithmetic import NEVER
from gpusolve.search.allowance import Allowance
from gpusolve.search.clock import Clock
from gpusolve.search.engine import Engine
from gpusolve.search.run import Run
from gpusolve.solving.checkpoint import Checkpoint
from gpusolve.solving.lean_search import can_shed
from gpusolve.solving.loop import SearchLoop
from gpusolve.solving.options import Options
from gpusolve.solving.runner import Runner
from gpusolve.solving.sizing import choose_sizes
from gpusolve.solving.task import Task

MOST_RUNS = 512  # in one loop: enough to fill a card with the narrowest preset
_FINISHING_SECONDS_PER_VISIT = 1.5e-5  # to build, check and write the plan
# Scratch needs the rest. The host holds each problem's tables too.
_SHARE_OF_MEMORY, _MOST_BYTES = 0.25, 2 << 30


class SettingUp:
    def __init__(self, backend: Backend, clock: Clock, runs: int, seconds: float | None) -> None:
        """It expects so many runs, which share the device for that time."""
        self._backend, self._clock, self._runs, self._seconds = backend, clock, runs, seconds
        self.loop = SearchLoop(backend, clock, runs)
        self._free, self._used = backend.free_bytes(), 0
        self._engines: dict[object, Engine] = {}
        self._sizes: dict[object, tuple[Sizes, Allowance]] = {}
        self.finishing_seconds = 0.0

    @property
    def is_full(self) -> bool:
        most = min(_SHARE_OF_MEMORY * self._free, _MOST_BYTES)
        return len(self.loop.runners) == self._runs or self._used > most

    def add(self, task: Task, options: Options, saved: Checkpoint | None = None) -> Runner:
        """A checkpoint's sizes come before a backend's defaults, so that it can change backends."""
        earlier: dict[str, Any] = saved.identity if saved else {}
        engine = self._engine(task, options, earlier.get("slots", ()) if saved else None).sibling()
        parameters, steps, loop = options.parsed_parameters(), options.improve_steps, self.loop
        population = options.population or earlier.get("population")
        steps = earlier.get("improve_steps") if steps is None else steps
        start = None if saved else task.start_keys(engine)
        place = loop.board, len(loop.runners)
        new_run = partial(Run, engine, self._clock, int(options.seed), start, *place)
        key = (
            id(engine.problem),
            population,
            steps,
            options.generations,
            options.steps,
            repr(parameters),
        )
        if key not in self._sizes:
            rehearsal = new_run()
            rehearsal.allowance = self._allowance(options, population, steps)
            sizes = choose_sizes(rehearsal, options, population, steps, self._free - self._used)
            self._sizes[key] = sizes, rehearsal.allowance
        run = new_run()
        sizes, run.allowance = self._sizes[key]
        if saved:
            parameters = options.method.resuming(parameters, saved.arrays)
        runner = Runner(task, options, run, sizes, parameters)
        self._backend.finish_loading()
        self._used += runner.nbytes
        self.finishing_seconds += _FINISHING_SECONDS_PER_VISIT * run.problem.layout.visits
        loop.add(runner)
        return runner

    def _engine(self, task: Task, options: Options, slots: list[int] | None) -> Engine:
        """Runs on one instance share its tables. The problem keeps the instance, and so its id."""
        key = id(task.searched), options.method
        if key not in self._engines:
            problem = task.problem(can_shed(options.method), slots)
            options.method.adapt(problem)
            self._engines[key] = Engine(problem, self._backend)
            self._used += self._engines[key].record.nbytes
        return self._engines[key]

    def _allowance(self, options: Options, population: int | None, steps: int | None) -> Allowance:
        """A run whose work is fixed takes no notice of the device or the time, so that its seed
        alone decides its plan."""
        backend, seconds, budget = self._backend, self._seconds, options.steps
        generations = options.generations or options.method.default_generations
        population = population or options.method.published_population
        if generations and population and steps:
            budget = min(generations * population * steps, budget or NEVER)
        if budget is not None and population and steps:
            seconds = None
        return Allowance(backend.name, backend.concurrent_rows, self._runs, seconds, budget)
