"""Local search, and the drawing of the rows that an operator works on."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpusolve.algorithms.base import Idle, chance
from gpusolve.algorithms.small_moves import Neighbourhood
from gpusolve.backends import Array
from gpusolve.problem.arithmetic import NEVER, Ints
from gpusolve.problem.randomness import Random
from gpusolve.search import programs
from gpusolve.search.clock import Stopped
from gpusolve.search.run import FEASIBILITY_FIRST, Run

NO_LOCAL_SEARCH = Idle(
    ("neighbours",), "only the local search uses it; set local_search_rate above 0"
)
_SWAP_WORDS = 5  # as in swaps.cuh


def draw_rows(rows: int, probability: float, seed: int) -> Ints:
    drawn = Random(seed).at(np.arange(rows)) < chance(probability)
    return np.flatnonzero(drawn).astype(np.int32)


class Sweep(ABC):
    """One pass over a neighbourhood."""

    def __init__(self, run: Run) -> None:
        self._run, self._pacer = run, run.new_pacer()
        self._kernels = run.engine.load(programs.small_moves_program)

    @abstractmethod
    def __call__(self, keys: Array, scores: Array, rows: Ints, seed: int) -> Ints:
        """Returns how many gains each of `rows` made."""

    def _launch(self, kernel: str, rows: Ints, steps: range, **arguments: Any) -> Ints:
        backend = self._run.backend
        gains = backend.zeros(len(rows), np.int64)
        arguments |= {"chosen": backend.upload(rows), "gains": gains}

        def launch(some: range, first_step: int, end_step: int) -> None:
            first, end = steps.start + first_step, steps.start + end_step
            self._kernels.launch(kernel, some, first_step=first, end_step=end, **arguments)

        self._pacer.run_steps(len(rows), len(steps), launch)
        return backend.download(gains)


class EveryGain(Sweep):
    """Tries each move of each visit with its neighbours, up to `radius` ticks away."""

    def __init__(self, run: Run, moves: Neighbourhood, radius: int = NEVER) -> None:
        super().__init__(run)
        self._moves, self._radius = moves, radius

    def __call__(
        self,
        keys: Array,
        scores: Array,
        rows: Ints,
        seed: int,
        weight: int = FEASIBILITY_FIRST,
        visit: int | None = None,
    ) -> Ints:
        """With a `visit`, only that one's moves are tried."""
        steps = range(self._moves.size) if visit is None else self._moves.steps_of(visit)
        own = {"radius": self._radius, "weight": weight, "seed": seed} | self._moves.arguments
        return self._launch("descend", rows, steps, keys=keys, scores=scores, **own)


class BestSwaps(Sweep):
    """Tries every swap of two stops within a route, and makes the best one of each route."""

    def __call__(self, keys: Array, scores: Array, rows: Ints, seed: int) -> Ints:
        p = self._run.problem.tables
        offers = self._run.backend.zeros((len(rows), p.slots, _SWAP_WORDS), np.int64)
        steps = range(p.visits + p.slots)
        return self._launch("swap_best", rows, steps, keys=keys, scores=scores, offers=offers)


def descend(
    run: Run, sweeps: Sequence[Sweep], keys: Array, scores: Array, rows: Ints, seed: int
) -> None:
    """Sweep each of `rows` until a round of `sweeps` gains nothing. All rows must have scores."""
    random = Random(seed)
    run.evaluations += len(rows)
    try:
        while len(rows):
            gains = [sweep(keys, scores, rows, random.next()) for sweep in sweeps]
            rows = rows[np.any(gains, axis=0)]
            if len(rows) and run.clock.expired:
                raise Stopped
    finally:
        run.keep_best(keys, scores, len(keys))
