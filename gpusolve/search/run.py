"""What an algorithm works with: operations on whole populations, and the best plan so far."""

from functools import cached_property

import numpy as np

from gpusolve.backends import Array, Scalar
from gpusolve.problem.arithmetic import NEVER, Ints, beats
from gpusolve.problem.randomness import Random
from gpusolve.search.allowance import Allowance
from gpusolve.search.clock import Clock, Pacer
from gpusolve.search.engine import Engine
from gpusolve.search.steering import Board, Steering

FEASIBILITY_FIRST = 0  # as the weight of a ranking


class Run:
    def __init__(
        self,
        engine: Engine,
        clock: Clock,
        seed: int,
        start: Ints | None,
        board: Board | None = None,
        place: int = 0,
    ) -> None:
        """Its state takes that place on the board, if it shares one."""
        self.engine, self.clock, self.start = engine, clock, start
        self.problem, self.dimension = engine.problem, engine.dimension
        self.backend = backend = engine.backend
        self._population_kernels = engine.population  # Now, to compile beside the others.
        self.steering = Steering(
            backend, engine.population, seed, board or Board(backend, 1), place
        )
        self.state = self.steering.state
        self.allowance = Allowance(backend.name, backend.concurrent_rows)
        self.warm = start is not None
        self.champion = backend.zeros(self.dimension, np.uint32)
        # The second of each pair is the host's copy, as last read.
        self.champion_score, self.best_score = self.steering.field(self.state, "champion")
        self.tally, self.counts = self.steering.field(self.state, "tally")
        # On the host too, so that a device's fault does not lose it.
        self.best_keys: Ints | None = None
        self._score_of_keys: Ints = np.full(3, NEVER, np.int64)
        self._random, self._is_reseeded = Random(seed), False

    @property
    def generation(self) -> int:
        return int(self.state.generation)

    @property
    def found_feasible(self) -> bool:
        return self.state.found_feasible

    def seed(self, purpose: int) -> Scalar:
        """For one launch of this generation. Each use in a generation has its own `purpose`."""
        if self._is_reseeded:
            return self._random.fork(self.generation).fork(purpose).state
        return self.steering.seed(purpose)

    def reseed(self, seed: Scalar) -> None:
        """For a caller that launches the same kernel several times in a generation."""
        self._random, self._is_reseeded = Random(int(seed)), True

    def lasting_seed(self) -> int:
        """For draws that must be the same in every generation."""
        return self._random.fork(-1).state

    def launch(self, name: str, rows: int, **arguments: object) -> None:
        """Launch one of the kernels that see only keys and scores."""
        self._population_kernels.launch(name, rows, **arguments)

    def new_pacer(self, wave: int | None = None) -> Pacer:
        """For a kernel of that wave, or else for the main one."""
        return Pacer(self.backend, self.clock, wave or self.allowance.wave)

    def initialise(self, keys: Array, guide: Ints | None = None) -> None:
        """Every row as `guide`. With none, random rows, after the starting plan if there is one."""
        guided = len(keys) if guide is not None else int(self.start is not None)
        first = guide if guide is not None else self.start
        row = self.champion if first is None else self.backend.upload(first)
        self.launch("initialise", len(keys), keys=keys, guide=row, guided=guided, seed=self.seed(0))

    @cached_property
    def _evaluation_pacer(self) -> Pacer:
        return self.new_pacer(self.engine.evaluation.wave("evaluate"))

    def evaluate(self, keys: Array, scores: Array) -> None:
        """Score every row, and keep the best."""
        self._evaluation_pacer.run(
            len(keys),
            lambda rows: self.engine.evaluate(rows, keys, scores),
            lambda rows, _: self.keep_best(keys, scores, rows, evaluations=rows),
        )

    def copy(self, keys: Array, sources: Array) -> None:
        """A recorded launch names its arrays, so they cannot take turns instead."""
        self.launch("copy_rows", len(keys), keys=keys, sources=sources)

    def rank(
        self, scores: Array, ranking: Array, weight: Scalar = FEASIBILITY_FIRST, tribes: int = 1
    ) -> None:
        """Best first. Rows and ranks are dealt out to the tribes in turn."""
        rows = len(scores)
        self.launch(
            "rank_rows",
            rows,
            scores=scores,
            ranking=ranking,
            population=rows,
            weight=weight,
            tribes=tribes,
        )

    def keep_best(
        self, keys: Array, scores: Array, rows: int, evaluations: int = 0, steps: int = 0
    ) -> None:
        """It also counts the work that made those rows."""
        if rows:
            self.steering.launch(
                "keep_best",
                keys=keys,
                scores=scores,
                champion=self.champion,
                champion_score=self.champion_score,
                population=rows,
                evaluations=evaluations,
                steps=steps,
            )

    def fetch_best(self) -> None:
        """Bring the champion to the host, if the state as last read has a new one."""
        if beats(self.best_score, self._score_of_keys):
            self.best_keys = self.backend.download(self.champion)
            self._score_of_keys = self.best_score.copy()
