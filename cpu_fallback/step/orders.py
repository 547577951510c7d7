"""Puts orders that a plan lacks into it, each at its cheapest position in any route."""

import numpy as np

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.route.pricing import survey, survey_ruined
from gpusolve.cpu_fallback.step.recreate import Recreation
from gpusolve.cpu_fallback.step.ruin import ANY_PATTERN
from gpusolve.problem.arithmetic import COST, NEVER, VIOLATION, Ints
from gpusolve.problem.links import as_links, from_links
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables


def measure_scratch(rows: slice, p: Tables, size: Ints) -> None:
    size[0] = 0


def insert_orders(
    rows: slice,
    p: Tables,
    links: Ints,
    orders: Ints,
    placings: Ints,
    count: int,
    stride: int,
    keeps: int,
    weight: int,
) -> None:
    plan = RowPlan.of_batch(p, from_links(p, links))
    score, _ = survey(plan)
    for nth in (nth for nth in range(count) if rows.start <= nth % stride < rows.stop):
        order, trial = int(orders[nth]), plan.copy()
        _, totals = survey_ruined(trial, plan)
        random = Random(0).fork(order)
        recreation = Recreation(trial, totals, [], weight, random, NEVER, False, -1, 0, True)
        if not recreation.put_back(order, ANY_PATTERN if p.has("HAS_DAYS") else 1):
            continue
        trial_score, _ = survey(trial)
        change = (trial_score - score)[[COST, VIOLATION]]
        for visit in np.flatnonzero(trial.slot_of != plan.slot_of):
            slot = trial.slot_of[visit]
            ring = [*trial.routes[slot], p.visits + slot]
            at, options = ring.index(visit), [*trial.options[ring[:-1]], 0]
            vehicle = trial.homes[slot], trial.exits[slot]
            placings[visit] = slot, ring[at - 1], *options[at : at + 2], *vehicle, *change
        if keeps:
            plan, score = trial, trial_score
    if keeps:
        links[:] = as_links(p, plan.batch())
