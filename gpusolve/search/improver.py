"""Runs a generation's ruin-and-recreate steps on a population."""

from functools import partial

import numpy as np

from gpusolve.backends import Array
from gpusolve.problem.arithmetic import NEVER
from gpusolve.search import annealing, programs
from gpusolve.search.run import Run

# Keeping a record costs time in proportion to the visits, so on large instances only a
# generation's last steps are watched for one.
_WATCHED_WORK = 2_000_000
_PURPOSE = 1
# The mean number of visits that a step removes. A focused row has few steps, so each does more.
_RUIN = 9
_FOCUSED_RUIN = 14


class Improver:
    def __init__(
        self, run: Run, population: int, steps: int, heat: tuple[float | None, float]
    ) -> None:
        self._run, self._steps, self._heat = run, steps, heat
        self._kernels = run.engine.load(programs.improvement_program)
        self._pacer = run.new_pacer()
        self.rows_per_plan = 1  # how many rows' steps go into one plan
        self.extra_heat = 1.0  # a factor on the default first temperature
        self._typical_cost = annealing.typical_cost(run.problem)
        self.penalty = annealing.PenaltyWeight(self._typical_cost)
        backend = run.backend
        self._records = run.engine.new_keys(population)
        self._record_scores = backend.upload(np.full((population, 3), NEVER, np.int64))
        self._feasible_steps = backend.zeros(population, np.int64)
        self._total = backend.zeros(1, np.int64)
        self._no_territories = backend.zeros((1, 1), np.int32)

    @property
    def temperature(self) -> int:
        run, (first, last) = self._run, self._heat
        if first is None:
            # Under a time limit, the first generation is what shows how many there will be.
            generations = (
                run.generation / run.fraction if run.generation > 1 and run.fraction else 1
            )
            steps = generations * self._steps * self.rows_per_plan
            first = max(
                last, annealing.first_temperature(steps / run.problem.layout.visits, run.warm)
            )
            first *= self.extra_heat
        share = annealing.temperature(first, last, run.fraction)
        return int(min(share * self._typical_cost, 2.0**52))

    def improve(
        self,
        keys: Array,
        scores: Array,
        *,
        first_shaken: int | None = None,
        focus: int = 0,
        territories: Array | None = None,
    ) -> None:
        """`focus` keeps a row's ruins to that many customers, and `territories` to some slots."""
        run, rows, layout = self._run, len(keys), self._run.problem.layout
        # A focused row cools from twice the temperature to none, and so ends on a good patch.
        temperature = self.temperature * (2 if focus else 1)
        launch = partial(
            self._kernels.launch,
            "improve",
            keys=keys,
            scores=scores,
            records=self._records,
            record_scores=self._record_scores,
            champion_score=run.champion_score,
            feasible_steps=self._feasible_steps,
            territories=self._no_territories if territories is None else territories,
            fenced=int(territories is not None),
            first_watched=max(0, self._steps - 1 - _WATCHED_WORK // layout.visits),
            first_shaken=first_shaken if first_shaken is not None and run.problem.shakes else rows,
            focus=focus,
            mean_removed=_FOCUSED_RUIN if focus else _RUIN,
            temperature=temperature,
            cooling=temperature // self._steps if focus else 0,
            weight=self.penalty.ticks,
            seed=run.seed(_PURPOSE),
        )
        try:
            self._pacer.run_steps(rows, self._steps, launch)
        finally:
            run.evaluations += self._pacer.rows_done
            run.keep_best(self._records, self._record_scores, self._pacer.rows_done)
            run.keep_best(keys, scores, self._pacer.rows_done)

    def adapt_penalty(self) -> None:
        """Once a generation, after the last use of the present weight."""
        run, rows = self._run, len(self._records)
        run.launch(
            "collect_counts", 1, counts=self._feasible_steps, total=self._total, population=rows
        )
        share = int(run.backend.download(self._total)[0]) / (rows * self._steps)
        self.penalty.adapt(share, run.found_feasible)
