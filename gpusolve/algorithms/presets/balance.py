"""Salamatbakhsh, Tavakkoli-Moghaddam and Pahlevani: balanced use of vehicles."""

from gpusolve.algorithms.base import VARIATION, Factor, Share, Sizes
from gpusolve.algorithms.colony import Colony
from gpusolve.algorithms.de import DeParameters, DifferentialEvolution
from gpusolve.algorithms.presets.dealing import Dealing
from gpusolve.algorithms.presets.published import Published
from gpusolve.problem.arithmetic import VIOLATION
from gpusolve.search.run import Run

_NEARNESS, _GREED = 4, 0.5  # as `beta` and `greed` of the ants


class BalanceDeParameters(DeParameters, frozen=True, kw_only=True):
    scale: Factor = 0.5
    crossover_rate: Share = 0.6


class BalanceDe(Published, Dealing[DeParameters], DifferentialEvolution):
    parameters_type = BalanceDeParameters
    published_population = 200
    default_generations = 500
    replaces_on_ties = False

    def __init__(self, run: Run, sizes: Sizes, parameters: DeParameters) -> None:
        super().__init__(run, sizes, parameters)
        self._builders = Colony(run, ants=1)

    def start(self) -> None:
        """Where limits are so tight that no random row is feasible, ants build the rows."""
        super().start()
        run, first = self.run, int(self.run.start is not None)
        if self.improver or not run.backend.download(self.scores)[first:, VIOLATION].all():
            return
        rows = self.keys[first:], self.scores[first:]
        self._builders.walk(*rows, run.champion, _NEARNESS, _GREED, run.seed(VARIATION))
