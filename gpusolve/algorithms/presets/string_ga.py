"""The genetic algorithm of two papers, on strings of routes with separators between them."""

from functools import partial
from typing import ClassVar, TypeVar

import numpy as np

from gpusolve.algorithms.base import VARIATION, Algorithm, Parameters, Share, Sizes
from gpusolve.algorithms.sorter import Sorter
from gpusolve.backends import Array, Scalar
from gpusolve.problem.moves import StringOperator
from gpusolve.search import programs
from gpusolve.search.run import Run

_SCRATCH_BYTES_PER_SYMBOL = 28


class BreedingParameters(Parameters, frozen=True, kw_only=True):
    """Children of each kind, as shares of the population."""

    crossover_rate: Share = 0.6
    mutation_rate: Share = 0.25


Own = TypeVar("Own", bound=BreedingParameters)


class StringGa(Algorithm[Own]):
    """The best of parents and children survive, and copies only if there is room."""

    name = "ga"
    key_arrays = 8
    crossover: ClassVar[StringOperator]
    mutation: ClassVar[StringOperator]

    def __init__(self, run: Run, sizes: Sizes, parameters: Own) -> None:
        super().__init__(run, sizes, parameters)
        self.operators, self.pacer = run.engine.load(programs.OPERATORS), run.new_pacer()
        self.crossed = round(parameters.crossover_rate * self.population)
        rows = self.population + self.crossed + round(parameters.mutation_rate * self.population)
        # The pool's rows are the population, and then its children.
        self.pool = run.engine.new_keys(rows), run.engine.new_scores(rows)
        self.keys, self.scores = (each[: self.population] for each in self.pool)
        self.demoted = run.engine.new_scores(rows)
        self.pool_ranking = run.backend.zeros(rows, np.int32)
        self._sorter = Sorter(run, self.population)

    def step(self) -> None:
        run = self.run
        children, scores = (rows[self.population :] for rows in self.pool)
        run.rank(self.scores, self.ranking, self.weight)
        self._breed(self.crossover, children[: self.crossed], run.seed(VARIATION))
        self._breed(self.mutation, children[self.crossed :], run.seed(VARIATION + 1))
        self.score(children, scores)
        self.refine(children, scores)
        self._survive()
        self.improve_survivors(0)

    def refine(self, children: Array, scores: Array) -> None:
        """For a local search."""

    def _breed(self, operator: StringOperator, children: Array, seed: Scalar) -> None:
        p = self.run.problem.tables
        launch = partial(
            self.operators.launch,
            "vary_strings",
            scratch=_SCRATCH_BYTES_PER_SYMBOL * (p.visits + p.vehicles),
            keys=self.keys,
            ranking=self.ranking,
            children=children,
            string_operator=operator,
            population=self.population,
            visits=p.visits,
            vehicles=p.vehicles,
            teams_end=p.pattern_keys,
            seed=seed,
        )
        self.pacer.run(len(children), launch)

    def _survive(self) -> None:
        run, pool, ranking = self.run, self.pool, self.pool_ranking
        self.operators.launch("demote_repeats", len(ranking), scores=pool[1], demoted=self.demoted)
        run.rank(self.demoted, ranking, self.weight)
        self._sorter.take(pool, ranking, (self.keys, self.scores))
