"""A repair for methods whose operators know nothing of the rules."""

from functools import partial

from gpusolve.algorithms.base import Algorithm, Own, Sizes
from gpusolve.backends import Array
from gpusolve.search import programs
from gpusolve.search.run import Run

_PURPOSE = 14


class Dealing(Algorithm[Own]):
    """Before a row is scored, each visit that breaks a rule on its vehicle is given to another.

    That one is drawn by lot, so the repair does none of the search's work.
    """

    def __init__(self, run: Run, sizes: Sizes, parameters: Own) -> None:
        super().__init__(run, sizes, parameters)
        self._dealer = run.engine.load(programs.small_moves_program)
        self._dealing, self._is_first = run.new_pacer(), False

    def start(self) -> None:
        self._is_first = True
        super().start()
        self._is_first = False

    def score(self, keys: Array, scores: Array) -> None:
        run = self.run
        if self._is_first:
            # As they stand first, so that neither the clock nor the repair loses a starting plan.
            super().score(keys[:1], scores[:1])
        deal = partial(self._dealer.launch, "deal_visits", keys=keys, seed=run.seed(_PURPOSE))
        self._dealing.run(len(keys), deal)
        super().score(keys, scores)
