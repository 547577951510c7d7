"""Lets many rows work on one plan, so that a wide population does the work of a long chain."""

from functools import partial

import numpy as np

from gpusolve.algorithms.base import Footprint
from gpusolve.backends import Array
from gpusolve.problem.state import DialSource
from gpusolve.problem.tally import Tally
from gpusolve.search import programs
from gpusolve.search.improver import Improver
from gpusolve.search.run import Run

_LINK_WORDS, EDIT_WORDS = 6, 7  # as in stock.cuh and patch.cuh
_LEAST_ROOM = 1024  # nodes that a child of a large instance can hold
_GROWING, _BIDDING = 10, 11  # purposes of seeds
_FOCUS, _FOCUS_ON_TILES, _MEAN_REMOVED = 6, 12, 12
_ROUNDS = 6
# Factors on the temperature: of a child's first and last steps, and of merging.
_FIRST_HEAT, _LAST_HEAT, _MERGING_HEAT = 2.0, 0.75, 0.15


class Broods:
    """`rows` children, shared out among the stocks. Their patches are ranked within `tribes`, and
    merged back."""

    def __init__(
        self, run: Run, improver: Improver, stocks: int, rows: int, tribes: int, steps: int
    ) -> None:
        self._run, self._improver, self._pacer = run, improver, run.new_pacer()
        self._tribes, self._steps, self._stay = tribes, steps, improver.stay(steps)
        backend, layout = run.backend, run.problem.layout
        self._rows, self._nodes = rows, layout.visits + layout.fleet.slots
        self._changes, self._ranking = run.engine.new_scores(rows), backend.zeros(rows, np.int32)
        self._links = backend.zeros((stocks, self._nodes, _LINK_WORDS), np.int32)
        shared = {
            "links": self._links,
            "sizes": backend.zeros(rows, np.int32),
            "changes": self._changes,
            "ranking": self._ranking,
            "waiting": backend.zeros(rows, np.int32),
            "bids": backend.zeros((stocks, layout.fleet.slots), np.int64),
            "tally": run.tally,
            "stocks": stocks,
        }
        self._kernels = run.engine.load(programs.brood_program).share(**shared)
        self.stock_kernels = run.engine.load(programs.stock_program).share(**shared)
        self._room = self._scratch = 0
        rounds = _ROUNDS if stocks < rows else 1
        self._rounds = [
            run.steering.dial(DialSource.GENERATION, rounds, nth) for nth in range(rounds)
        ]
        self._first_heat, self._merging_heat = map(improver.heat, (_FIRST_HEAT, _MERGING_HEAT))
        self._cooling = improver.heat((_FIRST_HEAT - _LAST_HEAT) / steps)
        improver.share_plans(rows // tribes, in_patches=True)

    @property
    def room(self) -> int:
        """A child of a large instance has room for at least eight of the longest routes so far."""
        if not self._run.problem.is_large:
            return self._nodes
        longest = int(self._run.counts[Tally.LONGEST_ROUTE])
        return min(self._nodes, max(_LEAST_ROOM, 8 << longest.bit_length()))

    def plant(self, keys: Array, scores: Array) -> None:
        """Make stocks of these keys. Needed again whenever something else has changed them."""
        self.stock_kernels.launch("plant", len(keys), stock_keys=keys, stock_scores=scores)

    def grow(self, scores: Array) -> None:
        """Let every child make its patch, and rank the patches."""
        run, improver = self._run, self._improver
        self._make_room()
        launch = partial(
            self._kernels.launch,
            "grow",
            stock_scores=scores,
            focus=min(
                _FOCUS_ON_TILES if run.problem.screens else _FOCUS,
                len(run.problem.layout.customers),
            ),
            mean_removed=_MEAN_REMOVED,
            stay=self._stay,
            temperature=self._first_heat,
            cooling=self._cooling,
            seed=run.seed(_GROWING),
            **improver.prices,
        )
        self._pacer.run_steps(self._rows, self._steps, launch, self._stay)
        run.rank(self._changes, self._ranking, improver.penalty.ticks, self._tribes)

    def merge(self, keys: Array, scores: Array) -> None:
        run, improver, rows = self._run, self._improver, self._rows
        heat, seed = self._merging_heat, run.seed(_BIDDING)
        launch = partial(self._kernels.launch, weight=improver.penalty.ticks)
        for number in self._rounds:
            launch("bid", rows, round=number, temperature=heat, seed=seed)
            launch("merge", rows, round=number, stock_keys=keys, stock_scores=scores)
        if run.problem.terms:
            run.engine.evaluate(len(keys), keys, scores)
        run.keep_best(keys, scores, len(keys), evaluations=rows, steps=rows * self._steps)
        if improver.reordering:
            improver.reordering.reorder(keys, scores, improver.penalty.ticks)
            self.plant(keys, scores)
        if self._room < self._nodes:
            longest = run.tally[Tally.LONGEST_ROUTE :]
            run.steering.launch("call_host_from", value=longest, limit=self._room // 8)

    def footprint(self) -> Footprint:
        """Of a child, with its share of the stocks' links."""
        self._make_room()
        words = self._room * EDIT_WORDS + self._links.size // self._rows
        return Footprint(4 * words, max(self._scratch, self._improver.scratch_bytes))

    def _make_room(self) -> None:
        run, room = self._run, self.room
        if room == self._room:
            return
        self._room, self._scratch = room, run.engine.scratch_of(self._kernels, room=room)
        edits = run.backend.zeros((self._rows, room, EDIT_WORDS), np.int32)
        self._kernels.share(room=room, edits=edits, scratch=self._scratch)
        self.stock_kernels.share(room=room, edits=edits)
