"""A biased random-key genetic algorithm. With improvement on, its genes are groups of routes."""

from typing import Annotated

from msgspec import Meta

from gpusolve.algorithms.base import VARIATION, Algorithm, Parameters, Share, Sizes, chance
from gpusolve.algorithms.broods import Broods, default_stocks
from gpusolve.search import programs
from gpusolve.search.run import Run


class GaParameters(Parameters, frozen=True, kw_only=True):
    elite_share: Share = 0.2
    # Without improvement:
    mutant_share: Share = 0.1
    elite_bias: Share = 0.7
    mutation_rate: Share | None = None  # per key; one key in each child if not given
    # With improvement:
    islands: Annotated[int, Meta(ge=1)] | None = None
    crossover_interval: Annotated[int, Meta(ge=1)] = 10


class Genetic(Algorithm[GaParameters]):
    name = "ga"
    parameters_type = GaParameters
    key_arrays = 5

    def __init__(self, run: Run, sizes: Sizes, parameters: GaParameters) -> None:
        super().__init__(run, sizes, parameters)
        self.broods = None
        if self.improver:
            self.recombination = run.engine.load(programs.recombination_program)
            islands = parameters.islands or default_stocks(run.problem, self.population)
            if islands < self.population and run.problem.instance.days == 1:
                self.broods = Broods(run, self.recombination, islands, self.keys, self.scores)
                self.keys, self.scores = (
                    run.engine.new_keys(islands),
                    run.engine.new_scores(islands),
                )
        self.children = run.engine.new_keys(len(self.keys))
        self.elites = max(1, round(parameters.elite_share * len(self.keys)))

    def step(self) -> None:
        if self.improver is None:
            self._breed()
            self.run.evaluate(self.keys, self.scores)
            return
        crosses = self.run.generation % self.parameters.crossover_interval == 0
        if crosses and self.elites < len(self.keys):
            self._graft()
        if self.broods:
            self.broods.improve(self.improver, self.keys, self.scores)
        else:
            self.improver.improve(
                self.keys, self.scores, first_shaken=self.elites if crosses else None
            )
        self.improver.adapt_penalty()

    def _breed(self) -> None:
        run, rows, own = self.run, self.population, self.parameters
        mutants = min(round(own.mutant_share * rows), rows - self.elites)
        mutation = 1 / run.dimension if own.mutation_rate is None else own.mutation_rate
        run.rank(self.scores, self.ranking)
        run.launch(
            "breed",
            rows,
            keys=self.keys,
            ranking=self.ranking,
            children=self.children,
            population=rows,
            elites=self.elites,
            mutants=mutants,
            bias=chance(own.elite_bias),
            mutation=chance(mutation),
            seed=run.seed(VARIATION),
        )
        self.keys, self.children = self.children, self.keys

    def _graft(self) -> None:
        self.run.rank(self.scores, self.ranking, self.weight)
        self.recombination.launch(
            "graft",
            len(self.keys),
            keys=self.keys,
            ranking=self.ranking,
            children=self.children,
            elites=self.elites,
            weight=self.weight,
            seed=self.run.seed(VARIATION),
        )
        self.keys, self.children = self.children, self.keys
