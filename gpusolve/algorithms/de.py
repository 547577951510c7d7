"""Differential evolution: rand/1 or current-to-best/1, with binomial crossover."""

from typing import ClassVar, Literal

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
from gpusolve.problem.tally import Tally
from gpusolve.search.run import Run


class DeParameters(Parameters, frozen=True, kw_only=True):
    strategy: Literal["rand/1", "current-to-best/1"] = "rand/1"
    scale: Factor = 0.5
    crossover_rate: Share = 0.1
    culled_share: Share = 0.5


class DifferentialEvolution(TrialMethod[DeParameters]):
    name = "de"
    parameters_type = DeParameters
    least_population = 4
    patch_ages = 1
    counted: ClassVar = {
        "crossover": Tally.GRAFTS,
        "difference": Tally.ADDITIONS,
        "selection": Tally.TRIALS,
    }

    def __init__(self, run: Run, sizes: Sizes, parameters: DeParameters) -> None:
        super().__init__(run, sizes, parameters)
        self.trials = run.engine.new_keys(self.population)
        self.trial_scores = run.engine.new_scores(self.population)

    def step(self) -> None:
        if self.improver is None:
            self._differ_keys()
            self.select(self.trials, self.trial_scores)
            return
        self._differ_plans()
        self.select(self.trials, self.trial_scores, self.improved_trials.tolerance)
        self.improver.adapt_penalty(self.keys)

    def _differ_keys(self) -> None:
        run, rows, own = self.run, self.population, self.parameters
        run.rank(self.scores, self.ranking)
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
        self.score(self.trials, self.trial_scores)

    def _differ_plans(self) -> None:
        """A row gets a share of its difference from a base row, and of its tribe's last patches."""
        own, tribes = self.parameters, self.improved_trials.tribes
        self.cull(own.culled_share, tribes)
        bases = self.ranking[:tribes] if own.strategy == "current-to-best/1" else self.ranking
        self.grafts.cross(
            self.keys,
            self.keys,
            self.trials,
            among=bases,
            tribes=tribes,
            cheaper=own.scale,
            dearer=own.scale * own.crossover_rate,
            weight=self.weight,
            purpose=VARIATION,
        )
        self.improved_trials.improve(
            self.trials, self.trial_scores, own=own.scale, others=own.scale
        )
