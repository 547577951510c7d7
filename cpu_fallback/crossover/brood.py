"""Many children of one stock each make a patch, and the patches bid to be merged into it."""

import numpy as np

from gpusolve.cpu_fallback.crossover.patch import (
    claims_of,
    difference,
    fits,
    patched,
    read_patch,
    slots_of,
)
from gpusolve.cpu_fallback.crossover.stock import RANK, SLOT, links_of, plan_of
from gpusolve.cpu_fallback.route.pricing import frees_vehicle_unduly, survey
from gpusolve.cpu_fallback.step.stay import Stays
from gpusolve.cpu_fallback.step.step import Aim, draw_threshold
from gpusolve.problem.arithmetic import VIOLATION, Ints, energy, part_of
from gpusolve.problem.keys import encode
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables
from gpusolve.problem.tally import Tally, count_tries
from gpusolve.problem.tuning import FAR_SLOTS


def measure_scratch(rows: slice, p: Tables, size: Ints, room: int) -> None:
    size[0] = 0


def grow(
    rows: slice,
    p: Tables,
    links: Ints,
    stock_scores: Ints,
    edits: Ints,
    sizes: Ints,
    changes: Ints,
    waiting: Ints,
    tally: Ints,
    stocks: int,
    room: int,
    pressures: Ints,
    pressed_plans: int,
    first_step: int,
    end_step: int,
    focus: int,
    mean_removed: int,
    stay: int,
    temperature: int,
    cooling: int,
    weight: int,
    seed: int,
) -> None:
    for row in range(rows.start, rows.stop):
        chain, stock = Random(seed).fork(row), links[row % stocks]
        aim = Aim(Random(chain.state).below(p.customers), focus, mean_removed)
        plan, slots = plan_of(p, stock), list(range(p.slots))
        if first_step > 0:
            plan = patched(plan, read_patch(edits[row], sizes[row]))
        if p.has("IS_LARGE"):
            slots = _slots_around(p, stock, plan.neighbours(aim.centre), chain, room)
            plan.fence_in(np.isin(range(p.slots), slots))
        plan.pressures = pressures[row % pressed_plans] if pressed_plans else None
        stays, (score, _) = Stays(stay, weight, aim), survey(plan)
        for step in range(first_step, end_step):
            tally[Tally.FEASIBLE_STEPS] += score[VIOLATION] == 0
            random, heat = chain.fork(step), temperature - step * cooling
            plan, score = stays.take(plan, score, step, random, heat, False) or (plan, score)
        patch = difference(stock, plan, slots)
        edits[row, : len(patch)] = np.reshape(patch, (-1, edits.shape[2]))
        sizes[row], changes[row] = len(patch), score - stock_scores[row % stocks]
        waiting[row] = energy(changes[row], weight) != 0


def _slots_around(p: Tables, stock: Ints, near: list[int], random: Random, room: int) -> list[int]:
    far = part_of(random.at(len(near) + np.arange(FAR_SLOTS)), p.slots)
    slots = []
    for slot in dict.fromkeys([*stock[near, SLOT].tolist(), *far.tolist()]):
        if (nodes := 1 + stock[p.visits + slot, RANK]) <= room:
            slots.append(slot)
            room -= nodes
    return slots


def _ticket(round_number: int, rank: int) -> int:
    return round_number << 32 | 2**31 - 1 - rank


def bid(
    ranks: slice,
    p: Tables,
    links: Ints,
    edits: Ints,
    sizes: Ints,
    changes: Ints,
    ranking: Ints,
    waiting: Ints,
    bids: Ints,
    stocks: int,
    room: int,
    round_number: int,
    temperature: int,
    weight: int,
    seed: int,
) -> None:
    for rank in range(ranks.start, ranks.stop):
        child = int(ranking[rank])
        stock, patch = links[child % stocks], read_patch(edits[child], sizes[child])
        nodes = sum(1 + stock[p.visits + slot, RANK] for slot in slots_of(p, patch))
        waiting[child] = waiting[child] and fits(p, patch, stock) and nodes <= room
        if waiting[child]:
            plan = plan_of(p, stock)
            trial = patched(plan, patch)
            change = survey(trial)[0] - survey(plan)[0]
            harm = energy(change, weight)
            threshold = draw_threshold(p, Random(seed).fork(child), temperature)
            alone = max(int(energy(changes[child], weight)), 0)
            waiting[child] = trial.is_allowed() and harm != 0 and harm <= alone + threshold
            waiting[child] &= not frees_vehicle_unduly(p, 0 * change, change)
        if waiting[child]:
            np.maximum.at(bids[child % stocks], claims_of(p, patch), _ticket(round_number, rank))


def merge(
    ranks: slice,
    p: Tables,
    links: Ints,
    stock_keys: Ints,
    stock_scores: Ints,
    edits: Ints,
    sizes: Ints,
    ranking: Ints,
    waiting: Ints,
    bids: Ints,
    tally: Ints,
    stocks: int,
    room: int,
    round_number: int,
    weight: int,
) -> None:
    for rank in range(ranks.start, ranks.stop):
        child = int(ranking[rank])
        own, patch = child % stocks, read_patch(edits[child], sizes[child])
        slots, claims = slots_of(p, patch), claims_of(p, patch)
        if not waiting[child] or (bids[own, claims] != _ticket(round_number, rank)).any():
            continue
        stock = plan_of(p, links[own])
        plan = patched(stock, patch)
        change = (survey(plan)[1].scores - survey(stock)[1].scores).sum(axis=0)
        links[own], stock_keys[own] = links_of(plan), encode(p, plan.batch())
        stock_scores[own] += change
        longest = [len(plan.routes[slot]) for slot in slots]
        tally[Tally.LONGEST_ROUTE] = max([tally[Tally.LONGEST_ROUTE], *longest])
        count_tries(tally, Tally.MERGES, 1, energy(change, weight) < 0)
        waiting[child] = False
