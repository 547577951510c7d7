"""Time-dependent routing with two-dimensional loading: a genetic algorithm, and annealing."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

import numpy as np
from msgspec import Meta

from gpusolve.algorithms import small_moves as small
from gpusolve.algorithms.base import (
    VARIATION,
    Algorithm,
    Idle,
    Own,
    Parameters,
    Setting,
    Share,
    Sizes,
)
from gpusolve.algorithms.chains import Chains
from gpusolve.algorithms.colony import Colony
from gpusolve.algorithms.limits import Count, Neighbours
from gpusolve.algorithms.local_search import NO_LOCAL_SEARCH, EveryGain, Lot
from gpusolve.algorithms.presets.published import Published, Stagnation
from gpusolve.algorithms.presets.string_ga import BreedingParameters, StringGa
from gpusolve.backends import Array, Scalar
from gpusolve.problem.moves import REJECTIONS, StringOperator
from gpusolve.problem.problem import Problem
from gpusolve.search.annealing import OF_OWN_MOVES, PenaltyWeight, typical_cost
from gpusolve.search.run import Run

_LOCAL_MOVES = small.TWO_OPT + small.SHIFT_ONE
# Each of those has two forms, so this draws the three kinds equally often.
_ANNEALING_MOVES = 2 * small.SWAP + _LOCAL_MOVES
_MOST_CHAINS = 50
_PATIENCE_IF_INFEASIBLE = 10


class TrafficPaper(Published, Algorithm[Own]):
    """A plan that breaks rules pays a penalty, whose price follows the share of feasible plans."""

    published_population: ClassVar[int | None] = 30

    def __init__(self, run: Run, sizes: Sizes, parameters: Own) -> None:
        super().__init__(run, sizes, parameters)
        self.penalty = PenaltyWeight(run, OF_OWN_MOVES, typical_cost(run.problem))

    @property
    def weight(self) -> Scalar:
        return self.penalty.ticks

    def numbers(self) -> dict[str, Any]:
        return super().numbers() | {"paper_penalty": self.penalty.price.value}

    def restore(self, numbers: dict[str, Any]) -> None:
        super().restore(numbers)
        self.penalty.price.value = float(numbers.get("paper_penalty", self.penalty.price.value))

    @staticmethod
    def adapt(problem: Problem) -> None:
        """The paper's loading test is its corner rules alone."""
        if "skylines" in problem.fields:
            problem.fields["skylines"] = np.int32(0)


def add_nearest_neighbours(run: Run, keys: Array, scores: Array, share: float) -> None:
    """Rebuild the last rows by going on each time to one of the two nearest customers that fit."""
    # The first row is left alone, as it may hold the user's starting plan.
    first = max(len(keys) - round(share * len(keys)), int(run.start is not None))
    colony, seed = Colony(run, ants=1, fills_vehicles=True), run.seed(VARIATION)
    rows = keys[first:], scores[first:]
    colony.walk(*rows, run.champion, beta=1, greed=1, seed=seed, runner_up=0.5)


class TrafficGaParameters(BreedingParameters, frozen=True, kw_only=True):
    crossover_rate: Share = 0.8
    mutation_rate: Share = 0.2
    nearest_share: Share = 0.5
    local_search_rate: Share = 0.1  # 0 gives the paper's basic GA
    neighbours: Neighbours = 10
    patience: Count = 1000


