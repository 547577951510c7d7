"""Descent to a local optimum, and the drawing of the rows that an operator works on."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gpusolve.algorithms.base import Idle, chance
from gpusolve.algorithms.small_moves import Neighbourhood
from gpusolve.backends import Array
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.moves import SmallMove
from gpusolve.problem.randomness import Random
from gpusolve.search import programs
from gpusolve.search.clock import Stopped
from gpusolve.search.run import Run

NO_LOCAL_SEARCH = Idle(
    ("neighbours",), "only the local search uses it; set local_search_rate above 0"
)


def draw_rows(rows: int, probability: float, seed: int) -> Ints:
    drawn = Random(seed).at(np.arange(rows)) < chance(probability)
    return np.flatnonzero(drawn).astype(np.int32)


class LocalSearch:
    def __init__(self, run: Run, moves: Sequence[SmallMove], neighbours: int) -> None:
        self._run, self._pacer = run, run.new_pacer()
        self._kernels = run.engine.load(programs.small_moves_program)
        self._neighbourhood = Neighbourhood(run, moves, neighbours)

    def descend(self, keys: Array, scores: Array, rows: Ints, seed: int) -> None:
        """Sweep each of `rows` until a whole sweep gains nothing. All rows must have scores."""
        random = Random(seed)
        self._run.evaluations += len(rows)
        try:
            while len(rows):
                rows = rows[self._sweep(keys, scores, rows, random.next()) > 0]
                if len(rows) and self._run.clock.expired:
                    raise Stopped
        finally:
            self._run.keep_best(keys, scores, len(keys))

    def _sweep(self, keys: Array, scores: Array, rows: Ints, seed: int) -> Ints:
        run, moves = self._run, self._neighbourhood
        gains = run.backend.zeros(len(rows), np.int64)
        launch = partial(
            self._kernels.launch,
            "descend",
            keys=keys,
            scores=scores,
            chosen=run.backend.upload(rows),
            gains=gains,
            seed=seed,
            **moves.arguments,
        )
        self._pacer.run_steps(len(rows), moves.size, launch)
        return run.backend.download(gains)
