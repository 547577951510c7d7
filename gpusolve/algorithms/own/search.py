"""What a user's algorithm is given to work with."""

from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusolve.algorithms.base import VARIATION, Sizes
from gpusolve.algorithms.grafts import Grafts
from gpusolve.algorithms.own.draws import Draws
from gpusolve.backends import Array
from gpusolve.backends.launch import MAX_ROWS
from gpusolve.model.arguments import as_whole
from gpusolve.model.errors import InputError
from gpusolve.model.quantities import Real, Whole
from gpusolve.problem.arithmetic import VIOLATION
from gpusolve.problem.randomness import Random
from gpusolve.search.clock import Stopped
from gpusolve.search.improver import Improver
from gpusolve.search.own_rows import MOST_STEPS, as_heat, first_rows, improve_rows
from gpusolve.search.real_keys import RealKeys
from gpusolve.search.run import FEASIBILITY_FIRST, Run


class Search:
    """One run's operations on `(rows, dimension)` arrays of keys. Results come back where the keys
    came from, and no argument is changed. The run's plan is the best row that was ever priced."""

    def __init__(
        self, run: Run, sizes: Sizes, real_keys: RealKeys, improver: Callable[[], Improver]
    ) -> None:
        self.population, self.dimension = sizes.population, run.dimension
        self.xp: ModuleType = run.backend.xp
        self.random = Draws(run, real_keys, run.lasting_seed())
        self._run, self._real_keys, self._improver = run, real_keys, improver
        self._steps = sizes.improve_steps
        self._seeds, self._calls = Random(int(run.seed(VARIATION))), 0
        self._grafts: tuple[int, Grafts] | None = None
        self._improved: Array | None = None  # the latest rows, since the price was adapted
        self._steps_before = 0
        self._has_started = False

    @property
    def generation(self) -> int:
        """0 until the first `yield`."""
        return self._run.generation

    @property
    def fraction(self) -> float:
        """Of the run that will be done after this generation."""
        return float(self._run.state.fraction)

    def initial(self, rows: Whole | None = None) -> Any:
        """Good first plans that differ, or with `improve_steps=0` random keys."""
        run, count = self._run, self.population if rows is None else rows
        count = as_whole("rows", count, 1, MAX_ROWS)
        self._begin_call()
        if not self._steps:
            run.initialise(keys := run.engine.new_keys(count))
            return self._real_keys.real(keys, to_host=False)
        improver = self._improver()
        keys, scores = first_rows(run, improver, count)
        if not self._has_started and run.backend.download(scores)[:, VIOLATION].all():
            improver.penalty.start_dearer(run.problem.layout.visits)
        self._has_started = True
        return self._real_keys.real(keys, to_host=False)

    def evaluate(self, keys: Any) -> Any:
        """One fitness for each row, lower being better."""
        rows, from_host = self._real_keys.take(keys)
        return self._real_keys.fitness(self._priced(rows), from_host)

    def terms(self, keys: Any) -> dict[str, Any]:
        """As `Evaluator.terms`."""
        rows, from_host = self._real_keys.take(keys)
        return self._real_keys.terms(rows, self._priced(rows), from_host)

    def improve(
        self, keys: Any, steps: Whole | None = None, temperature: Real | None = None
    ) -> tuple[Any, Any]:
        """Keys and fitness after ruin and recreate on each row, by default with the run's
        `improve_steps` and its falling temperature."""
        count = self._steps if steps is None else as_whole("steps", steps, 0, MOST_STEPS)
        heat = None if temperature is None else as_heat(temperature)
        rows, from_host = self._real_keys.take(keys)
        if count and len(rows):
            self._begin_call()
            scores = improve_rows(self._run, self._improver(), rows, count, heat, strictly=False)
            self._improved = rows
        else:
            scores = self._priced(rows)
        return self._real_keys.real(rows, from_host), self._real_keys.fitness(scores, from_host)

    def cross(self, keys: Any, others: Any) -> Any:
        """Each row takes those groups of routes that are cheaper in the same row of `others`."""
        (parents, from_host), (mates, _) = map(self._real_keys.take, (keys, others))
        run, rows = self._run, len(parents)
        if len(mates) != rows:
            raise InputError(f"cross takes as many others as keys, not {len(mates)} and {rows}")
        self._begin_call()
        if self._grafts is None or self._grafts[0] < rows:
            self._grafts = rows, Grafts(run, rows)
        weight = self._improver().penalty.ticks if self._steps else FEASIBILITY_FIRST
        children = run.engine.new_keys(rows)
        self._grafts[1].cross(parents, mates, children, weight=weight, purpose=VARIATION)
        return self._real_keys.real(children, from_host)

    def to_numpy(self, array: Any) -> NDArray[Any]:
        """For a library that works on the host."""
        backend = self._run.backend
        return backend.download(array) if backend.owns(array) else np.array(array)

    def _end_generation(self) -> None:
        run = self._run
        if self._improved is not None:
            run.steering.read()
            steps, self._steps_before = run.state.steps - self._steps_before, run.state.steps
            self._improver().adapt_penalty(self._improved[: self.population], steps)
            self._improved = None

    def _priced(self, rows: Array) -> Array:
        self._begin_call()
        scores = self._run.engine.new_scores(len(rows))
        self._run.evaluate(rows, scores)
        return scores

    def _begin_call(self) -> None:
        """The clock can end a generation of many calls, once there is a plan."""
        run = self._run
        if run.clock.expired:
            run.steering.read()
            if run.state.evaluations:
                raise Stopped
        self._calls += 1
        run.reseed(self._seeds.fork(self._calls).state)
