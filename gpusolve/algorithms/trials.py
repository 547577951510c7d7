"""Improves the trials of PSO and DE. They also move by each other's patches."""

import math
from collections.abc import Hashable
from typing import ClassVar

import numpy as np

from gpusolve.algorithms.base import Algorithm, Footprint, Own, Sizes, chance
from gpusolve.algorithms.broods import EDIT_WORDS, Broods
from gpusolve.algorithms.grafts import Grafts
from gpusolve.algorithms.sizes import default_tribes, most_patch_steps, most_trial_steps
from gpusolve.backends import Array, Scalar
from gpusolve.search.improver import Improver
from gpusolve.search.run import Run

_POOLED_PATCH = 64, EDIT_WORDS  # as in stocks.cu
# Selection among the rows undoes most harm, so both of these factors on the temperature are high.
_ADDING_HEAT, _SELECTING_HEAT = 8, 4


class Trials:
    """The patches of the last `ages` generations are kept in a pool."""

    def __init__(self, run: Run, improver: Improver, rows: int, ages: int) -> None:
        self._run, self._improver, self._rows, self._ages = run, improver, rows, ages
        self.tribes = default_tribes(run.problem, run.allowance, rows)
        patch_steps = min(improver.steps, most_patch_steps(run.problem))
        self._chain_steps = improver.steps - patch_steps
        self._broods = Broods(run, improver, rows, rows, self.tribes, patch_steps)
        self._pool = run.backend.zeros((ages, rows, *_POOLED_PATCH), np.int32)
        self._adding_heat = improver.heat(_ADDING_HEAT)
        # How much worse than its row a trial may be, so that selection does not stop annealing.
        self.tolerance = improver.heat(_SELECTING_HEAT * math.sqrt(run.problem.layout.visits))

    @property
    def room(self) -> int:
        return self._broods.room

    def improve(
        self,
        keys: Array,
        scores: Array,
        *,
        own: float,
        others: float,
        lasting: Scalar = 0,
        most: int = 2**31 - 1,
    ) -> None:
        """A row draws its `own` patch and those of `others` in its tribe with these chances, and
        keeps one for another generation with the chance `lasting`, out of 2^32. It adds at most
        `most`."""
        run, broods, rows = self._run, self._broods, self._rows
        generation = run.steering.live(run.state, "generation")
        ring = {
            "pool": self._pool,
            "population": rows,
            "ages": self._ages,
            "generation": generation,
        }
        broods.stock_kernels.launch(
            "add_patches",
            rows,
            stock_keys=keys,
            stock_scores=scores,
            tribes=self.tribes,
            own=chance(min(own, 1.0)),
            others=chance(min(others, 1.0)),
            lasting=lasting,
            most=most,
            temperature=self._adding_heat,
            weight=self._improver.penalty.ticks,
            seed=run.lasting_seed(),
            **ring,
        )
        broods.grow(scores)
        broods.stock_kernels.launch("pool_patches", rows, **ring)
        broods.merge(keys, scores)
        if self._chain_steps:
            self._improver.improve(keys, scores, steps=self._chain_steps)

    def add_footprint(self, own: Footprint) -> Footprint:
        child = self._broods.footprint()
        arrays = own.arrays + child.arrays + self._pool.nbytes // self._rows
        return Footprint(arrays, max(own.scratch, child.scratch))

    def arrays(self) -> dict[str, Array]:
        return {"pool": self._pool}


class TrialMethod(Algorithm[Own]):
    """It makes a trial for each row. With improvement, a trial moves by grafts and patches."""

    fewest_by_default = 4
    patch_ages: ClassVar[int]  # generations for which a patch can be drawn

    def __init__(self, run: Run, sizes: Sizes, parameters: Own) -> None:
        is_deep = sizes.improve_steps > most_patch_steps(run.problem)
        super().__init__(run, sizes, parameters, chains=is_deep)
        if self.improver:
            self.grafts = Grafts(run, self.population)
            self.improved_trials = Trials(run, self.improver, self.population, self.patch_ages)

    @classmethod
    def default_sizes(
        cls, run: Run, population: int | None, steps: int | None, most_rows: int
    ) -> Sizes:
        sizes = super().default_sizes(run, population, steps, most_rows)
        if steps is not None:
            return sizes
        return Sizes(sizes.population, min(sizes.improve_steps, most_trial_steps(run.problem)))

    @property
    def version(self) -> Hashable | None:
        own = super().version
        return self.improved_trials.room if self.improver and own is not None else own

    def footprint(self) -> Footprint:
        own = super().footprint()
        return self.improved_trials.add_footprint(own) if self.improver else own

    def arrays(self) -> dict[str, Array]:
        return super().arrays() | (self.improved_trials.arrays() if self.improver else {})
