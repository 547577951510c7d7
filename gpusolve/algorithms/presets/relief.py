"""Saei, Tavakkoli-Moghaddam and Alinaghian: ambulances after a disaster."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from gpusolve.algorithms import small_moves as small
from gpusolve.algorithms.base import NEEDS_PLAIN, VARIATION, Factor, Idle, Setting, Share, Sizes
from gpusolve.algorithms.limits import Neighbours
from gpusolve.algorithms.local_search import (
    NO_LOCAL_SEARCH,
    BestSwaps,
    EveryGain,
    Lot,
)
from gpusolve.algorithms.presets.dealing import Dealing
from gpusolve.algorithms.presets.published import Published
from gpusolve.algorithms.pso import ParticleSwarm, PsoParameters
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.layout import Layout
from gpusolve.problem.places import distance
from gpusolve.problem.problem import Problem
from gpusolve.search import programs
from gpusolve.search.run import Run

_INTERCHANGES = small.RELOCATE + small.SWAP_BETWEEN
_GRID = 2**15 - 1


class ReliefPsoParameters(PsoParameters, frozen=True, kw_only=True):
    inertia: Share = 0.729
    cognitive: Factor = 1.49
    social: Factor = 1.49
    top_speed: Share = 0.5


class ReliefPso(Published, Dealing[PsoParameters], ParticleSwarm):
    replaces_on_ties = False
    parameters_type = ReliefPsoParameters
    published_population = 50
    default_generations = 100


class ReliefIpsoParameters(ReliefPsoParameters, frozen=True, kw_only=True):
    mutation_rate: Share = 0.1  # per particle, for each of the two mutations
    local_search_rate: Share = 0.1
    neighbours: Neighbours = 10


class ReliefIpso(ReliefPso):
    parameters_type = ReliefIpsoParameters
    parameters: ReliefIpsoParameters

    def __init__(self, run: Run, sizes: Sizes, parameters: ReliefIpsoParameters) -> None:
        super().__init__(run, sizes, parameters)
        self.kernels, self.pacer = run.engine.load(programs.small_moves_program), run.new_pacer()
        radius, reach = near_enough(run.problem, parameters.neighbours)
        self.lot = lot = Lot(run, self.population)
        tails = small.Neighbourhood(run, small.TWO_OPT_STAR, reach, choices=False)
        self.sweeps = (
            EveryGain(run, lot, small.Neighbourhood(run, _INTERCHANGES, parameters.neighbours)),
            BestSwaps(run, lot),
            EveryGain(run, lot, tails, radius),
        )
        self.points = run.backend.upload(grid_points(run.problem.layout))

    @classmethod
    def idle(cls, parameters: PsoParameters, setting: Setting) -> Iterator[Idle]:
        assert isinstance(parameters, ReliefIpsoParameters)
        yield from super().idle(parameters, setting)
        if setting.improves:
            yield Idle(("mutation_rate", "local_search_rate", "neighbours"), NEEDS_PLAIN)
        elif not parameters.local_search_rate:
            yield NO_LOCAL_SEARCH

    def score_positions(self) -> None:
        run = self.run
        self._mutate("pull_nearest", VARIATION + 1, seed=run.seed(VARIATION + 2))
        self._mutate("move_outlier", VARIATION + 3, points=self.points)
        super().score_positions()
        self.lot.draw(self.parameters.local_search_rate, run.seed(VARIATION + 4), evaluates=True)
        self.lot.descend(self.sweeps, self.positions, self.position_scores, run.seed(VARIATION + 5))

    def _mutate(self, kernel: str, purpose: int, **own: Any) -> None:
        self.lot.draw(self.parameters.mutation_rate, self.run.seed(purpose))
        own |= {"keys": self.positions, "chosen": self.lot.chosen}
        self.pacer.run(self.population, partial(self.kernels.launch, kernel, **own))


def near_enough(problem: Problem, neighbours: int) -> tuple[int, int]:
    """The threshold of 2-opt*, which is the mean distance to the neighbour of this rank, and the
    last rank that is within it for any site."""
    near = problem.layout.neighbours
    gaps = distance(problem.tables, near[:, :1], near)
    radius = sum(gaps[:, min(neighbours, near.shape[1] - 1)].tolist()) // len(gaps)
    return radius, int(np.nonzero(gaps <= radius)[1].max(initial=0))


def grid_points(layout: Layout) -> Ints:
    """Each visit's place on a grid. With no coordinates, its distances from two far customers."""
    customers = np.arange(len(layout.customers))
    points = layout.instance.coordinates[layout.source_places[customers]]
    if np.isnan(points).any():
        far = layout.depot_distances[1].argmax()
        opposite = layout.distances(np.array(far), customers).argmax()
        points = layout.distances(np.array([far, opposite]), customers[:, None])
    offsets = (points - points.min(axis=0))[layout.customer_of_visit]
    return np.ascontiguousarray(offsets / (offsets.max() or 1) * _GRID, np.int32)
