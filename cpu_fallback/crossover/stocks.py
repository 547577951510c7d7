"""Makes stocks of rows of keys: as they are, or with other rows' patches added."""

import numpy as np

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.crossover.patch import fits, patched, read_patch
from gpusolve.cpu_fallback.crossover.stock import links_of
from gpusolve.cpu_fallback.route.pricing import frees_vehicle_unduly, survey
from gpusolve.cpu_fallback.step.step import draw_threshold
from gpusolve.problem.arithmetic import Ints, energy
from gpusolve.problem.keys import encode
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables
from gpusolve.problem.tally import Tally, count_tries

SIZE, OWNER = 0, 1  # in the line that heads a pooled patch


def plant(rows: slice, p: Tables, keys: Ints, scores: Ints, links: Ints, tally: Ints) -> None:
    for row in range(rows.start, rows.stop):
        _publish(RowPlan.of(p, keys[row]), row, keys, scores, links, tally)


def _publish(plan: RowPlan, row: int, keys: Ints, scores: Ints, links: Ints, tally: Ints) -> None:
    keys[row], scores[row] = encode(plan.p, plan.batch()), survey(plan)[0]
    links[row] = links_of(plan)
    tally[Tally.LONGEST_ROUTE] = max(tally[Tally.LONGEST_ROUTE], *map(len, plan.routes))


def pool_patches(
    ranks: slice,
    edits: Ints,
    sizes: Ints,
    ranking: Ints,
    waiting: Ints,
    pool: Ints,
    room: int,
    population: int,
    ages: int,
    generation: int,
) -> None:
    pool = pool[generation % ages]
    for rank in range(ranks.start, ranks.stop):
        owner = ranking[rank]
        size = sizes[owner] if waiting[owner] and sizes[owner] < pool.shape[1] else 0
        pool[rank, 0, [SIZE, OWNER]] = size, owner
        pool[rank, 1 : 1 + size] = edits[owner, :size]


def add_patches(
    rows: slice,
    p: Tables,
    keys: Ints,
    scores: Ints,
    links: Ints,
    tally: Ints,
    pool: Ints,
    population: int,
    tribes: int,
    ages: int,
    generation: int,
    own: int,
    others: int,
    lasting: int,
    most: int,
    temperature: int,
    weight: int,
    seed: int,
) -> None:
    for row in range(rows.start, rows.stop):
        stream, plan = Random(seed).fork(row), RowPlan.of(p, keys[row])
        random, chances, drawn = stream.fork(generation), np.array([others, own]), []
        for born in range(generation - 1, max(generation - ages, 1) - 1, -1):
            heads = pool[born % ages, :, 0]
            draws = stream.fork(born).fork(0).at(np.arange(population))
            chosen = (heads[:, SIZE] > 0) & (draws < chances[(heads[:, OWNER] == row) * 1])
            chosen &= np.arange(population) % tribes == row % tribes
            drawn += [read_patch(kept[1:], kept[0, SIZE]) for kept in pool[born % ages, chosen]]
            chances = chances * (lasting >> 16) >> 16
        score, current, added = survey(plan)[0], links_of(plan), 0
        for patch in drawn:
            if added == most or not fits(p, patch, current):
                continue
            trial = patched(plan, patch)
            trial_score, _ = survey(trial)
            is_whole = trial.is_allowed()
            harm = energy(trial_score - score, weight)
            is_sound = is_whole and not frees_vehicle_unduly(p, score, trial_score)
            count_tries(tally, Tally.ADDITIONS, 1, is_sound and harm < 0)
            if harm <= draw_threshold(p, random, temperature) and is_sound:
                plan, score, current, added = trial, trial_score, links_of(trial), added + 1
        _publish(plan, row, keys, scores, links, tally)
