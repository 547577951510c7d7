"""One step of ruin and recreate under simulated annealing."""

from typing import NamedTuple

from gpusolve.cpu_fallback.moves import make_move
from gpusolve.cpu_fallback.plan import UNROUTED, Plan
from gpusolve.cpu_fallback.pricing import survey, survey_ruined
from gpusolve.cpu_fallback.recreate import recreate
from gpusolve.cpu_fallback.ruin import ruin
from gpusolve.problem.arithmetic import NEVER, VIOLATION, Ints, energy, times
from gpusolve.problem.moves import ODDS_TABLE, Move
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables

SEED_DRAWS = 256


class Aim(NamedTuple):
    centre: int
    focus: int
    mean_removed: int


def draw_threshold(p: Tables, random: Random, temperature: int) -> int:
    """How much harm annealing accepts this time."""
    return int(times(temperature, p.exponential[random.below(ODDS_TABLE)]))


def take_step(
    plan: Plan, score: Ints, weight: int, random: Random, aim: Aim, temperature: int, shakes: bool
) -> tuple[Plan, Ints] | None:
    """The next plan and its score, or None if the step is rejected."""
    p = plan.p
    threshold = draw_threshold(p, random, temperature)
    move = p.move_odds[random.below(ODDS_TABLE)]
    seed = _choose_seed(plan, random, aim)
    if seed == UNROUTED:
        return None
    threshold = NEVER if shakes else int(times(threshold, p.local_heat[p.customer[seed]]))

    trial = plan.copy()
    make_move(trial, weight, random.fork(0), Move.SHAKE if shakes else move, seed)
    removed = ruin(trial, random, seed, aim.mean_removed)
    ruined, totals = survey_ruined(trial, plan)
    ruined[VIOLATION] = min(ruined[VIOLATION], score[VIOLATION])
    allowance = threshold - int(energy(ruined - score, weight))
    if not recreate(trial, totals, weight, random, removed, allowance):
        return None
    trial_score, _ = survey(trial)
    return (trial, trial_score) if energy(trial_score - score, weight) <= threshold else None


def _choose_seed(plan: Plan, random: Random, aim: Aim) -> int:
    for _ in range(SEED_DRAWS):
        seed = random.below(aim.focus or plan.p.customers)
        if aim.focus:
            seed = plan.neighbours(aim.centre)[seed]
        if plan.p.has("HAS_DAYS"):
            visits = plan.visits_of(seed)
            seed = visits[random.below(len(visits))]
        if plan.slot_of[seed] != UNROUTED:
            return seed
    return UNROUTED
