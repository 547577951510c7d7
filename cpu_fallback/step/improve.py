"""Chains of steps on whole plans. Rows go one at a time, as their steps differ."""

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.route.pricing import survey
from gpusolve.cpu_fallback.step.stay import Stays
from gpusolve.cpu_fallback.step.step import Aim
from gpusolve.problem.arithmetic import VIOLATION, Ints, beats
from gpusolve.problem.keys import encode
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables
from gpusolve.problem.tally import Tally


def measure_scratch(rows: slice, p: Tables, size: Ints) -> None:
    size[0] = 0


def improve(
    rows: slice,
    p: Tables,
    keys: Ints,
    scores: Ints,
    records: Ints,
    record_scores: Ints,
    champion_score: Ints,
    tally: Ints,
    territories: Ints,
    fenced: int,
    pressures: Ints,
    pressed_plans: int,
    first_step: int,
    end_step: int,
    first_watched: int,
    first_shaken: int,
    mean_removed: int,
    stay: int,
    temperature: int,
    weight: int,
    seed: int,
) -> None:
    stays = Stays(stay, weight, Aim(0, 0, mean_removed))
    for row in range(rows.start, rows.stop):
        chain, plan = Random(seed).fork(row), RowPlan.of(p, keys[row])
        if fenced:
            plan.fence_in(territories[row])
        plan.pressures = pressures[row % pressed_plans] if pressed_plans else None
        score, _ = survey(plan)
        for step in range(first_step, end_step):
            tally[Tally.FEASIBLE_STEPS] += score[VIOLATION] == 0
            random, shakes = chain.fork(step), step == 0 and row >= first_shaken
            if outcome := stays.take(plan, score, step, random, temperature, shakes):
                plan, score = outcome
                outdone = beats(champion_score, score) or beats(record_scores[row], score)
                if step >= first_watched and not outdone:
                    records[row], record_scores[row] = encode(p, plan.batch()), score
        keys[row], scores[row] = encode(p, plan.batch()), score
