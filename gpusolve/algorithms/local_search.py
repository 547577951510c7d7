"""Local search, and the drawing of the rows that an operator works on."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from gpusolve.algorithms.base import Idle, chance
from gpusolve.algorithms.small_moves import Neighbourhood
from gpusolve.backends import Array, Scalar
from gpusolve.problem.arithmetic import NEVER
from gpusolve.search import programs
from gpusolve.search.run import FEASIBILITY_FIRST, Run

NO_LOCAL_SEARCH = Idle(
    ("neighbours",), "only the local search uses it; set local_search_rate above 0"
)
_SWAP_WORDS = 5  # as in swaps.cuh


class Lot:
    """Some of so many rows. `chosen` lists them, and `gains` counts what sweeps gain on each."""

    def __init__(self, run: Run, rows: int) -> None:
        self._run, self.rows = run, rows
        self.chosen, self.gains = (run.backend.zeros(rows, kind) for kind in (np.int32, np.int64))
        self._kernels = run.engine.load(programs.OPERATORS).share(
            words=run.steering.words, chosen=self.chosen, gains=self.gains, population=rows
        )

    def draw(self, probability: float, seed: Scalar, evaluates: bool = False) -> None:
        self._kernels.launch(
            "draw_rows", 1, chance=chance(probability), evaluates=int(evaluates), seed=seed
        )

    def descend(self, sweeps: Sequence["Sweep"], keys: Array, scores: Array, seed: Scalar) -> None:
        """Sweep each row until a round of `sweeps` gains nothing. All rows must have scores."""
        run = self._run

        def sweep_once() -> None:
            for sweep in sweeps:
                sweep(keys, scores, seed)
            self._kernels.launch("keep_gaining", 1)

        self._kernels.launch("enter_loop", 1)
        run.steering.while_looping(sweep_once, run.clock.require_time)


class Sweep(ABC):
    """One pass over a neighbourhood, for each row of a lot. It keeps the best plan."""

    def __init__(self, run: Run, lot: Lot) -> None:
        self._run, self._rows, self._pacer = run, lot.rows, run.new_pacer()
        self._kernels = run.engine.load(programs.small_moves_program)
        self._kernels.share(chosen=lot.chosen, gains=lot.gains)

    @abstractmethod
    def __call__(self, keys: Array, scores: Array, seed: Scalar) -> None: ...

    def _launch(self, kernel: str, steps: int, keys: Array, scores: Array, **own: Any) -> None:
        def keep_best(*_: int) -> None:
            self._run.keep_best(keys, scores, len(keys))

        launch = partial(self._kernels.launch, kernel, keys=keys, scores=scores, **own)
        self._pacer.run_steps(self._rows, steps, launch, then=keep_best)


class EveryGain(Sweep):
    """Tries each move of each visit with its neighbours, up to `radius` ticks away."""

    def __init__(self, run: Run, lot: Lot, moves: Neighbourhood, radius: int = NEVER) -> None:
        super().__init__(run, lot)
        self._moves = moves
        self._kernels.share(radius=radius, **moves.arguments)

    def __call__(
        self,
        keys: Array,
        scores: Array,
        seed: Scalar,
        weight: Scalar = FEASIBILITY_FIRST,
        one_visit: bool = False,
    ) -> None:
        """With `one_visit`, only the moves of a random one are tried."""
        steps = self._moves.per_visit * (1 if one_visit else self._run.problem.layout.visits)
        own = {"one_visit": int(one_visit), "weight": weight, "seed": seed}
        self._launch("descend", steps, keys, scores, **own)


class BestSwaps(Sweep):
    """Tries every swap of two stops within a route, and makes the best one of each route."""

    def __init__(self, run: Run, lot: Lot) -> None:
        super().__init__(run, lot)
        shape = lot.rows, run.problem.tables.slots, _SWAP_WORDS
        self._kernels.share(offers=run.backend.zeros(shape, np.int64))

    def __call__(self, keys: Array, scores: Array, seed: Scalar) -> None:
        p = self._run.problem.tables
        self._launch("swap_best", p.visits + p.slots, keys, scores)
