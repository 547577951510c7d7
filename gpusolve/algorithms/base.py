"""What every algorithm has: parameters, a population, and a `step` that makes a generation."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping
from typing import Annotated, Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
from msgspec import Meta, Struct

from gpusolve.algorithms.sizes import default_steps, fewest_rows
from gpusolve.backends import Array, Scalar
from gpusolve.problem.arithmetic import VIOLATION
from gpusolve.problem.problem import Problem
from gpusolve.problem.tally import Tally
from gpusolve.search.improver import Improver
from gpusolve.search.run import FEASIBILITY_FIRST, Run

Share = Annotated[float, Meta(ge=0, le=1)]
Factor = Annotated[float, Meta(ge=0, le=16)]
Heat = Annotated[float, Meta(ge=1e-9, le=1e3)]

VARIATION = 2  # the first purpose of a seed that is an algorithm's to use
_SELECTION = 15
_PLAIN_POPULATION = 128
_MOST_VISITS_OF_SMALL = 200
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
    is_recorded: ClassVar[bool] = True  # False if `step` needs the host in every generation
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
        self._migrates = run.steering.schedule(_MIGRATION_INTERVAL)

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
        needs more rows than another gives each fewer steps."""

        problem, allowance = run.problem, run.allowance

        def rows(fewest: int) -> int:
            waves = -(-fewest // allowance.rows) * allowance.rows
            return min(max(allowance.rows, _PLAIN_POPULATION) if steps == 0 else waves, most_rows)

        usual = population or rows(fewest_rows(problem, allowance))
        if population is None:
            population = max(cls.least_population, usual, rows(cls.fewest_by_default))
        if steps is None:
            each = -(-default_steps(problem, allowance, usual) // _MOST_SHARING) * _MOST_SHARING
            steps = usual * each // population
        return Sizes(int(population), int(steps))

    @property
    def weight(self) -> Scalar:
        """The price of infeasibility by which rows are compared."""
        return self.improver.penalty.ticks if self.improver else FEASIBILITY_FIRST

    def start(self) -> None:
        """Make and score the first population: random, unless it is going to be improved."""
        run, guide = self.run, None
        if self.improver:
            guide = run.engine.first_plan() if run.start is None else run.start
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
    def step(self) -> None:
        """A generation's launches. Mostly they are recorded once and then played, so whatever
        changes must be a live number or a gate, or else show in `version`."""

    @property
    def version(self) -> Hashable | None:
        """A recording of `step` holds while this stays the same. With None, none does."""
        needs_host = not self.is_recorded or (self.improver and self.improver.presses)
        return None if needs_host else 0

    def attend(self) -> None:
        """Before a generation: the host's part, for which a kernel has paused the run."""
        return

    def has_converged(self) -> bool:
        return False

    def select(self, trials: Array, trial_scores: Array, tolerance: Scalar = 0) -> None:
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
        run, rows = self.run, self.population

        def copy_survivors(share: float, tribes: int) -> None:
            members = -(-rows // tribes)
            survivors = max(1, members - int(share * members)) * tribes
            ranked = {"keys": self.keys, "scores": self.scores, "ranking": self.ranking}
            run.launch("cull", rows, survivors=survivors, **ranked)

        def migrate() -> None:
            self.cull(share * _MIGRATING_PART)

        if tribes > 1:
            run.steering.when(self._migrates, migrate)
        run.rank(self.scores, self.ranking, self.weight, tribes)
        if tribes > 1:
            run.steering.when(self._migrates, lambda: copy_survivors(share, tribes))
        else:
            copy_survivors(share, 1)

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
        price = self.improver.penalty.price
        return {"penalty": price.value, "stuck": bool(price.stuck)}

    def restore(self, numbers: dict[str, Any]) -> None:
        """Into the host's copy of the run's state."""
        if self.improver:
            price = self.improver.penalty.price
            price.value, price.stuck = float(numbers["penalty"]), bool(numbers.get("stuck"))
            self.improver.melt_start()

    def resume(self) -> None:
        """In place of `start`, once its arrays and numbers are back."""
        return

    def close(self) -> None:
        """The run has ended."""
        return


def _is_small_on_tiles(problem: Problem) -> bool:
    return problem.screens and problem.layout.visits <= _MOST_VISITS_OF_SMALL


def chance(probability: float) -> int:
    """Out of 2^32, as kernels take it."""
    return round(probability * 2**32)


def fixed_point(coefficient: float) -> int:
    """With 16 fractional bits, as kernels take it."""
    return round(coefficient * 2**16)
