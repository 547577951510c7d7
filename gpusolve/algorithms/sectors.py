"""Lets a few rows with many steps work on one plan, each on routes of its own."""

from functools import partial

import numpy as np

from gpusolve.algorithms.base import VARIATION
from gpusolve.backends import Array
from gpusolve.problem.problem import Problem
from gpusolve.search import programs
from gpusolve.search.improver import Improver
from gpusolve.search.run import Run

_ROUTES_PER_SECTOR = 8
_VISITS_PER_SECTOR = 125


def most_sectors(problem: Problem) -> int:
    """Into how many parts the routes can be divided, each worth a search of its own."""
    layout = problem.layout
    if problem.has_patterns or not all(term.sums_routes for term in problem.terms):
        return 1
    routes = layout.routes_by_load
    return max(1, int(min(routes // _ROUTES_PER_SECTOR, layout.visits // _VISITS_PER_SECTOR)))


class Sectors:
    def __init__(self, run: Run, improver: Improver, stocks: int, rows: int) -> None:
        self._run, self._improver, self._parts = run, improver, rows // stocks
        self._kernels = run.engine.load(programs.recombination_program)
        self._children, self._scores = run.engine.new_keys(rows), run.engine.new_scores(rows)
        self._territories = run.backend.zeros((rows, run.problem.layout.fleet.slots), np.int32)
        improver.share_plans(self._parts)

    def improve(self, keys: Array, scores: Array) -> None:
        """One generation of improvement on the stocks in `keys`."""
        run, stocks = self._run, len(keys)
        launch = partial(
            self._kernels.launch,
            stock_keys=keys,
            children=self._children,
            territories=self._territories,
            stocks=stocks,
            parts=self._parts,
        )
        launch("divide", len(self._children), seed=run.seed(VARIATION + 1))
        self._improver.improve(self._children, self._scores, territories=self._territories)
        launch("reunite", stocks)
        run.engine.evaluate(stocks, keys, scores)
        run.keep_best(keys, scores, stocks)
