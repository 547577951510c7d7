"""The ant colony system. All ants of a generation walk at once, and then wear their trails."""

from typing import Annotated, Any

from msgspec import Meta

from gpusolve.algorithms.base import VARIATION, Algorithm, Parameters, Share, Sizes
from gpusolve.algorithms.colony import Colony
from gpusolve.algorithms.sorter import Sorter
from gpusolve.backends import Array
from gpusolve.search.run import Run

_PLAIN_ANTS = 16


class ColonyParameters(Parameters, frozen=True, kw_only=True):
    greed: Share = 0.5  # q0
    beta: Annotated[int, Meta(ge=0, le=8)] = 2
    evaporation: Share = 0.1


class AcoParameters(ColonyParameters, frozen=True, kw_only=True):
    culled_share: Share = 0.5  # with improvement, the rows that new ants replace


class AntColony(Algorithm[AcoParameters]):
    name = "aco"
    parameters_type = AcoParameters
    arranges_orders = False
    key_arrays = 4

    def __init__(self, run: Run, sizes: Sizes, parameters: AcoParameters) -> None:
        super().__init__(run, sizes, parameters)
        rows = self.population
        self.survivors = max(1, rows - int(parameters.culled_share * rows)) if self.improver else 0
        self.colony = Colony(run, rows)
        self._sorter = Sorter(run, rows)

    @classmethod
    def default_sizes(
        cls, run: Run, population: int | None, steps: int | None, most_rows: int
    ) -> Sizes:
        if steps == 0 and population is None:
            population = min(max(_PLAIN_ANTS, run.allowance.rows), most_rows)
        return super().default_sizes(run, population, steps, most_rows)

    def step(self) -> None:
        run, own = self.run, self.parameters
        if self.survivors:
            self._put_best_first()
        if self.survivors < self.population:
            ants, scores = self.keys[self.survivors :], self.scores[self.survivors :]
            self.colony.walk(ants, scores, run.champion, own.beta, own.greed, run.seed(VARIATION))
            self.colony.wear(ants, own.evaporation)
        self.improve_survivors(0)
        self.colony.reinforce(run.champion, run.champion_score, own.evaporation)

    def _put_best_first(self) -> None:
        self.run.rank(self.scores, self.ranking, self.weight)
        self._sorter.take((self.keys, self.scores), self.ranking, (self.keys, self.scores))

    def arrays(self) -> dict[str, Array]:
        return super().arrays() | {"pheromone": self.colony.pheromone}

    def numbers(self) -> dict[str, Any]:
        return super().numbers() | {"first_cost": self.colony.first_cost}

    def restore(self, numbers: dict[str, Any]) -> None:
        super().restore(numbers)
        self.colony.first_cost = int(numbers["first_cost"])
