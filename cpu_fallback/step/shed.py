"""Sheds vehicles: the visits of one route wait, and steps make room for them in the others."""

from dataclasses import dataclass

import numpy as np

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.route.pricing import survey, survey_ruined
from gpusolve.cpu_fallback.step.recreate import Recreation
from gpusolve.cpu_fallback.step.ruin import queue_removed, ruin
from gpusolve.cpu_fallback.step.step import draw_threshold
from gpusolve.problem.arithmetic import COST, NEVER, VIOLATION, Ints
from gpusolve.problem.features.shipments import lead_of
from gpusolve.problem.keys import encode
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables
from gpusolve.problem.tuning import FAR_SHEDDING_ODDS, SHEDDING_FOCUS, SHEDDING_REMOVED

FORBIDDING_WEIGHT, FEASIBLE_CEILING = 1 << 37, 1 << 49


def shed(
    rows: slice,
    p: Tables,
    start_keys: Ints,
    start_absences: Ints,
    keys: Ints,
    absences: Ints,
    outcomes: Ints,
    slot: int,
    steps: int,
    temperature: int,
    seed: int,
) -> None:
    for row in range(rows.start, rows.stop):
        absences[row] = start_absences
        shedding = _Shedding(RowPlan.of(p, start_keys), absences[row], [])
        shedding.empty_route(slot)
        chain, taken = Random(seed).fork(row), 0
        while taken < steps and shedding.waiting:
            shedding.step(chain.fork(taken), temperature)
            taken += 1
        outcomes[row] = start_absences[shedding.waiting].sum(), taken
        shedding.park_waiting(slot)
        keys[row] = encode(p, shedding.plan.batch())


@dataclass
class _Shedding:
    plan: RowPlan
    absences: Ints
    waiting: list[int]

    def empty_route(self, slot: int) -> None:
        plan = self.plan
        self.waiting = [visit for visit in plan.routes[slot] if lead_of(plan.p, visit) == visit]
        for visit in plan.routes[slot].copy():
            plan.remove(visit)
        plan.territory = np.array(list(map(bool, plan.routes)))

    def park_waiting(self, slot: int) -> None:
        p, route = self.plan.p, self.waiting
        if p.has("HAS_SHIPMENTS"):
            route = [end for lead in route for end in dict.fromkeys((lead, int(p.partner[lead])))]
        self.plan.assign(slot, route)
        self.plan.options[route] = 0

    def step(self, random: Random, temperature: int) -> None:
        plan, p, waiting = self.plan, self.plan.p, self.waiting
        nth = random.below(len(waiting))
        tried, seed = waiting[nth], random.below(p.customers)
        if not random.one_in(FAR_SHEDDING_ODDS):
            seed = plan.neighbours(tried)[random.below(min(SHEDDING_FOCUS, p.neighbour_count))]
        if plan.slot_of[seed] == UNROUTED:
            return
        threshold, trial = draw_threshold(p, random, temperature), plan.copy()
        cuts = ruin(trial, random, seed, SHEDDING_REMOVED)
        cuts.lift_partners(trial)
        cuts.removed[tried] = 1
        queue, gaps = queue_removed(p, random, cuts)
        _, totals = survey_ruined(trial, plan)
        recreation = Recreation(trial, totals, gaps, FORBIDDING_WEIGHT, random, NEVER, False, -1, 0)
        left = [visit for visit, _ in queue if not _insert(recreation, visit)]
        relief = self.absences[tried] - self.absences[left].sum()
        change = survey(trial)[0] - survey(plan)[0]
        if change[VIOLATION] == 0 and (relief > 0 or (relief == 0 and change[COST] <= threshold)):
            waiting += left
            waiting[nth] = waiting[-1]
            waiting.pop()
            self.plan = trial
        self.absences[tried] += self.plan.slot_of[tried] == UNROUTED


def _insert(recreation: Recreation, visit: int) -> bool:
    plan, p, insertion = recreation.plan, recreation.plan.p, recreation.prepare(visit, 1)
    offer = insertion.cheapest(FEASIBLE_CEILING, False)
    if offer is None:
        has_room = recreation.totals.loads + p.demand[visit] <= p.capacity[p.slot_type]
        slots = np.flatnonzero(has_room | p.has("HAS_RELOADS")).tolist()
        offer = insertion.cheapest_in(
            [slot for slot in slots if plan.routes[slot]], FEASIBLE_CEILING
        )
    if offer:
        insertion.accept(offer)
    return offer is not None
