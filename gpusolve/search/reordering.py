"""Runs a generation's exchanges of arcs on plans with long routes."""

from functools import partial

import numpy as np

from gpusolve.backends import Array, Scalar
from gpusolve.search import programs
from gpusolve.search.run import Run

_PURPOSE = 12
_EFFORT_PER_STEP = 16  # with one route, which makes this most of a generation
_EFFORT_PER_TILE_STEP = 4
_MOST_EFFORT = 1 << 16  # keeps a launch short


class Reordering:
    def __init__(self, run: Run, population: int, steps: int) -> None:
        self._run, self._population = run, population
        self._kernels = kernels = run.engine.load_measured(programs.reordering_program)
        per_step = _EFFORT_PER_TILE_STEP if run.problem.screens else _EFFORT_PER_STEP
        effort = per_step * steps / run.problem.layout.fewest_routes**2
        kernels.share(
            finds=run.backend.zeros(population, np.int32),
            population=population,
            effort=max(1, min(int(effort), _MOST_EFFORT)),
        )
        self._pacer = run.new_pacer()

    @property
    def scratch_bytes(self) -> int:
        return self._run.engine.scratch_of(self._kernels)

    def reorder(self, keys: Array, scores: Array, weight: Scalar) -> None:
        """The population's rows beyond these plans scout for them."""
        run, plans = self._run, len(keys)

        def launch(rows: range, first: int = 0) -> None:
            self._kernels.launch(
                "reorder",
                range(first + rows.start, first + rows.stop),
                keys=keys,
                scores=scores,
                plans=plans,
                weight=weight,
                seed=run.seed(_PURPOSE),
            )

        self._pacer.run(self._population - plans, partial(launch, first=plans))
        self._pacer.run(plans, launch)
        run.keep_best(keys, scores, plans)