class TrafficGa(TrafficPaper[TrafficGaParameters], StringGa[TrafficGaParameters]):
    parameters_type = TrafficGaParameters
    crossover = StringOperator.CROSS_POINTS
    mutation = StringOperator.SWAP_SYMBOLS

    def __init__(self, run: Run, sizes: Sizes, parameters: TrafficGaParameters) -> None:
        super().__init__(run, sizes, parameters)
        self.lot = Lot(run, len(self.pool[0]) - self.population)
        moves = small.Neighbourhood(run, _LOCAL_MOVES, parameters.neighbours)
        self.local_search = EveryGain(run, self.lot, moves)
        self.stagnation = Stagnation(
            run, run.champion_score, parameters.patience, _PATIENCE_IF_INFEASIBLE
        )
        self._feasible = run.backend.zeros(1, np.int64)

    @classmethod
    def idle(cls, parameters: TrafficGaParameters, setting: Setting) -> Iterator[Idle]:
        yield from super().idle(parameters, setting)
        if not parameters.local_search_rate:
            yield NO_LOCAL_SEARCH

    def start(self) -> None:
        super().start()
        add_nearest_neighbours(self.run, self.keys, self.scores, self.parameters.nearest_share)

    def step(self) -> None:
        super().step()
        self.operators.launch("count_feasible", 1, self.scores, self._feasible, self.population)
        self.penalty.adapt(self._feasible, self.population)
        self.stagnation.note()

    def refine(self, children: Array, scores: Array) -> None:
        """The operators are applied once, around one customer, and not until nothing gains."""
        run = self.run
        self.lot.draw(self.parameters.local_search_rate, run.seed(VARIATION + 2), evaluates=True)
        self.local_search(children, scores, run.seed(VARIATION + 3), self.weight, one_visit=True)

    def has_converged(self) -> bool:
        return self.stagnation.is_reached

    def numbers(self) -> dict[str, Any]:
        return super().numbers() | self.stagnation.numbers()

    def restore(self, numbers: dict[str, Any]) -> None:
        super().restore(numbers)
        self.stagnation.restore(numbers)


class TrafficSaParameters(Parameters, frozen=True, kw_only=True):
    temperature: Annotated[float, Meta(ge=0, le=1e15)] = 10.0  # in units of the objective
    cooling: Annotated[float, Meta(ge=0, lt=1)] = 0.9
    rejections: Count = 20_000
    nearest_share: Share = 0.5
    neighbours: Neighbours = 20
    moves: Count = 1000  # per generation


class TrafficSa(TrafficPaper[TrafficSaParameters]):
    """One chain, in the first row. The others serve only to find its start."""

    name = "sa"
    parameters_type = TrafficSaParameters
    former_defaults: ClassVar = {"neighbours": 63}

    def __init__(self, run: Run, sizes: Sizes, parameters: TrafficSaParameters) -> None:
        super().__init__(run, Sizes(1, sizes.improve_steps), parameters)
        self.candidates, self.tries = sizes.population, 0
        self.chains = Chains(run, 1, _ANNEALING_MOVES, parameters.neighbours)

    @classmethod
    def idle(cls, parameters: TrafficSaParameters, setting: Setting) -> Iterator[Idle]:
        yield from super().idle(parameters, setting)
        if not parameters.temperature:
            yield Idle(("cooling",), "there is no heat to lose; set temperature above 0")

    def start(self) -> None:
        run, rows = self.run, self.candidates
        keys, scores = run.engine.new_keys(rows), run.engine.new_scores(rows)
        ranking = run.backend.zeros(rows, np.int32)
        run.initialise(keys)
        run.evaluate(keys, scores)
        add_nearest_neighbours(run, keys, scores, self.parameters.nearest_share)
        run.rank(scores, ranking)
        best = int(run.backend.download(ranking)[0])
        run.initialise(self.keys, run.backend.download(keys[best]))
        run.evaluate(self.keys, self.scores)
        self.chains.reset(self.parameters.temperature * run.problem.units.cost.scale)
        with run.steering.changing():
            self.penalty.price.value = self.penalty.price.usual
        self.tries += 1

    def attend(self) -> None:
        if self._is_spent():
            self.start()

    def step(self) -> None:
        own, chains = self.parameters, self.chains
        chains.advance(self.keys, self.scores, own.moves, self.penalty, own.cooling, own.rejections)
        rejections = chains.column(REJECTIONS)
        self.run.steering.launch("call_host_from", value=rejections, limit=own.rejections)
        self.improve_survivors(0)

    def has_converged(self) -> bool:
        """A chain that ends with no feasible plan is followed by a new one."""
        return self._is_spent() and (self.run.found_feasible or self.tries >= _MOST_CHAINS)

    def _is_spent(self) -> bool:
        rejections = self.run.backend.download(self.chains.column(REJECTIONS))[0]
        return bool(rejections >= self.parameters.rejections)

    def numbers(self) -> dict[str, Any]:
        return super().numbers() | {"chains": self.tries}

    def restore(self, numbers: dict[str, Any]) -> None:
        super().restore(numbers)
        self.tries = int(numbers.get("chains", 1))

    def arrays(self) -> dict[str, Array]:
        return super().arrays() | {"chain": self.chains.state}
