"""Differential evolution: rand/1 or current-to-best/1, with binomial crossover."""

from typing import Literal

from gpusolve.algorithms.base import (
    VARIATION,
    Algorithm,
    Factor,
    Parameters,
    Share,
    Sizes,
    chance,
    fixed_point,
)
from gpusolve.search.run import Run


class DeParameters(Parameters, frozen=True, kw_only=True):
    strategy: Literal["rand/1", "current-to-best/1"] = "rand/1"
    scale: Factor = 0.5
    crossover_rate: Share = 0.1
    culled_share: Share = 0.5


class DifferentialEvolution(Algorithm[DeParameters]):
    name = "de"
    parameters_type = DeParameters
    least_population = 4

    def __init__(self, run: Run, sizes: Sizes, parameters: DeParameters) -> None:
        super().__init__(run, sizes, parameters)
        self.trials = run.engine.new_keys(self.population)
        self.trial_scores = run.engine.new_scores(self.population)

    def step(self) -> None:
        run, rows, own = self.run, self.population, self.parameters
        run.rank(self.scores, self.ranking, self.weight)
        run.launch(
            "differ",
            rows,
            keys=self.keys,
            ranking=self.ranking,
            trials=self.trials,
            population=rows,
            to_best=int(own.strategy == "current-to-best/1"),
            scale=fixed_point(own.scale),
            crossover=chance(own.crossover_rate),
            seed=run.seed(VARIATION),
        )
        run.evaluate(self.trials, self.trial_scores)
        self.select(self.trials, self.trial_scores)
        self.improve_survivors(own.culled_share, self.trials)
