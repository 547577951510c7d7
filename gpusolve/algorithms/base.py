"""What every algorithm has: parameters, a population, and a `step` that makes a generation."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
from msgspec import Meta, Struct

from gpusolve.backends import Array
from gpusolve.problem.arithmetic import VIOLATION
from gpusolve.problem.first_plan import first_plan_keys
from gpusolve.problem.problem import Problem
from gpusolve.problem.tally import Tally
from gpusolve.search.improver import Improver
from gpusolve.search.run import FEASIBILITY_FIRST, Run

Share = Annotated[float, Meta(ge=0, le=1)]
Factor = Annotated[float, Meta(ge=0, le=16)]
Heat = Annotated[float, Meta(ge=1e-9, le=1e3)]

VARIATION = 2  # the first purpose of a seed that is an algorithm's to use
WIDE = 32  # from this many rows on, `pso` and `de` work in patches
_SELECTION = 99
_PLAIN_POPULATION = 128
_CARD_WIDE = 256
_RIVALS = (200, 8), (450, 4)  # up to so many visits, so many plans
_ENOUGH_ON_TILES = 24_000  # steps in a generation
_MOST_SHARING = 4  # rows that share the steps of one, as `de`'s do on one thread
_MIGRATION_INTERVAL, _MIGRATING_PART = 10, 0.2


class Parameters(Struct, frozen=True, kw_only=True):
    """What `--set` can change. Temperatures are shares of a typical short leg's cost."""

    first_temperature: Heat | None = None  # if not given, by the length of the run
    last_temperature: Heat = 0.03


class Sizes(Struct, frozen=True):
    population: int
    improve_steps: int


class Footprint(NamedTuple):
    """The bytes that an individual takes: always, and while its row runs."""

    arrays: int
    scratch: int


class Setting(NamedTuple):
    """What decides, besides the parameters themselves, which of them count."""

    improves: bool
    is_narrow: bool  # known to have too few rows for patches
    population: int | None


class Idle(NamedTuple):
    """Parameters that have no effect. `reason` also says what would make them count."""

    names: tuple[str, ...]
    reason: str


NEEDS_IMPROVEMENT = "it counts only with improvement; set improve_steps above 0"
NEEDS_PLAIN = "it counts only without improvement; set improve_steps to 0"

Own = TypeVar("Own", bound=Parameters)


