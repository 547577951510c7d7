"""Hosseini and Khalaji Oliaei: choose depots, then route from them with an ant colony system."""

from itertools import combinations, islice
from typing import Any

import numpy as np

from gpusolve.algorithms.aco import ColonyParameters
from gpusolve.algorithms.base import VARIATION, Algorithm, Sizes
from gpusolve.algorithms.colony import Colony, nearest_depots
from gpusolve.algorithms.limits import Count
from gpusolve.algorithms.presets.published import Published, Stagnation
from gpusolve.algorithms.sorter import Sorter
from gpusolve.backends import Array
from gpusolve.model.quantities import TOLERANCE
from gpusolve.problem.arithmetic import COST, NEVER, VIOLATION, Ints
from gpusolve.problem.problem import Problem
from gpusolve.search.run import Run

_MOST_COMBINATIONS = 10_000


class DepotSets:
    """The first phase: which sets of depots to route from. Depots with no vehicle are left out."""

    def __init__(self, problem: Problem) -> None:
        p, layout, instance = problem.tables, problem.layout, problem.instance
        usable = np.unique(p.start_home) - p.customers
        near = np.bincount(nearest_depots(problem, usable), minlength=p.depots)
        self.ranked: list[int] = usable[np.argsort(-near[usable], kind="stable")].tolist()
        fleets = layout.per_type("count") * layout.per_type("capacity")
        self._supply = np.array(
            [
                min(
                    supply,
                    fleets[np.isin(layout.type_homes, (-1, p.customers + index))].sum(),
                )
                for index, supply in enumerate(layout.cargo.depot_capacity)
            ]
        )
        self._demand = layout.per_visit("demand").sum() / instance.days - TOLERANCE
        self._largest = sorted(self.ranked, key=lambda depot: -self._supply[depot])
        costs = [instance.depots[depot].opening_cost for depot in self.ranked]
        self._costs = problem.units.money.ticks(np.array(costs))

    @property
    def fewest(self) -> int:
        """How many depots it takes to cover the demand."""
        short = np.cumsum(self._supply[self._largest]) < self._demand
        return min(int(short.sum()) + 1, len(self.ranked))

    def of_size(self, size: int, most: int) -> list[tuple[int, ...]]:
        """Sets that cover the demand, starting with the depots nearest to most customers."""
        sets = islice(combinations(self.ranked, size), _MOST_COMBINATIONS)
        covering = (each for each in sets if self._supply[list(each)].sum() >= self._demand)
        return list(islice(covering, most)) or [tuple(self._largest[:size])]

    def can_pay(self, size: int, best: Ints) -> bool:
        """False once the depot of this rank alone costs more than the whole of the best plan."""
        if size > len(self.ranked):
            return False
        return bool(best[VIOLATION] or self._costs[size - 1] <= best[COST])


class LocationAcoParameters(ColonyParameters, frozen=True, kw_only=True):
    patience: Count = 50
    depot_sets: Count = 5  # of each size


class LocationAco(Published, Algorithm[LocationAcoParameters]):
    """A new colony works on each set of depots until it stagnates."""

    name = "aco"
    parameters_type = LocationAcoParameters
    published_population = 10

    def __init__(self, run: Run, sizes: Sizes, parameters: LocationAcoParameters) -> None:
        super().__init__(run, sizes, parameters)
        self.colony, self.depots = Colony(run, ants=1), DepotSets(run.problem)
        self.best = run.backend.zeros(run.dimension, np.uint32)  # of the present colony
        self.best_score = run.backend.upload(np.full(3, NEVER, np.int64))
        self.stagnation = Stagnation(run, self.best_score, parameters.patience)
        self._leader = Sorter(run, 1)
        self._open(self.depots.fewest, 0)

    def _open(self, size: int, nth: int) -> None:
        self.size, self.nth = size, nth
        self.sets = self.depots.of_size(size, self.parameters.depot_sets)
        self.colony.open_depots(np.array(self.sets[nth]))

    def start(self) -> None:
        super().start()
        self._guide_by_champion()

    def resume(self) -> None:
        if not self.colony.first_cost:
            self._guide_by_champion()

    def _guide_by_champion(self) -> None:
        """Until the colony has a best plan of its own."""
        self.run.copy(self.best[None], self.run.champion[None])

    def attend(self) -> None:
        if self.stagnation.is_reached:
            self._start_next_colony()

    def step(self) -> None:
        run, own = self.run, self.parameters
        seed = run.seed(VARIATION)
        # Each ant finishes, and wears its trail, before the next sets out.
        for ant in range(self.population):
            keys, scores = self.keys[: ant + 1], self.scores[: ant + 1]
            self.colony.walk(
                keys, scores, self.best, own.beta, own.greed, seed, depot_first=True, first=ant
            )
            self.colony.wear(self.keys[ant : ant + 1], own.evaporation)
        self.improve_survivors(0)
        run.steering.launch(
            "keep_best",
            keys=self.keys,
            scores=self.scores,
            champion=self.best,
            champion_score=self.best_score,
            population=self.population,
            evaluations=0,
            steps=0,
        )
        run.rank(self.scores, self.ranking)
        self._leader.take((self.keys, self.scores), self.ranking)
        self.colony.reinforce(*self._leader.spare, own.evaporation)
        self.stagnation.note()

    def _start_next_colony(self) -> None:
        if self.nth + 1 < len(self.sets):
            self._open(self.size, self.nth + 1)
        else:
            self._open(self.size + 1, 0)
        self.colony.forget()
        self.run.backend.write(self.best_score, np.full(3, NEVER, np.int64))
        self._guide_by_champion()
        self.stagnation.reset()

    def has_converged(self) -> bool:
        return (
            self.stagnation.is_reached
            and self.nth + 1 == len(self.sets)
            and not self.depots.can_pay(self.size + 1, self.run.best_score)
        )

    def arrays(self) -> dict[str, Array]:
        colony = {"best": self.best, "best_score": self.best_score}
        return super().arrays() | colony | {"pheromone": self.colony.pheromone}

    def numbers(self) -> dict[str, Any]:
        return super().numbers() | {
            "depots": self.size,
            "depot_set": self.nth,
            "first_cost": self.colony.first_cost,
            **self.stagnation.numbers(),
        }

    def restore(self, numbers: dict[str, Any]) -> None:
        super().restore(numbers)
        self._open(int(numbers["depots"]), int(numbers["depot_set"]))
        self.colony.first_cost = int(numbers["first_cost"])
        self.stagnation.restore(numbers)
