"""Runs annealing chains of small moves, a chain to a row."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gpusolve.algorithms.base import VARIATION
from gpusolve.algorithms.small_moves import Neighbourhood
from gpusolve.backends import Array
from gpusolve.problem.arithmetic import HOTTEST, NEVER, RATE_BITS
from gpusolve.problem.moves import SmallMove
from gpusolve.search import programs
from gpusolve.search.run import Run

# Keeping a record costs time in proportion to the visits, so on large instances only a
# generation's last moves are watched for one.
_WATCHED_WORK = 20_000_000


class Chains:
    def __init__(self, run: Run, rows: int, moves: Sequence[SmallMove], neighbours: int) -> None:
        self._run, self._rows, self._pacer = run, rows, run.new_pacer()
        self._kernels = run.engine.load(programs.small_moves_program)
        self._neighbourhood = Neighbourhood(run, moves, neighbours)
        self._records = run.engine.new_keys(rows)
        self._record_scores = run.backend.upload(np.full((rows, 3), NEVER, np.int64))
        self.state = run.backend.zeros((rows, 3), np.int64)

    def reset(self, temperature: float) -> None:
        """Give every chain this temperature, in ticks, and clear its counts."""
        row = np.array([int(min(temperature, HOTTEST)), 0, 0], np.int64)
        self._run.backend.write(self.state, np.tile(row, (self._rows, 1)))

    def total(self, column: int) -> int:
        return int(self._run.backend.download(self.state)[:, column].sum())

    def advance(
        self,
        keys: Array,
        scores: Array,
        moves: int,
        weight: int,
        cooling: float = 1.0,
        most_rejections: int = NEVER,
    ) -> None:
        run = self._run
        launch = partial(
            self._kernels.launch,
            "anneal",
            keys=keys,
            scores=scores,
            records=self._records,
            record_scores=self._record_scores,
            champion_score=run.champion_score,
            chains=self.state,
            first_watched=max(0, moves - 1 - _WATCHED_WORK // run.problem.layout.visits),
            cooling=int(cooling * 2**RATE_BITS),
            most_rejections=most_rejections,
            weight=weight,
            seed=run.seed(VARIATION),
            **self._neighbourhood.arguments,
        )
        try:
            self._pacer.run_steps(self._rows, moves, launch)
        finally:
            run.evaluations += self._pacer.rows_done
            run.keep_best(self._records, self._record_scores, self._pacer.rows_done)
            run.keep_best(keys, scores, self._pacer.rows_done)
