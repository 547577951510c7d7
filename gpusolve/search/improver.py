"""Runs a generation's ruin-and-recreate steps on a population."""

import math
from functools import cached_property, partial
from typing import Any

import numpy as np

from gpusolve.backends import Array, Kernels, Live, Scalar
from gpusolve.problem.arithmetic import HOTTEST, NEVER
from gpusolve.problem.problem import Problem
from gpusolve.problem.state import DialSource
from gpusolve.problem.tally import Tally
from gpusolve.search import annealing, programs
from gpusolve.search.reordering import Reordering
from gpusolve.search.run import Run

# Keeping a record costs time in proportion to the visits, so on large instances only a
# generation's last steps are watched for one.
_WATCHED_WORK = 2_000_000
_PURPOSE = 1
_MEAN_REMOVED = 9
_STAY, _TIMED_STAY = 400, 200
_USUAL_STOPS, _HEAT_OF_LONGEST = 30, 2.5
_MANY_PATCHES, _USUAL_STOPS_IN_PATCHES, _HEAT_OF_LONGEST_IN_PATCHES = 16, 20, 10
_HEAT_OF_PATCHES_OFF_TILES = 2.5
_EXPLORING = 0.7  # of a run on tiles, in which fewer steps need be feasible
_LIGHT_FEASIBLE_SHARE, _HEAVY_FEASIBLE_SHARE = 0.1, 0.65
_WARM_HEAT = 0.3
_LIGHT_HEAT, _HEAT_WITH_RELOADS = 2, 0.5
_HEAT_WITH_CHOICES = 2  # where a move may also change a team, a day or an open depot
_HELD_HEAT, _WHOLE_PLAN_INTERVAL = 2.5, 6  # while it holds the fewest vehicles
# Under pressure, with no feasible plan yet, there is no cooling. One is then found soon or not for
# very long, so the pressures start afresh once both of these have passed.
_GENERATIONS_PER_TRY, _STEPS_PER_TRY = 750, 300_000


def _habits(problem: Problem) -> tuple[float, float]:
    """A factor on all temperatures, and the share of steps that should start feasible."""
    instance = problem.instance
    if problem.is_classic and not problem.layout.has_choices:
        return 1, annealing.FEASIBLE_SHARE
    if problem.is_light:
        heat = _HEAT_WITH_RELOADS if problem.layout.has_reloads else _LIGHT_HEAT
        return heat, _LIGHT_FEASIBLE_SHARE
    has_choices = instance.teams or instance.days > 1 or problem.opens_depots
    return _HEAT_WITH_CHOICES if has_choices else 1, _HEAVY_FEASIBLE_SHARE


def _first_heat(problem: Problem, patches: int) -> float:
    """A factor on the first temperature. Where long routes go is settled while it is still hot.
    Taking the best of many patches cools a plan, most where they compete for a few long routes."""
    if not problem.screens:
        return _HEAT_OF_PATCHES_OFF_TILES if patches else 1.0
    if problem.reorders:
        return 1.0
    stops = problem.layout.visits / problem.layout.fewest_routes
    if patches < _MANY_PATCHES:
        return min(max(math.sqrt(stops / _USUAL_STOPS), 1.0), _HEAT_OF_LONGEST)
    length = stops / _USUAL_STOPS_IN_PATCHES
    return min(max(length * math.sqrt(length), 1.0), _HEAT_OF_LONGEST_IN_PATCHES)


