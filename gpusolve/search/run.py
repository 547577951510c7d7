"""What an algorithm works with: operations on whole populations, and the best plan so far."""

from functools import cached_property

import numpy as np

from gpusolve.backends import Array
from gpusolve.problem.arithmetic import NEVER, VIOLATION, Ints, beats
from gpusolve.problem.randomness import Random
from gpusolve.problem.tally import TALLY_SIZE
from gpusolve.search.clock import Clock, Pacer
from gpusolve.search.engine import Engine

FEASIBILITY_FIRST = 0  # as the weight of a ranking


class Run:
    def __init__(self, engine: Engine, clock: Clock, seed: int, start: Ints | None) -> None:
        self.engine, self.clock, self.start = engine, clock, start
        self.problem, self.backend, self.dimension = (
            engine.problem,
            engine.backend,
            engine.dimension,
        )
        self._population_kernels = engine.population  # Now, to compile beside the others.
        self.wave = self.backend.concurrent_rows  # of the main kernel, after `measure_wave`
        self.warm = start is not None
        self.generation = 0
        self.evaluations = 0
        self.steps = 0  # of ruin and recreate, over all rows
        self.fraction = 0.0  # of the run that will be done after this generation
        self.champion = self.backend.zeros(self.dimension, np.uint32)
        self.champion_score = self.backend.upload(np.full(3, NEVER, np.int64))
        # On the host too, so that a device's fault does not lose it.
        self.best_keys: Ints | None = None
        self.best_score: Ints = np.full(3, NEVER, np.int64)
        self.tally = self.backend.zeros(TALLY_SIZE, np.int64)
        self.counts: Ints = np.zeros(TALLY_SIZE, np.int64)  # the tally, as last read
        self._random = Random(seed)

    @property
    def found_feasible(self) -> bool:
        return bool(self.best_score[VIOLATION] == 0)

    def seed(self, purpose: int) -> int:
        """For one launch of this generation. Each use in a generation has its own `purpose`."""
        return self._random.fork(self.generation).fork(purpose).state

    def reseed(self, seed: int) -> None:
        """For a caller that launches the same kernel several times in a generation."""
        self._random = Random(seed)

    def lasting_seed(self) -> int:
        """For draws that must be the same in every generation."""
        return self._random.fork(-1).state

    def read_tally(self) -> None:
        self.counts = self.backend.download(self.tally)

    def launch(self, name: str, rows: int, **arguments: object) -> None:
        """Launch one of the kernels that see only keys and scores."""
        self._population_kernels.launch(name, rows, **arguments)

    def measure_wave(self) -> None:
        """Ask the loaded kernels that do most of the work: those that take steps, if any do."""
        narrowest = self.engine.narrowest_wave
        self.wave = narrowest("end_step") or narrowest("scratch") or self.wave

    def new_pacer(self, wave: int | None = None) -> Pacer:
        """For a kernel of that wave, or else for the main one."""
        return Pacer(self.backend, self.clock, wave or self.wave)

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
        pacer = self._evaluation_pacer
        try:
            pacer.run(len(keys), lambda rows: self.engine.evaluate(rows, keys, scores))
        finally:
            self.evaluations += pacer.rows_done
            self.keep_best(keys, scores, pacer.rows_done)

    def rank(
        self, scores: Array, ranking: Array, weight: int = FEASIBILITY_FIRST, tribes: int = 1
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

    def keep_best(self, keys: Array, scores: Array, rows: int) -> None:
        if rows:
            best = {"champion": self.champion, "champion_score": self.champion_score}
            self.launch("keep_best", 1, keys=keys, scores=scores, population=rows, **best)

    def fetch_best(self) -> bool:
        """Bring the champion to the host if it is new."""
        score = self.backend.download(self.champion_score)
        if not beats(score, self.best_score):
            return False
        self.best_keys, self.best_score = self.backend.download(self.champion), score
        return True
