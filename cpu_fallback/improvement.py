"""Ruin and recreate under simulated annealing. Rows go one at a time, as their steps differ."""

from gpusolve.cpu_fallback.moves import make_move
from gpusolve.cpu_fallback.plan import UNROUTED, Plan
from gpusolve.cpu_fallback.pricing import survey
from gpusolve.cpu_fallback.recreate import recreate
from gpusolve.cpu_fallback.ruin import ruin
from gpusolve.problem.arithmetic import NEVER, VIOLATION, Ints, beats, energy, times
from gpusolve.problem.keys import encode
from gpusolve.problem.moves import ODDS_TABLE, Move
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables

SEED_DRAWS = 256


def draw_threshold(p: Tables, random: Random, temperature: int) -> int:
    """How much harm annealing accepts this time."""
    return int(times(temperature, p.exponential[random.below(ODDS_TABLE)]))


def improve(
    rows: slice,
    p: Tables,
    keys: Ints,
    scores: Ints,
    records: Ints,
    record_scores: Ints,
    champion_score: Ints,
    feasible_steps: Ints,
    territories: Ints,
    fenced: int,
    first_step: int,
    end_step: int,
    first_watched: int,
    first_shaken: int,
    focus: int,
    mean_removed: int,
    temperature: int,
    cooling: int,
    weight: int,
    seed: int,
) -> None:
    for row in range(rows.start, rows.stop):
        chain = Random(seed).fork(row)
        centre = Random(chain.state).below(p.customers)
        plan = Plan.of(p, keys[row])
        if fenced:
            plan.fence_in(territories[row])
        score, _ = survey(plan)
        for step in range(first_step, end_step):
            feasible_steps[row] += score[VIOLATION] == 0
            forced = step == 0 and row >= first_shaken
            heat = temperature - step * cooling
            outcome = _step(
                plan,
                score,
                chain.fork(step),
                forced,
                centre,
                focus,
                mean_removed,
                heat,
                weight,
            )
            if outcome:
                plan, score = outcome
                outdone = beats(champion_score, score) or beats(record_scores[row], score)
                if step >= first_watched and not outdone:
                    records[row], record_scores[row] = encode(p, plan.batch()), score
        keys[row], scores[row] = encode(p, plan.batch()), score


def _choose_seed(plan: Plan, random: Random, centre: int, focus: int) -> int:
    for _ in range(SEED_DRAWS):
        seed = random.below(focus or plan.p.customers)
        if focus:
            seed = plan.neighbours(centre)[seed]
        if plan.p.has("HAS_DAYS"):
            visits = plan.visits_of(seed)
            seed = visits[random.below(len(visits))]
        if plan.slot_of[seed] != UNROUTED:
            return seed
    return UNROUTED


def _step(
    plan: Plan,
    score: Ints,
    random: Random,
    forced: bool,
    centre: int,
    focus: int,
    mean_removed: int,
    temperature: int,
    weight: int,
) -> tuple[Plan, Ints] | None:
    """The next plan and its score, or None if the step is rejected."""
    p = plan.p
    threshold = draw_threshold(p, random, temperature)
    move = p.move_odds[random.below(ODDS_TABLE)]
    if forced:
        threshold, move = NEVER, Move.SHAKE
    seed = _choose_seed(plan, random, centre, focus)
    if seed == UNROUTED:
        return None
    if not forced:
        threshold = int(times(threshold, p.local_heat[p.customer[seed]]))

    trial = plan.copy()
    make_move(trial, weight, random.fork(0), move, seed)
    removed = ruin(trial, random, seed, mean_removed)
    ruined, totals = survey(trial)
    allowance = threshold - int(energy(ruined - score, weight))
    if not recreate(trial, totals, weight, random, removed, allowance):
        return None
    trial_score, _ = survey(trial)
    return (trial, trial_score) if energy(trial_score - score, weight) <= threshold else None
