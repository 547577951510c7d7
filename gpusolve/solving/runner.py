"""One run of a search, as the loop sees it between its generations."""

from collections.abc import Hashable
from typing import Any

import msgspec

from gpusolve.algorithms.base import Parameters, Sizes
from gpusolve.backends.calls import Call
from gpusolve.model.conforming import described
from gpusolve.search.clock import Stopped
from gpusolve.search.run import Run
from gpusolve.solving.history import History
from gpusolve.solving.lean_search import LeanSearch
from gpusolve.solving.options import Options
from gpusolve.solving.stopping import Stopping
from gpusolve.solving.task import Task

FEWEST_GENERATIONS = 20  # With fewer, a run may go into overtime.
_FEW_STEPS_PER_VISIT = 100


class Runner:
    def __init__(
        self, task: Task, options: Options, run: Run, sizes: Sizes, parameters: Parameters
    ) -> None:
        self.task, self.options, self.run, self.sizes = task, options, run, sizes
        self.algorithm = options.method(run, sizes, parameters)
        improver = self.algorithm.improver
        self.lean = LeanSearch(self.algorithm, improver) if run.problem.sheds and improver else None
        self.stopping = Stopping(run, options, sizes.population * sizes.improve_steps)
        self.history = History(run, task)
        self.seconds = self.cpu_seconds = 0.0  # its share of the loop's
        self.has_started = False
        self.is_midway = False  # stopped within a generation
        self.ran_out = False  # of time, with generations still to go
        self._tape: tuple[Hashable, list[Call]] | None = None

    @property
    def is_watched(self) -> bool:
        """Whether the host must see its best plan after each generation."""
        return (
            self.options.target is not None
            or self.task.searched is not self.task.instance
            or bool(self.options.move_cost)
        )

    @property
    def nbytes(self) -> int:
        return self.sizes.population * self.algorithm.footprint().arrays

    def start(self) -> None:
        try:
            self.run.steering.publish()
            (self.algorithm.resume if self.has_started else self.algorithm.start)()
        except Stopped:
            self.is_midway = True
        self.has_started = True
        self.run.steering.read()
        self.run.fetch_best()
        self.run.state.alarm = True

    def has_ended(self) -> bool:
        state, clock = self.run.state, self.run.clock
        self.is_midway |= bool(state.looping and clock.expired)
        if not self.is_midway:
            if state.looping:
                return False
            if self.stopping.is_due(self.history.objective):
                return True
            if (state.alarm or self._tape is None) and self.algorithm.has_converged():
                return True
        self.ran_out = (self.is_midway or clock.expired) and not clock.interrupted
        return self.ran_out or clock.interrupted

    def go_on(self, seconds_each: float) -> list[Call] | None:
        """Readies the host's copy of its state, and gives its generation if that can be played."""
        run = self.run
        if run.state.alarm:
            self.algorithm.attend()
        run.state.paused = run.state.alarm = False
        self.stopping.go_on(seconds_each)
        self.history.go_on(self.seconds)
        version = None if self.lean else self.algorithm.version
        if version is None:
            self._tape = None
        elif self._tape is None or self._tape[0] != version:
            self._tape = version, run.steering.record(self.algorithm.step)
        return self._tape and self._tape[1]

    def perform(self, generations: int) -> None:
        """For a run with no tape: up to so many, while nothing calls for a look at it."""
        run = self.run
        for _ in range(generations):
            run.steering.perform((self.lean or self.algorithm).step)
            run.fetch_best()
            if run.state.paused or run.clock.expired or self.algorithm.has_converged():
                return

    @property
    def was_cut_short(self) -> bool:
        """Whether the time limit left so little search that the plan may be far from good."""
        state, visits = self.run.state, self.run.problem.layout.visits
        steps = state.usual_steps * max(state.generation - 1, 0)
        is_little = state.generation < FEWEST_GENERATIONS and steps < _FEW_STEPS_PER_VISIT * visits
        return bool(self.ran_out and is_little)

    def counts(self, parameters: Parameters) -> dict[str, Any]:
        """For a plan's `run`."""
        state = self.run.state
        return {
            **msgspec.structs.asdict(self.sizes),
            "parameters": _as_json(parameters),
            "generations": state.generation,
            "evaluations": state.evaluations,
            "steps": state.steps,
            "history": self.history.points,
            "history_steps": self.history.steps,
            "operators": self.algorithm.gains(),
            **({"cut_short": True} if self.was_cut_short else {}),
        }


def _as_json(parameters: Parameters) -> dict[str, Any]:
    """Those of a user's own algorithm may be any objects."""
    values: dict[str, Any] = msgspec.to_builtins(
        msgspec.structs.asdict(parameters),
        enc_hook=lambda value: value.tolist() if hasattr(value, "tolist") else described(value),
    )
    return values