class Improver:
    def __init__(
        self,
        run: Run,
        population: int,
        plans: int,
        steps: int,
        heat: tuple[float | None, float],
        chains: bool,
    ) -> None:
        self._run, self._population, self.steps = run, population, steps
        self._pacer = run.new_pacer()
        self._kernels = run.engine.load_measured(programs.improvement_program) if chains else None
        problem = run.problem
        self._factor, feasible_share = _habits(problem)
        self._typical_cost = self._factor * annealing.typical_cost(problem)
        top_prize = float(problem.layout.prizes.max()) * problem.units.money.scale
        self.penalty = annealing.PenaltyWeight(
            run, annealing.OF_IMPROVEMENT, self._typical_cost, feasible_share, top_prize
        )
        self.penalty.price.explores_until = _EXPLORING * problem.screens
        self._set_heat(*heat)
        self.temperature = run.steering.live(run.state.heat, "ticks")
        self.held: annealing.HeldWeight | None = None  # once it holds the fewest vehicles
        self.pressures = run.backend.zeros((plans, problem.layout.fleet.slots), np.int64)
        self.reordering = Reordering(run, population, steps) if problem.reorders else None
        self._records: tuple[Array, Array] | None = None
        self._no_territories = run.backend.zeros((1, 1), np.int32)

    def _set_heat(self, first: float | None, last: float) -> None:
        heat, problem = self._run.state.heat, self._run.problem
        heat.first, heat.last, heat.unit = first or 0, last, self._typical_cost
        heat.may_press = not any(term.limits for term in problem.terms)
        # Where plans are that hard to keep feasible, the rules are not light after all.
        heat.tight_factor = self._factor if problem.is_light else 1
        self.melt_start()
        self.share_plans(1)

    def melt_start(self) -> None:
        """A given plan is melted less."""
        self._run.state.heat.melt = _WARM_HEAT if self._run.warm else 1

    def share_plans(self, rows: int, in_patches: bool = False) -> None:
        """So many rows' steps go into one plan."""
        heat = self._run.state.heat
        heat.steps_per_visit = self.steps * rows / self._run.problem.layout.visits
        heat.boost = _first_heat(self._run.problem, rows * in_patches)

    def stay(self, steps: int) -> int:
        """How many of those steps are taken on one tile."""
        problem = self._run.problem
        stays = -(-steps // (_TIMED_STAY if problem.timed else _STAY))
        return -(-steps // stays) if problem.screens else 1

    def heat(self, factor: float) -> Live:
        """A multiple of the temperature."""
        return self._run.steering.dial(DialSource.TEMPERATURE, factor)

    @property
    def presses(self) -> bool:
        """Whether each slot has a price of its own, which cannot mend a term's broken limit."""
        return bool(self.penalty.price.stuck and self._run.state.heat.may_press)

    @property
    def _leaves_tiles(self) -> bool:
        """Tiles hide much of a long route with windows, which a tight fleet needs to see. Steps
        under pressure work on the whole plan, even if all pressures are zero."""
        run, layout = self._run, self._run.problem.layout
        if not self.held or run.generation % _WHOLE_PLAN_INTERVAL:
            return False
        is_long = layout.visits > _USUAL_STOPS * layout.fewest_routes
        return run.problem.screens and run.problem.timed and is_long

    @cached_property
    def _pressing(self) -> Kernels:
        """Most runs never need it."""
        return self._run.engine.load(programs.pressure_program)

    @property
    def prices(self) -> dict[str, Any]:
        """Of infeasibility, as the kernels that take steps are told."""
        plans = len(self.pressures) * (self.presses or self._leaves_tiles)
        return {"weight": self.penalty.ticks, "pressures": self.pressures, "pressed_plans": plans}

    @property
    def scratch_bytes(self) -> int:
        """What a row needs, where that is more than a plan."""
        chain = self._run.engine.scratch_of(self._kernels) if self._kernels else 0
        return max(chain, self.reordering.scratch_bytes if self.reordering else 0)

    def temperature_of(self, share: float) -> int:
        """In ticks, from a share of a typical short leg's cost."""
        return int(min(share * self._typical_cost, HOTTEST))

    def improve(
        self,
        keys: Array,
        scores: Array,
        *,
        steps: int | None = None,
        first_shaken: Scalar | None = None,
        territories: Array | None = None,
        **changed: Any,
    ) -> None:
        """Run a chain on each row. `territories` keeps it to some slots, and `changed` replaces
        the kernel's usual arguments."""
        assert self._kernels
        run, rows, steps = self._run, len(keys), steps or self.steps
        if self._records is None or len(self._records[0]) < rows:
            never = np.full((rows, 3), NEVER, np.int64)
            self._records = run.engine.new_keys(rows), run.backend.upload(never)
        usual: dict[str, Any] = {
            "records": self._records[0],
            "record_scores": self._records[1],
            "champion_score": run.champion_score,
            "temperature": self.temperature,
            "seed": run.seed(_PURPOSE),
        }
        given = usual | self.prices | changed
        stay = self.stay(steps)
        launch = partial(
            self._kernels.launch,
            "improve",
            keys=keys,
            scores=scores,
            tally=run.tally,
            territories=self._no_territories if territories is None else territories,
            fenced=int(territories is not None),
            first_watched=max(0, steps - 1 - _WATCHED_WORK // run.problem.layout.visits),
            first_shaken=first_shaken if first_shaken is not None and run.problem.shakes else rows,
            mean_removed=_MEAN_REMOVED,
            stay=stay,
            **given,
        )

        def keep_best(done: int, taken: int) -> None:
            run.keep_best(given["records"], given["record_scores"], done)
            run.keep_best(keys, scores, done, evaluations=done, steps=taken)

        self._pacer.run_steps(rows, steps, launch, stay, keep_best)
        if self.reordering and territories is None and rows == self._population:
            self.reordering.reorder(keys, scores, self.penalty.ticks)

    def hold_fleet(self) -> None:
        """From now on, its plans have as few vehicles as could be found."""
        with self._run.steering.changing():
            self.hold_as(annealing.HeldWeight.starting(self.penalty.price))
            self._run.counts[Tally.FEASIBLE_STEPS] = 0
        self._run.backend.write(self.pressures, np.zeros(self.pressures.shape, np.int64))

    def hold_as(self, held: annealing.HeldWeight) -> None:
        heat, self.held = self._run.state.heat, held
        heat.boost = max(heat.boost, _HELD_HEAT)

    def adapt_penalty(self, keys: Array, steps: int | None = None) -> None:
        """Once a generation, after the last use of the present weight on these plans. `steps` are
        those of all rows since the last call, if not the usual number."""
        run, steps = self._run, steps or self._population * self.steps
        period = max(_GENERATIONS_PER_TRY, _STEPS_PER_TRY // self.steps)
        if self.held:
            with run.steering.changing():
                self.held.adapt(self.penalty.price, run.counts[Tally.FEASIBLE_STEPS] / steps)
                run.counts[Tally.FEASIBLE_STEPS] = 0
        elif not self.presses:
            self.penalty.adapt(run.tally[Tally.FEASIBLE_STEPS :], steps)
        elif run.found_feasible or run.generation % period:
            own = {"keys": keys, "pressures": self.pressures, "weight": self.penalty.ticks}
            self._pressing.launch("press", len(keys), **own)
        else:
            run.backend.write(self.pressures, np.zeros(self.pressures.shape, np.int64))
