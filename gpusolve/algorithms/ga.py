"""A biased random-key genetic algorithm. With improvement on, its genes are groups of routes."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Annotated, Any, ClassVar

from msgspec import Meta
from msgspec.structs import replace

from gpusolve.algorithms.base import (
    NEEDS_IMPROVEMENT,
    NEEDS_PLAIN,
    VARIATION,
    Algorithm,
    Footprint,
    Idle,
    Parameters,
    Setting,
    Share,
    Sizes,
    chance,
)
from gpusolve.algorithms.broods import Broods
from gpusolve.algorithms.grafts import Grafts
from gpusolve.algorithms.sectors import Sectors, most_sectors
from gpusolve.algorithms.sizes import default_rivals, default_tribes
from gpusolve.backends import Array
from gpusolve.problem.problem import Problem
from gpusolve.problem.state import HEAVIEST_WEIGHT, DialSource
from gpusolve.problem.tally import Tally
from gpusolve.search.run import Run

# Rivals share few routes, so a crossed one mostly becomes its mate. Few are crossed, and seldom.
_ELITE_SHARE, _CROSSINGS = 0.75, 25
# Plain rows are bred, and a crossing is also when plans are shaken, so there most take part.
_BREEDING_ELITE_SHARE, _SHAKING_INTERVAL = 0.2, 10
_FEWEST_IN_BROOD = 9


class GaParameters(Parameters, frozen=True, kw_only=True):
    elite_share: Share | None = None  # if not given, three quarters of the islands, or a fifth
    # Without improvement:
    mutant_share: Share = 0.1
    elite_bias: Share = 0.7
    mutation_rate: Share | None = None  # per key; one key in each child if not given
    # With improvement:
    islands: Annotated[int, Meta(ge=1)] | None = None
    crossover_interval: Annotated[int, Meta(ge=1)] | None = None
    founders: Annotated[int, Meta(ge=0, le=1000)] | None = None  # islands, even beyond the rows


class Genetic(Algorithm[GaParameters]):
    name = "ga"
    parameters_type = GaParameters
    fewest_by_default = 1
    key_arrays = 5
    former_defaults: ClassVar = {"elite_share": 0.2, "crossover_interval": 10}
    counted: ClassVar = {"crossover": Tally.GRAFTS, "merge": Tally.MERGES}

    def __init__(self, run: Run, sizes: Sizes, parameters: GaParameters) -> None:
        problem, rows = run.problem, sizes.population
        islands = _count_islands(run, sizes, parameters) if sizes.improve_steps else rows
        if islands > rows:  # They share the rows' steps.
            rows, sizes = islands, Sizes(islands, max(1, rows * sizes.improve_steps // islands))
        divides = rows // islands <= most_sectors(problem) and not _suits_patches(problem, sizes)
        overlaps = islands < rows and not divides
        super().__init__(run, sizes, parameters, islands, chains=not overlaps or problem.shakes)
        self.children, self.child_scores = run.engine.new_keys(islands), run.engine.new_scores(1)
        interval = parameters.crossover_interval or _SHAKING_INTERVAL * problem.shakes
        self._crosses = run.steering.schedule(interval, _CROSSINGS)
        if parameters.elite_share is not None:
            self.elites = max(1, round(parameters.elite_share * islands))
        elif self.improver and not problem.shakes:
            self.elites = max(1, int(_ELITE_SHARE * islands))
        else:
            self.elites = max(1, round(_BREEDING_ELITE_SHARE * islands))
        self._first_shaken = run.steering.dial(DialSource.DUE, self.elites - islands, islands)
        self.sectors, self.broods = None, None
        if self.improver:
            self.grafts = Grafts(run, islands)
            if overlaps:
                self.broods = Broods(
                    run, self.improver, islands, rows, islands, self.improver.steps
                )
            elif islands < rows:
                self.sectors = Sectors(run, self.improver, islands, rows)

    @staticmethod
    def resuming(parameters: GaParameters, arrays: Mapping[str, Array]) -> GaParameters:
        """A run keeps its islands, whatever the default is now."""
        islands = len(arrays.get("keys", ()))
        return replace(parameters, islands=islands, founders=islands) if islands else parameters

    @classmethod
    def idle(cls, parameters: GaParameters, setting: Setting) -> Iterator[Idle]:
        yield from super().idle(parameters, setting)
        if not setting.improves:
            yield Idle(("islands", "crossover_interval", "founders"), NEEDS_IMPROVEMENT)
            return
        yield Idle(("mutant_share", "elite_bias", "mutation_rate"), NEEDS_PLAIN)
        if 1 in (parameters.islands, parameters.founders or setting.population):
            fix = "set population and islands above 1"
            yield Idle(("elite_share",), f"a lone island is always the elite; {fix}")

    def footprint(self) -> Footprint:
        whole = super().footprint()
        if self.broods is None:
            return whole
        child = self.broods.footprint()
        stocks = len(self.keys) * whole.arrays + whole.scratch
        return Footprint(child.arrays + stocks // self.population, child.scratch)

    @property
    def version(self) -> Hashable | None:
        own = super().version
        return self.broods.room if self.broods and own is not None else own

    def start(self) -> None:
        super().start()
        self.resume()

    def resume(self) -> None:
        if self.broods:
            self.broods.plant(self.keys, self.scores)

    def step(self) -> None:
        if self.improver is None:
            self._breed()
            self.run.evaluate(self.keys, self.scores)
            return
        # Pressures belong to one plan's slots, so islands under them stay apart.
        crosses, has_losers = not self.improver.presses, self.elites < len(self.keys)
        if crosses and has_losers:
            self.run.steering.when(self._crosses, self._cross_islands)
        if self.sectors:
            self.sectors.improve(self.keys, self.scores)
        elif self.broods:
            self.broods.grow(self.scores)
            self.broods.merge(self.keys, self.scores)
        else:
            shaken = self._first_shaken if crosses else None
            self.improver.improve(self.keys, self.scores, first_shaken=shaken)
        if crosses and not has_losers:
            self.run.steering.when(self._crosses, self._cross_with_champion)
        self.improver.adapt_penalty(self.keys)

    def numbers(self) -> dict[str, Any]:
        return super().numbers() | {"crossings": self.run.state.schedule.passed}

    def restore(self, numbers: dict[str, Any]) -> None:
        super().restore(numbers)
        self.run.state.schedule.passed = int(numbers.get("crossings", 0))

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
        run.copy(self.keys, self.children)

    def _cross_islands(self) -> None:
        """Sort the islands, and give each outside the elite the cheaper groups of a mate."""
        self.run.rank(self.scores, self.ranking, self.weight)
        mates = self.ranking[: min(self.elites, len(self.keys) - self.elites)]
        for rows, share in (range(self.elites), 0), (range(self.elites, len(self.keys)), 1):
            self.grafts.cross(
                self.keys,
                self.keys,
                self.children,
                rows=rows,
                order=self.ranking,
                among=mates,
                cheaper=share,
                weight=self.weight,
                purpose=VARIATION,
            )
        self.run.copy(self.keys, self.children)
        if self.broods and self.improver:
            if self.run.problem.shakes:
                self.improver.improve(self.keys, self.scores, steps=1, first_shaken=self.elites)
            self.broods.plant(self.keys, self.scores)

    def _cross_with_champion(self) -> None:
        """A lone island's child can only become the champion, since annealing must go on."""
        run, children, scores = self.run, self.children[:1], self.child_scores
        self.grafts.cross(
            self.keys, run.champion, children, weight=HEAVIEST_WEIGHT, purpose=VARIATION
        )
        run.engine.evaluate(1, children, scores)
        run.keep_best(children, scores, 1)


def _count_islands(run: Run, sizes: Sizes, parameters: GaParameters) -> int:
    problem, rows, founders = run.problem, sizes.population, parameters.founders or 0
    if parameters.islands or founders:
        return min(parameters.islands or founders, max(rows, founders))
    if _suits_patches(problem, sizes):
        return default_tribes(problem, run.allowance, rows)
    rivals = min(default_rivals(problem, run.allowance), rows)
    return max(rivals, -(-rows // most_sectors(problem)))


def _suits_patches(problem: Problem, sizes: Sizes) -> bool:
    """Many rows of few steps each, none of which could improve a whole plan alone."""
    is_shallow = sizes.improve_steps <= problem.layout.visits + sizes.population
    return is_shallow and sizes.population >= _FEWEST_IN_BROOD
