"""Runs annealing chains of small moves, a chain to a row."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gpusolve.algorithms.base import VARIATION
from gpusolve.algorithms.small_moves import Neighbourhood
from gpusolve.backends import Array
from gpusolve.problem.arithmetic import HOTTEST, NEVER, RATE_BITS
from gpusolve.problem.moves import FEASIBLE_STEPS, SmallMove
from gpusolve.search import programs
from gpusolve.search.annealing import PenaltyWeight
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

    def column(self, column: int) -> Array:
        """The chains' words, from the first chain's in that column on."""
        return self.state.reshape(-1)[column:]

    def advance(
        self,
        keys: Array,
        scores: Array,
        moves: int,
        penalty: PenaltyWeight,
        cooling: float = 1.0,
        most_rejections: int = NEVER,
    ) -> None:
        """The penalty then adapts to the share of the moves that began from a feasible plan."""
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
            weight=penalty.ticks,
            seed=run.seed(VARIATION),
            **self._neighbourhood.arguments,
        )

        def keep_best(done: int, _: int) -> None:
            run.keep_best(self._records, self._record_scores, done)
            run.keep_best(keys, scores, done, evaluations=done)

        self._pacer.run_steps(self._rows, moves, launch, then=keep_best)
        counts = self.column(FEASIBLE_STEPS)
        penalty.adapt(counts, self._rows * moves, self._rows, self.state.shape[1])
