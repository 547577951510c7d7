"""A row's steps in stays: moves of whole routes, exchanges of tails, and then steps on a tile."""

from functools import partial

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.step.step import Aim, take_step
from gpusolve.cpu_fallback.tiles.cut import Tile, choose_customers
from gpusolve.cpu_fallback.tiles.step import TileSteps
from gpusolve.cpu_fallback.tiles.tails import exchange_tails
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.moves import ODDS_TABLE
from gpusolve.problem.randomness import Dice, Random
from gpusolve.problem.tables import Tables
from gpusolve.problem.tuning import EXCHANGE_SHARE, SEED_DRAWS


class Stays:
    def __init__(self, length: int, weight: int, aim: Aim) -> None:
        self._length, self._weight, self._aim = length, weight, aim
        self._moves = self._opening = 0
        self._steps: TileSteps | None = None

    def take(
        self, plan: RowPlan, score: Ints, step: int, random: Random, temperature: int, shakes: bool
    ) -> tuple[RowPlan, Ints] | None:
        """The next plan and its score, or None if the step is rejected."""
        p, weight, turn = plan.p, self._weight, step % self._length
        on_plan = partial(take_step, plan, score, weight, random, self._aim, temperature, shakes)
        if turn == 0 and p.has("ON_TILES"):
            self._begin(p, Dice(int(random.at(-1)[0])))
        if shakes or plan.pressures is not None or not p.has("ON_TILES"):
            return on_plan(ODDS_TABLE)
        if turn < self._moves:
            return on_plan(p.move_count)
        if self._steps is None:
            centre = self._centre(plan, random)
            if turn < self._opening:
                return exchange_tails(plan, score, weight, centre, random, temperature)
            if not (customers := choose_customers(plan, centre, random.below(p.tile_reaches))):
                return None
            self._steps = TileSteps(plan, Tile(plan, customers, random.below(p.starts)), weight)
        return self._steps.step(plan, score, random, self._aim.focus, temperature)

    def _begin(self, p: Tables, dice: Dice) -> None:
        self._moves, exchanges = (
            (self._length * share + dice.below(ODDS_TABLE)) // ODDS_TABLE
            for share in (p.move_share, EXCHANGE_SHARE)
        )
        self._opening, self._steps = self._moves + exchanges, None

    def _centre(self, plan: RowPlan, random: Random) -> int:
        if self._aim.focus:
            return self._aim.centre
        for _ in range(SEED_DRAWS):
            if plan.slot_of[centre := random.below(plan.p.customers)] != UNROUTED:
                break
        return centre
