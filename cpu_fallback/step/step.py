"""One step of ruin and recreate under simulated annealing."""

from typing import NamedTuple

import numpy as np

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.core.totals import Totals
from gpusolve.cpu_fallback.plan.pressure import pressure_prices, violations_of
from gpusolve.cpu_fallback.route.pricing import frees_vehicle_unduly, survey, survey_ruined
from gpusolve.cpu_fallback.step.moves import make_move
from gpusolve.cpu_fallback.step.recreate import recreate
from gpusolve.cpu_fallback.step.ruin import queue_removed, ruin
from gpusolve.cpu_fallback.step.trade import remove_pair
from gpusolve.problem.arithmetic import HOTTEST, NEVER, VIOLATION, Ints, energy, times
from gpusolve.problem.moves import ODDS_TABLE, Move
from gpusolve.problem.pinning import may_leave
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables
from gpusolve.problem.tuning import DRAWS_FOR_BROKEN, PLAIN_RUIN_ODDS, PRESSURE_TO_HEAT, SEED_DRAWS


class Aim(NamedTuple):
    centre: int
    focus: int
    mean_removed: int


def draw_threshold(p: Tables, random: Random, temperature: int) -> int:
    """How much harm annealing accepts this time."""
    return int(times(temperature, p.exponential[random.below(ODDS_TABLE)]))


def take_step(
    plan: RowPlan,
    score: Ints,
    weight: int,
    random: Random,
    aim: Aim,
    temperature: int,
    shakes: bool,
    moves_drawn: int,
) -> tuple[RowPlan, Ints] | None:
    """The next plan and its score, or None if the step is rejected."""
    p = plan.p
    luck = p.exponential[random.below(ODDS_TABLE)]
    move = p.move_odds[random.below(moves_drawn)]
    violations = np.zeros(p.slots, np.int64) if plan.pressures is None else violations_of(plan)
    seed = _choose_seed(plan, random, aim, violations)
    if seed == UNROUTED:
        return None
    is_served = plan.slot_of[seed] != UNROUTED
    heat = times(_temperature_at(plan, seed, move, temperature) if is_served else temperature, luck)
    threshold = NEVER if shakes else int(times(heat, p.local_heat[p.customer[seed]]))

    def pressure_change(after: Totals) -> int:
        return int(
            pressure_prices(plan, range(p.slots), violations, after.scores[:, VIOLATION]).sum()
        )

    trial, cuts = plan.copy(), None
    if is_served:
        make_move(trial, weight, random.fork(0), Move.SHAKE if shakes else move, seed)
    if not trial.is_allowed():
        return None
    if is_served and plan.pressures is not None and not random.one_in(PLAIN_RUIN_ODDS):
        cuts = remove_pair(trial, weight, random.fork(-1), seed)
    cuts = cuts or ruin(trial, random, seed, aim.mean_removed)
    cuts.lift_partners(trial)
    removed = queue_removed(p, random, cuts)
    ruined, totals = survey_ruined(trial, plan)
    ruined[VIOLATION] = min(ruined[VIOLATION], score[VIOLATION])
    allowance = threshold - int(energy(ruined - score, weight)) - min(pressure_change(totals), 0)
    if not recreate(trial, totals, weight, random, removed, allowance) or not trial.keeps_pins():
        return None
    trial_score, totals = survey(trial)
    harm = energy(trial_score - score, weight) + pressure_change(totals)
    stands = harm <= threshold and not frees_vehicle_unduly(p, score, trial_score)
    return (trial, trial_score) if stands else None


def _temperature_at(plan: RowPlan, seed: int, move: int, temperature: int) -> int:
    if plan.pressures is not None:
        temperature += int(plan.pressures[plan.slot_of[seed]]) * PRESSURE_TO_HEAT
    if move == Move.MOVE_RUN:
        return int(min(temperature * plan.p.cluster_heat, HOTTEST))
    return temperature


def _choose_seed(plan: RowPlan, random: Random, aim: Aim, violations: Ints) -> int:
    seeks = not aim.focus and violations.any() and random.one_in(2)
    for draw in range(SEED_DRAWS):
        seed = random.below(aim.focus or plan.p.customers)
        if aim.focus:
            seed = plan.neighbours(aim.centre)[seed]
        if plan.p.has("HAS_DAYS"):
            visits = plan.visits_of(seed)
            seed = visits[random.below(len(visits))]
        slot = plan.slot_of[seed]
        if slot == UNROUTED and not seeks and plan.is_optional(seed):
            return seed
        if slot == UNROUTED or not may_leave(plan.p, seed):
            continue
        if not seeks or draw >= DRAWS_FOR_BROKEN or violations[slot]:
            return seed
    return UNROUTED
