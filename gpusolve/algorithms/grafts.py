"""Crossover that hands over whole groups of routes."""

import numpy as np

from gpusolve.algorithms.base import chance
from gpusolve.backends import Array, Scalar
from gpusolve.search import programs
from gpusolve.search.run import Run


class Grafts:
    def __init__(self, run: Run, rows: int) -> None:
        self._run = run
        self._kernels = run.engine.load(programs.recombination_program)
        self._in_order = run.backend.upload(np.arange(rows, dtype=np.int32))

    def cross(
        self,
        parents: Array,
        mates: Array,
        children: Array,
        *,
        weight: Scalar,
        purpose: int,
        among: Array | None = None,
        order: Array | None = None,
        rows: range | None = None,
        tribes: int = 1,
        cheaper: float = 1.0,
        dearer: float = 0.0,
    ) -> None:
        """Each parent, taken in `order`, gets groups from its own row of `mates`, or from a random
        one of the rows that `among` lists. `cheaper` and `dearer` are its chances to take one."""
        self._kernels.launch(
            "graft",
            len(children) if rows is None else rows,
            parents=parents,
            order=self._in_order if order is None else order,
            mates=mates,
            ranking=self._in_order if among is None else among,
            children=children,
            tally=self._run.tally,
            choices=0 if among is None else len(among) // tribes,
            tribes=tribes,
            cheaper=chance(min(cheaper, 1.0)),
            dearer=chance(min(dearer, 1.0)),
            weight=weight,
            seed=self._run.seed(purpose),
        )
