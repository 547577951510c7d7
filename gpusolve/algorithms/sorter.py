"""Puts rows in the order of a ranking."""

import numpy as np

from gpusolve.backends import Array
from gpusolve.search import programs
from gpusolve.search.run import Run

Rows = tuple[Array, Array]  # keys and their scores


class Sorter:
    def __init__(self, run: Run, rows: int) -> None:
        self._kernels = run.engine.load(programs.OPERATORS)
        self.spare = run.engine.new_keys(rows), run.engine.new_scores(rows)
        self._in_order = run.backend.upload(np.arange(rows, dtype=np.int32))

    def take(self, rows: Rows, ranking: Array, into: Rows | None = None) -> None:
        """Copy the first of the ranking to `spare`, and then `into` what may be the same rows."""
        self._kernels.launch("gather", len(self._in_order), *rows, ranking, *self.spare)
        if into:
            self._kernels.launch("gather", len(self._in_order), *self.spare, self._in_order, *into)
