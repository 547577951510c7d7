"""Crossover between unrelated plans, which share no group of routes to graft."""

from fractions import Fraction

import numpy as np

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.plan.evaluate import measure_scratch
from gpusolve.cpu_fallback.route.pricing import survey
from gpusolve.cpu_fallback.step.recreate import Recreation
from gpusolve.problem.arithmetic import NEVER, Ints
from gpusolve.problem.features.shipments import lead_of
from gpusolve.problem.keys import encode
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables
from gpusolve.problem.tuning import MOST_TRANSPLANTED, TRANSPLANTED_PART

__all__ = ["list_sides", "measure_scratch", "transplant"]


def transplant(
    rows: slice, p: Tables, parents: Ints, children: Ints, weight: int, seed: int
) -> None:
    for row in range(rows.start, rows.stop):
        random = Random(seed).fork(row)
        parent, mate = (RowPlan.of(p, keys) for keys in parents[2 * row : 2 * row + 2])
        plan, given = parent.copy(), _choose_routes(mate, random.fork(0))
        _make_room(plan, [mate.routes[slot] for slot in given])
        for slot in given:
            if (spare := plan.spare_slot(p.slot_type[slot])) != UNROUTED:
                route = mate.routes[slot]
                plan.assign(spare, route.copy())
                plan.homes[spare], plan.exits[spare] = mate.homes[slot], mate.exits[slot]
                plan.options[route] = mate.options[route]
        is_whole = _serve_the_rest(plan, weight, random)
        children[row] = encode(p, (plan if is_whole else parent).batch())


def _choose_routes(mate: RowPlan, random: Random) -> list[int]:
    used = sum(map(bool, mate.routes))
    wanted = 1 + random.below(min(max(used // TRANSPLANTED_PART, 1), MOST_TRANSPLANTED))
    near = mate.neighbours(random.below(mate.p.customers))
    return list(dict.fromkeys(mate.slot_of[near].tolist()))[:wanted]


def _make_room(plan: RowPlan, routes: list[list[int]]) -> None:
    """Take their visits out, and empty as many routes: those that lost the greatest share."""
    sizes = list(map(len, plan.routes))
    for route in routes:
        for visit in route:
            plan.remove(visit)
    kept = {s: Fraction(len(r), sizes[s]) for s, r in enumerate(plan.routes) if len(r) < sizes[s]}
    for slot in sorted(kept, key=kept.__getitem__)[: len(routes)]:
        for visit in plan.routes[slot].copy():
            plan.remove(visit)


def _serve_the_rest(plan: RowPlan, weight: int, random: Random) -> bool:
    _, totals = survey(plan)
    for visit in np.roll(np.arange(plan.p.visits), -random.below(plan.p.visits)).tolist():
        recreation = Recreation(plan, totals, [], weight, random, NEVER, False, -1, 0)
        waits = plan.slot_of[visit] == UNROUTED and lead_of(plan.p, visit) == visit
        if waits and not recreation.put_back(visit, 1):
            return False
    return True


def list_sides(rows: slice, p: Tables, keys: Ints, sides: Ints) -> None:
    for row in range(rows.start, rows.stop):
        for route in filter(None, RowPlan.of(p, keys[row]).routes):
            sides[row, route] = np.column_stack([[p.visits, *route[:-1]], [*route[1:], p.visits]])