class Algorithm(ABC, Generic[Own]):
    name: ClassVar[str]
    parameters_type: ClassVar[type[Parameters]]
    least_population: ClassVar[int] = 1
    fewest_by_default: ClassVar[int] = 2
    key_arrays: ClassVar[int] = 3  # rows of keys that it holds per individual
    published_population: ClassVar[int | None] = None  # of a preset, on every backend
    # For a method with a stopping rule of its own, which then needs no time limit.
    stops_itself: ClassVar[bool] = False
    # Whether its own moves leave customers out, carry shipments and place reloads.
    arranges_orders: ClassVar[bool] = True
    replaces_on_ties: ClassVar[bool] = True  # whether a trial as good as its row takes its place
    # Defaults of earlier releases, which a run that was started under them keeps when it resumes.
    former_defaults: ClassVar[Mapping[str, object]] = {}
    default_generations: ClassVar[int | None] = None
    counted: ClassVar[Mapping[str, Tally]] = {}  # its names for the operators that it reports on

    def __init__(
        self, run: Run, sizes: Sizes, parameters: Own, plans: int | None = None, chains: bool = True
    ) -> None:
        """It keeps `plans` rows, if not one for each individual. `chains` improve whole plans."""
        self.run, self.parameters, self.population = run, parameters, sizes.population
        self.improver, plans = None, plans or self.population
        if sizes.improve_steps:
            heat = parameters.first_temperature, parameters.last_temperature
            self.improver = Improver(
                run, sizes.population, plans, sizes.improve_steps, heat, chains
            )
        self.keys, self.scores = run.engine.new_keys(plans), run.engine.new_scores(plans)
        self.ranking = run.backend.zeros(plans, np.int32)

    @staticmethod
    def adapt(problem: Problem) -> None:
        """Change the problem's tables before they go to the backend."""
        return

    @staticmethod
    def resuming(parameters: Own, arrays: Mapping[str, Array]) -> Own:
        """The parameters under which it takes up a checkpoint's arrays."""
        return parameters

    @classmethod
    def idle(cls, parameters: Own, setting: Setting) -> Iterator[Idle]:
        if not setting.improves:
            yield Idle(("first_temperature", "last_temperature", "culled_share"), NEEDS_IMPROVEMENT)
        elif setting.population == 1:
            yield Idle(("culled_share",), "a lone row is never culled; set population above 1")

    def footprint(self) -> Footprint:
        problem = self.run.problem
        arrays = 4 * self.key_arrays * (problem.dimension + problem.layout.fleet.slots) + 128
        reordering = self.improver.scratch_bytes if self.improver else 0
        return Footprint(arrays, max(self.run.engine.scratch_bytes, reordering))

    @classmethod
    def default_sizes(
        cls, run: Run, population: int | None, steps: int | None, most_rows: int
    ) -> Sizes:
        """Fill in what the user left open, with at most `most_rows` individuals. A method that
        needs more rows than another gives each fewer steps, so that generations compare."""

        def rows(fewest: int) -> int:
            waves = -(-fewest // run.wave) * run.wave
            return min(max(run.wave, _PLAIN_POPULATION) if steps == 0 else waves, most_rows)

        usual = population or rows(_fewest_rows(run.problem))
        if population is None:
            population = max(cls.least_population, usual, rows(cls.fewest_by_default))
        if steps is None:
            steps = usual * _default_steps(run, usual) // population
        return Sizes(int(population), int(steps))

    @property
    def weight(self) -> int:
        """The price of infeasibility by which rows are compared."""
        return self.improver.penalty.ticks if self.improver else FEASIBILITY_FIRST

    def start(self) -> None:
        """Make and score the first population: random, unless it is going to be improved."""
        run, guide = self.run, None
        if self.improver:
            guide = first_plan_keys(run.problem) if run.start is None else run.start
        run.initialise(self.keys, guide)
        self.score(self.keys, self.scores)
        if self.improver and run.backend.download(run.champion_score)[VIOLATION]:
            self.improver.penalty.start_dearer(run.problem.layout.visits)
        elif self.improver and _is_small_on_tiles(run.problem) and not run.warm:
            self.improver.penalty.start_cheaper()

    def score(self, keys: Array, scores: Array) -> None:
        """Of rows that are new, or that the method's own operators have changed."""
        self.run.evaluate(keys, scores)

    @abstractmethod
    def step(self) -> None: ...

    def has_converged(self) -> bool:
        return False

    def select(self, trials: Array, trial_scores: Array, tolerance: int = 0) -> None:
        """Each trial takes its row's place, unless it is worse by more than `tolerance` allows."""
        self.run.launch(
            "replace",
            self.population,
            keys=self.keys,
            scores=self.scores,
            trials=trials,
            trial_scores=trial_scores,
            tally=self.run.tally,
            tolerance=tolerance,
            strict=int(not self.replaces_on_ties),
            weight=self.weight,
            seed=self.run.seed(_SELECTION),
        )

    def cull(self, share: float, tribes: int = 1) -> None:
        """Make each tribe's worst rows copies of its best. `ranking` is left as they stood before.

        Several tribes are culled only now and then, and first across all, so that good ones spread.
        """
        run, rows, members = self.run, self.population, -(-self.population // tribes)
        is_due = tribes == 1 or run.generation % _MIGRATION_INTERVAL == 0
        if is_due and tribes > 1:
            self.cull(share * _MIGRATING_PART)
        run.rank(self.scores, self.ranking, self.weight, tribes)
        if not is_due:
            return
        run.launch(
            "cull",
            rows,
            keys=self.keys,
            scores=self.scores,
            ranking=self.ranking,
            survivors=max(1, members - int(share * members)) * tribes,
        )

    def improve_survivors(self, culled_share: float) -> None:
        """If improvement is on, cull the rows and improve them all."""
        if self.improver:
            self.cull(culled_share)
            self.improver.improve(self.keys, self.scores)
            self.improver.adapt_penalty(self.keys)

    def gains(self) -> dict[str, dict[str, int]]:
        """How often each operator was tried, and how often it gave a gain, as last read."""
        counts = self.run.counts.tolist()
        return {
            name: {"tried": counts[at], "gained": counts[at + 1]}
            for name, at in self.counted.items()
            if counts[at]
        }

    def arrays(self) -> dict[str, Array]:
        """What one generation leaves on the backend for the next. A checkpoint holds these."""
        pressures = {"pressures": self.improver.pressures} if self.improver else {}
        return {"keys": self.keys, "scores": self.scores} | pressures

    def numbers(self) -> dict[str, Any]:
        """The rest of its state, as JSON values."""
        if self.improver is None:
            return {}
        return {"penalty": self.improver.penalty.value, "stuck": self.improver.penalty.got_stuck}

    def restore(self, numbers: dict[str, Any]) -> None:
        if self.improver:
            self.improver.penalty.value = float(numbers["penalty"])
            self.improver.penalty.got_stuck = bool(numbers.get("stuck"))


def default_rivals(problem: Problem) -> int:
    """How many plans a few threads work on by turns. Which route goes where freezes early, so on a
    small instance the best of several beats one that takes all the steps."""
    visits = problem.layout.visits
    if not problem.screens or problem.shakes or problem.reorders:
        return 1
    return next((rivals for most, rivals in _RIVALS if visits <= most), 1)


def _is_small_on_tiles(problem: Problem) -> bool:
    return problem.screens and problem.layout.visits <= _RIVALS[0][0]


def _fewest_rows(problem: Problem) -> int:
    """With features, one long chain beats two short ones, unless depots are the hard part."""
    if problem.screens and not problem.shakes:
        return default_rivals(problem)
    return 2 if problem.is_classic or (problem.shakes and not problem.rules) else 1


def _default_steps(run: Run, population: int) -> int:
    """Enough to dwarf the decoding of a row, and few enough to leave hundreds of generations."""
    problem = run.problem
    if run.backend.name in ("numpy", "emulated"):
        return 12
    steps = max(2000, 4 * problem.layout.visits)
    if problem.is_light and not problem.defines["REDRIVES"]:
        steps //= 2 if problem.features else 1
    elif problem.features:
        steps //= 4 if problem.opens_depots and not problem.rules else 8
    # A small plan changes whole in few steps, and its prices must keep up.
    steps = min(steps, max(250, problem.layout.visits**2 // 8))
    if problem.screens and population < WIDE:
        # They are quicker, though a large instance still needs its hundreds of generations.
        steps = min(8 * steps, max(_ENOUGH_ON_TILES, 2 * steps)) // default_rivals(problem)
    # A wide population makes up in rows for what it lacks in steps. With fewer, a modelled GPU
    # spends much of a generation on merging and on waiting for its slowest rows.
    fewest = 200 + problem.layout.visits // 50 if population >= _CARD_WIDE else 50
    steps = min(steps, max(fewest, 8 * steps // population))
    return -(-steps // _MOST_SHARING) * _MOST_SHARING


def chance(probability: float) -> int:
    """Out of 2^32, as kernels take it."""
    return round(probability * 2**32)


def fixed_point(coefficient: float) -> int:
    """With 16 fractional bits, as kernels take it."""
    return round(coefficient * 2**16)
