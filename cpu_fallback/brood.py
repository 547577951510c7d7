"""A brood is many children of one stock plan, whose changes are merged back into the stock."""

import numpy as np

from gpusolve.cpu_fallback.improvement import draw_threshold
from gpusolve.cpu_fallback.plan import UNROUTED, Plan
from gpusolve.cpu_fallback.pricing import survey
from gpusolve.problem.arithmetic import Ints, energy, part_of
from gpusolve.problem.keys import encode
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables

NOBODY = -1


def spawn(
    rows: slice,
    p: Tables,
    stock_keys: Ints,
    children: Ints,
    territories: Ints,
    stocks: int,
    parts: int,
    seed: int,
) -> None:
    children[rows] = stock_keys[np.arange(rows.start, rows.stop) % stocks]
    for row in range(rows.start, rows.stop if parts > 1 else 0):
        turn = Random(seed).fork(row % stocks).below(p.visits)
        slots = part_of(children[row, : p.visits], p.vehicles)
        used, farthest = np.unique(slots[np.argsort(p.remoteness_rank)], return_index=True)
        sectors = (p.slot_bit + turn) % parts
        sectors[used] = (p.bearing[farthest] + turn) % p.visits * parts // p.visits
        territories[row] = sectors == row // stocks % parts


def compare(
    rows: slice, p: Tables, stock_keys: Ints, children: Ints, patches: Ints, stocks: int
) -> None:
    patches[rows] = NOBODY
    for row in range(rows.start, rows.stop):
        old, new = Plan.of(p, stock_keys[row % stocks]), Plan.of(p, children[row])
        old_rank = np.argsort(old.batch().visits)
        kept = (old.slot_of == new.slot_of) & (old.options == new.options)
        kept &= ((old.homes == new.homes) & (old.exits == new.exits))[new.slot_of]
        for slot, route in enumerate(new.routes):
            joins = [False, *(np.diff(old_rank[route]) == 1), False]
            last_rank = -1
            for index, visit in enumerate(route):
                joined = joins[index] or joins[index + 1] or len(route) == 1
                if kept[visit] and joined and old_rank[visit] > last_rank:
                    last_rank = old_rank[visit]
                else:
                    patches[row, route[index - 1] if index else p.visits + slot] = visit


def merge(
    rows: slice,
    p: Tables,
    stock_keys: Ints,
    stock_scores: Ints,
    children: Ints,
    child_scores: Ints,
    patches: Ints,
    ranking: Ints,
    stocks: int,
    population: int,
    temperature: int,
    weight: int,
    seed: int,
) -> None:
    for row in range(rows.start, rows.stop):
        plan, random = Plan.of(p, stock_keys[row]), Random(seed).fork(row)
        score, _ = survey(plan)
        alone = energy(child_scores - score, weight)
        brood = [c for c in ranking[:population] if c % stocks == row and alone[c]]
        for child in brood:
            trial = _patched(plan, patches[child].tolist(), Plan.of(p, children[child]))
            trial_score, _ = survey(trial)
            threshold = max(alone[child], 0) + draw_threshold(p, random, temperature)
            if energy(trial_score - score, weight) <= threshold:
                plan, score = trial, trial_score
        stock_keys[row], stock_scores[row] = encode(p, plan.batch()), score


def _patched(stock: Plan, patch: list[int], child: Plan) -> Plan:
    plan, moved = stock.copy(), [visit for visit in patch if visit != NOBODY]
    for visit in moved:
        plan.remove(visit)
    plan.options[moved] = child.options[moved]
    for slot, staying in enumerate(plan.routes):
        start = plan.p.visits + slot
        if patch[start] != NOBODY:
            plan.homes[slot], plan.exits[slot] = child.homes[slot], child.exits[slot]
        route = []
        for node in [start, *staying]:
            route.append(node)
            while patch[route[-1]] != NOBODY:
                route.append(patch[route[-1]])
        plan.assign(slot, route[1:])
    assert UNROUTED not in plan.slot_of
    return plan
