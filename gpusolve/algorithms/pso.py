"""Particle swarm optimisation. The population's rows are the particles' own best positions."""

import numpy as np

from gpusolve.algorithms.base import (
    VARIATION,
    Algorithm,
    Factor,
    Parameters,
    Share,
    Sizes,
    fixed_point,
)
from gpusolve.backends import Array
from gpusolve.search.run import Run


class PsoParameters(Parameters, frozen=True, kw_only=True):
    inertia: Share = 0.729
    last_inertia: Share | None = None  # if given, inertia moves to it linearly over the run
    cognitive: Factor = 1.49
    social: Factor = 1.49
    top_speed: Share = 0.1  # of the key range in one generation; at most a half is used
    culled_share: Share = 0.5


class ParticleSwarm(Algorithm[PsoParameters]):
    name = "pso"
    parameters_type = PsoParameters
    key_arrays = 4

    def __init__(self, run: Run, sizes: Sizes, parameters: PsoParameters) -> None:
        super().__init__(run, sizes, parameters)
        self.positions = run.engine.new_keys(self.population)
        self.position_scores = run.engine.new_scores(self.population)
        self.velocities = run.backend.zeros(self.positions.shape, np.int32)

    def start(self) -> None:
        super().start()
        self.run.initialise(self.positions)

    def step(self) -> None:
        run, rows, own = self.run, self.population, self.parameters
        last = own.inertia if own.last_inertia is None else own.last_inertia
        inertia = own.inertia + (last - own.inertia) * run.fraction
        run.rank(self.scores, self.ranking, self.weight)
        run.launch(
            "fly",
            rows,
            positions=self.positions,
            velocities=self.velocities,
            bests=self.keys,
            ranking=self.ranking,
            inertia=fixed_point(inertia),
            cognitive=fixed_point(own.cognitive),
            social=fixed_point(own.social),
            top_speed=min(int(own.top_speed * 2**32), 2**31 - 1),
            seed=run.seed(VARIATION),
        )
        self.score_positions()
        self.select(self.positions, self.position_scores)
        self.improve_survivors(own.culled_share, self.positions)

    def score_positions(self) -> None:
        self.run.evaluate(self.positions, self.position_scores)

    def arrays(self) -> dict[str, Array]:
        return super().arrays() | {"positions": self.positions, "velocities": self.velocities}
