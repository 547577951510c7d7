"""Particle swarm optimisation. The population's rows are the particles' own best positions."""

import math
from functools import partial
from typing import ClassVar

import numpy as np

from gpusolve.algorithms.base import (
    VARIATION,
    Factor,
    Parameters,
    Share,
    Sizes,
    chance,
    fixed_point,
)
from gpusolve.algorithms.trials import TrialMethod
from gpusolve.backends import Array
from gpusolve.problem.state import DialSource
from gpusolve.problem.tally import Tally
from gpusolve.search.run import Run


class PsoParameters(Parameters, frozen=True, kw_only=True):
    inertia: Share = 0.729
    last_inertia: Share | None = None  # if given, inertia moves to it linearly over the run
    cognitive: Factor = 1.49
    social: Factor = 1.49
    top_speed: Share = 0.1  # of the key range in one generation; at most a half is used
    culled_share: Share = 0.5


class ParticleSwarm(TrialMethod[PsoParameters]):
    name = "pso"
    parameters_type = PsoParameters
    key_arrays = 4
    patch_ages = 3
    counted: ClassVar = {
        "pull": Tally.GRAFTS,
        "velocity": Tally.ADDITIONS,
        "selection": Tally.TRIALS,
    }

    def __init__(self, run: Run, sizes: Sizes, parameters: PsoParameters) -> None:
        super().__init__(run, sizes, parameters)
        self.positions = run.engine.new_keys(self.population)
        self.position_scores = run.engine.new_scores(self.population)
        first, last = parameters.inertia, parameters.last_inertia
        one = chance(1) if self.improver else fixed_point(1)
        change = 0 if last is None else last - first
        self._inertia = run.steering.dial(DialSource.COOLED, change * one, first * one + 0.5)
        if self.improver is None:
            self.velocities = run.backend.zeros(self.positions.shape, np.int32)

    def start(self) -> None:
        super().start()
        guide = self.run.backend.download(self.keys[0]) if self.improver else None
        self.run.initialise(self.positions, guide)

    def step(self) -> None:
        if self.improver is None:
            self._fly_keys()
            self.select(self.positions, self.position_scores)
            return
        self._fly_plans()
        self.select(self.positions, self.position_scores, self.improved_trials.tolerance)
        self.improver.adapt_penalty(self.positions)

    def _fly_keys(self) -> None:
        run, own = self.run, self.parameters
        run.rank(self.scores, self.ranking)
        run.launch(
            "fly",
            self.population,
            positions=self.positions,
            velocities=self.velocities,
            bests=self.keys,
            ranking=self.ranking,
            inertia=self._inertia,
            cognitive=fixed_point(own.cognitive),
            social=fixed_point(own.social),
            top_speed=min(int(own.top_speed * 2**32), 2**31 - 1),
            seed=run.seed(VARIATION),
        )
        self.score_positions()

    def _fly_plans(self) -> None:
        """A position takes routes from its own best and its tribe's, and then its velocity."""
        own, positions = self.parameters, self.positions
        # A pull is its coefficient times a random number, so on average half of that.
        cognitive, social = own.cognitive / 2, own.social / 2
        tribes = self.improved_trials.tribes
        self.cull(own.culled_share, tribes)
        pull = partial(self.grafts.cross, positions, self.keys, positions, weight=self.weight)
        pull(cheaper=cognitive, purpose=VARIATION)
        pull(cheaper=social, among=self.ranking[:tribes], tribes=tribes, purpose=VARIATION + 1)
        self.improved_trials.improve(
            positions,
            self.position_scores,
            own=cognitive,
            others=social,
            lasting=self._inertia,
            most=math.ceil(own.top_speed * self.run.problem.layout.visits),
        )

    def score_positions(self) -> None:
        self.score(self.positions, self.position_scores)

    def arrays(self) -> dict[str, Array]:
        motion = {} if self.improver else {"velocities": self.velocities}
        return super().arrays() | {"positions": self.positions} | motion
