"""Lets many rows work on one plan, so that a wide population does the work of a long chain."""

from functools import partial

import numpy as np

from gpusolve.algorithms.base import VARIATION
from gpusolve.backends import Array, Kernels
from gpusolve.problem.problem import Problem
from gpusolve.search.improver import Improver
from gpusolve.search.run import Run

_ROUTES_PER_SECTOR = 8
_VISITS_PER_SECTOR = 125
_WIDE = 32  # from this many rows on, children overlap
_CHILDREN_PER_VISIT = 4  # more than this would only find the same patches
_EXTRA_HEAT = 3.0  # merging the best of overlapping patches first cools the search
_MERGING_HEAT = 0.4  # lets in patches that clash a little
_FOCUS = 12  # customers around which an overlapping child ruins


def most_sectors(problem: Problem) -> int:
    """Into how many parts the routes can be divided, each worth a search of its own."""
    layout = problem.layout
    if not all(term.sums_routes for term in problem.terms):
        return 1
    routes = layout.per_visit("demand").sum() / layout.per_type("capacity").max()
    return max(1, int(min(routes // _ROUTES_PER_SECTOR, layout.visits // _VISITS_PER_SECTOR)))


def default_stocks(problem: Problem, population: int) -> int:
    if not problem.merges:
        return population
    largest_brood = most_sectors(problem)
    if population >= _WIDE:
        largest_brood = max(_WIDE, _CHILDREN_PER_VISIT * problem.layout.visits)
    return -(-population // largest_brood)


class Broods:
    """A few children of a stock each get a sector of its routes. Many overlap, in small patches."""

    def __init__(
        self, run: Run, kernels: Kernels, stocks: int, children: Array, scores: Array
    ) -> None:
        self._run, self._kernels, self._stocks = run, kernels, stocks
        self._children, self._scores = children, scores
        rows, layout = len(children), run.problem.layout
        brood = rows // stocks
        self._parts = brood if brood <= most_sectors(run.problem) else 1
        self._focus = min(_FOCUS, len(layout.customers)) if self._parts == 1 and brood > 1 else 0
        slots = layout.fleet.slots
        self._territories = run.backend.zeros((rows if self._parts > 1 else 1, slots), np.int32)
        self._patches = run.backend.zeros((rows, layout.visits + slots), np.int32)
        self._ranking = run.backend.zeros(rows, np.int32)

    def improve(self, improver: Improver, keys: Array, scores: Array) -> None:
        """One generation of improvement on the stocks in `keys`."""
        run, stocks = self._run, self._stocks
        rows, weight = len(self._children), improver.penalty.ticks
        launch = partial(
            self._kernels.launch, stock_keys=keys, children=self._children, stocks=stocks
        )
        launch(
            "spawn",
            rows,
            territories=self._territories,
            parts=self._parts,
            seed=run.seed(VARIATION + 1),
        )
        improver.rows_per_plan = rows // stocks
        improver.extra_heat = _EXTRA_HEAT if self._focus else 1.0
        territories = self._territories if self._parts > 1 else None
        improver.improve(self._children, self._scores, focus=self._focus, territories=territories)
        launch("compare", rows, patches=self._patches)
        run.rank(self._scores, self._ranking, weight)
        launch(
            "merge",
            stocks,
            stock_scores=scores,
            child_scores=self._scores,
            patches=self._patches,
            ranking=self._ranking,
            population=rows,
            temperature=int(_MERGING_HEAT * improver.temperature),
            weight=weight,
            seed=run.seed(VARIATION + 2),
        )
        run.keep_best(keys, scores, stocks)
