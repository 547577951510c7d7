"""Simulated annealing: a population of chains of small moves."""

from collections.abc import Iterator
from typing import Any

from gpusolve.algorithms import small_moves as small
from gpusolve.algorithms.base import Algorithm, Idle, Parameters, Setting, Share, Sizes
from gpusolve.algorithms.chains import Chains
from gpusolve.algorithms.limits import Count, Neighbours
from gpusolve.problem.arithmetic import falling
from gpusolve.search import annealing
from gpusolve.search.run import Run

_MOVES = small.OR_OPT + small.RELOCATE + small.TWO_OPT + 2 * (small.SWAP + small.TWO_OPT_STAR)
_MOVES_PER_VISIT = 20
_LEAST_MOVES = 2000
_FIRST_TEMPERATURE = 1.0


class SaParameters(Parameters, frozen=True, kw_only=True):
    moves: Count | None = None  # per chain and generation
    neighbours: Neighbours = 16
    culled_share: Share = 0.5  # with improvement only


class Annealing(Algorithm[SaParameters]):
    name = "sa"
    parameters_type = SaParameters
    arranges_orders = is_recorded = False

    def __init__(self, run: Run, sizes: Sizes, parameters: SaParameters) -> None:
        super().__init__(run, sizes, parameters)
        p = run.problem.tables
        moves = _MOVES + small.TRADE_VEHICLES * (p.types > 1 or p.depots > 1)
        self.chains = Chains(run, self.population, moves, parameters.neighbours)
        self.moves = parameters.moves or max(_LEAST_MOVES, _MOVES_PER_VISIT * p.visits)
        self.typical_cost = annealing.typical_cost(run.problem)
        self.penalty = annealing.PenaltyWeight(run, annealing.OF_OWN_MOVES, self.typical_cost)

    @classmethod
    def default_sizes(
        cls, run: Run, population: int | None, steps: int | None, most_rows: int
    ) -> Sizes:
        """As many chains as run at once, since a few long chains beat many short ones."""
        chains = population or min(run.allowance.rows, most_rows)
        return super().default_sizes(run, chains, steps, most_rows)

    @classmethod
    def idle(cls, parameters: SaParameters, setting: Setting) -> Iterator[Idle]:
        """The temperatures are the chains' too, so they always count."""
        for names, reason in super().idle(parameters, setting):
            yield Idle(tuple(name for name in names if not name.endswith("temperature")), reason)

    def start(self) -> None:
        run = self.run
        run.initialise(self.keys, run.engine.first_plan() if run.start is None else run.start)
        run.evaluate(self.keys, self.scores)

    def step(self) -> None:
        run, own = self.run, self.parameters
        first = own.first_temperature or _FIRST_TEMPERATURE
        heat = falling(first, own.last_temperature, run.state.cooled)
        self.chains.reset(heat * self.typical_cost)
        self.chains.advance(self.keys, self.scores, self.moves, self.penalty)
        self.improve_survivors(own.culled_share)

    def numbers(self) -> dict[str, Any]:
        return super().numbers() | {"chain_penalty": self.penalty.price.value}

    def restore(self, numbers: dict[str, Any]) -> None:
        super().restore(numbers)
        self.penalty.price.value = float(numbers["chain_penalty"])
