"""Time-dependent routing with two-dimensional loading: a genetic algorithm, and annealing."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

import msgspec
import numpy as np
from msgspec import Meta

from gpusolve.algorithms import small_moves as small
from gpusolve.algorithms.base import VARIATION, Algorithm, Idle, Parameters, Setting, Share, Sizes
from gpusolve.algorithms.chains import Chains
from gpusolve.algorithms.colony import Colony
from gpusolve.algorithms.limits import Count, Neighbours
from gpusolve.algorithms.local_search import NO_LOCAL_SEARCH, LocalSearch, draw_rows
from gpusolve.algorithms.presets.published import Published, Stagnation
from gpusolve.algorithms.presets.string_ga import BreedingParameters, StringGa
from gpusolve.backends import Array
from gpusolve.problem.moves import REJECTIONS, StringOperator
from gpusolve.problem.problem import Problem
from gpusolve.search.run import FEASIBILITY_FIRST, Run

# Or-opt has six forms and 2-opt two, so this draws the three kinds equally often.
_ANNEALING_MOVES = 6 * small.SWAP + 3 * small.TWO_OPT + small.OR_OPT


class TrafficPaper(Published):
    published_population: ClassVar[int | None] = 30

    @staticmethod
    def adapt(problem: Problem) -> None:
        """The paper's loading test is its corner rules alone."""
        if "skylines" in problem.fields:
            problem.fields["skylines"] = np.int32(0)


def add_nearest_neighbours(run: Run, keys: Array, scores: Array, share: float) -> None:
    """Rebuild the last rows by going on each time to one of the two nearest customers that fit."""
    # The first row is left alone, as it may hold the user's starting plan.
    first = max(len(keys) - round(share * len(keys)), int(run.start is not None))
    colony, seed = Colony(run, ants=1), run.seed(VARIATION)
    rows = keys[first:], scores[first:]
    colony.walk(*rows, run.champion, beta=1, greed=1, seed=seed, runner_up=0.5)


class TrafficGaParameters(BreedingParameters, frozen=True, kw_only=True):
    crossover_rate: Share = 0.8
    mutation_rate: Share = 0.2
    nearest_share: Share = 0.5
    local_search_rate: Share = 0.1  # 0 gives the paper's basic GA
    neighbours: Neighbours = 10
    patience: Count = 1000


class TrafficGa(TrafficPaper, StringGa[TrafficGaParameters]):
    parameters_type = TrafficGaParameters
    crossover = StringOperator.CROSS_POINTS
    mutation = StringOperator.SWAP_SYMBOLS

    def __init__(self, run: Run, sizes: Sizes, parameters: TrafficGaParameters) -> None:
        super().__init__(run, sizes, parameters)
        self.local_search = LocalSearch(run, small.TWO_OPT + small.OR_OPT, parameters.neighbours)
        self.stagnation = Stagnation()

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
        self.stagnation.note(self.run.backend.download(self.run.champion_score))

    def refine(self, children: Array, scores: Array) -> None:
        run = self.run
        rows = draw_rows(len(children), self.parameters.local_search_rate, run.seed(VARIATION + 2))
        self.local_search.descend(children, scores, rows, run.seed(VARIATION + 3))

    def has_converged(self) -> bool:
        return self.stagnation.generations >= self.parameters.patience

    def numbers(self) -> dict[str, Any]:
        return super().numbers() | {"stagnation": msgspec.to_builtins(self.stagnation)}

    def restore(self, numbers: dict[str, Any]) -> None:
        super().restore(numbers)
        self.stagnation = msgspec.convert(numbers["stagnation"], Stagnation)


class TrafficSaParameters(Parameters, frozen=True, kw_only=True):
    temperature: Annotated[float, Meta(ge=0, le=1e15)] = 10.0  # in units of the objective
    cooling: Annotated[float, Meta(ge=0, lt=1)] = 0.9
    rejections: Count = 20_000
    nearest_share: Share = 0.5
    neighbours: Neighbours = 63
    moves: Count = 1000  # per generation


class TrafficSa(TrafficPaper, Algorithm[TrafficSaParameters]):
    """One chain, in the first row. The others serve only to find its start."""

    name = "sa"
    parameters_type = TrafficSaParameters

    def __init__(self, run: Run, sizes: Sizes, parameters: TrafficSaParameters) -> None:
        super().__init__(run, Sizes(1, sizes.improve_steps), parameters)
        self.candidates = sizes.population
        self.chains = Chains(run, 1, _ANNEALING_MOVES, parameters.neighbours)

    @classmethod
    def idle(cls, parameters: TrafficSaParameters, setting: Setting) -> Iterator[Idle]:
        yield from super().idle(parameters, setting)
        if not parameters.temperature:
            yield Idle(("cooling",), "there is no heat to lose; set temperature above 0")

    def start(self) -> None:
        run, rows = self.run, self.candidates
        keys, scores = run.engine.new_keys(rows), run.engine.new_scores(rows)
        run.initialise(keys)
        run.evaluate(keys, scores)
        add_nearest_neighbours(run, keys, scores, self.parameters.nearest_share)
        run.initialise(self.keys, run.backend.download(run.champion))
        run.evaluate(self.keys, self.scores)
        self.chains.reset(self.parameters.temperature * run.problem.units.cost.scale)

    def step(self) -> None:
        own = self.parameters
        self.chains.advance(
            self.keys, self.scores, own.moves, FEASIBILITY_FIRST, own.cooling, own.rejections
        )
        self.improve_survivors(0)

    def has_converged(self) -> bool:
        return self.chains.total(REJECTIONS) >= self.parameters.rejections

    def arrays(self) -> dict[str, Array]:
        return super().arrays() | {"chain": self.chains.state}
