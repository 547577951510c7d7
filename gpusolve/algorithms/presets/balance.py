"""Salamatbakhsh, Tavakkoli-Moghaddam and Pahlevani: balanced use of vehicles."""

from gpusolve.algorithms.base import VARIATION, Factor, Share, Sizes
from gpusolve.algorithms.colony import Colony
from gpusolve.algorithms.de import DeParameters, DifferentialEvolution
from gpusolve.algorithms.presets.published import Published
from gpusolve.search.run import Run

_NEARNESS, _GREED = 4, 0.5  # as `beta` and `greed` of the ants


class BalanceDeParameters(DeParameters, frozen=True, kw_only=True):
    scale: Factor = 0.5
    crossover_rate: Share = 0.6


class BalanceDe(Published, DifferentialEvolution):
    parameters_type = BalanceDeParameters
    published_population = 200
    default_generations = 500
    replaces_on_ties = False

    def __init__(self, run: Run, sizes: Sizes, parameters: DeParameters) -> None:
        super().__init__(run, sizes, parameters)
        self._builders = Colony(run, ants=1)

    def start(self) -> None:
        """A vehicle is given only customers with which its rules hold, near ones most often."""
        super().start()
        if self.improver:
            return
        run, first = self.run, int(self.run.start is not None)
        rows = self.keys[first:], self.scores[first:]
        self._builders.walk(*rows, run.champion, _NEARNESS, _GREED, run.seed(VARIATION))
