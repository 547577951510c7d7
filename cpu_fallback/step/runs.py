"""Moves as one the stops that a route makes in one cluster."""

import numpy as np

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.problem.places import distance
from gpusolve.problem.randomness import Random

SHIFT_RUN, SWAP_RUNS, CROSS_AFTER_RUNS, TURN_AND_CROSS, RUN_MOVES = range(5)


def move_run(plan: RowPlan, random: Random, seed: int) -> None:
    p = plan.p
    span = max(p.customers >> random.below(5), 1)
    customer = (p.customer[seed] + random.below(span) - span // 2) % p.customers
    other, kind = plan.visit_on(int(customer), plan.day_of(seed)), random.below(RUN_MOVES)
    if other == UNROUTED:
        return
    own, theirs = plan.slot_of[[seed, other]]
    route, ahead = plan.routes[own], random.one_in(2)
    if own != theirs and kind == TURN_AND_CROSS:
        route.reverse()
    start, end = _run_around(plan, seed)
    if random.one_in(4):
        end = route.index(seed) + 1
    other_start, other_end = _run_around(plan, other)
    target = other_end if ahead and kind != SWAP_RUNS else other_start

    if own == theirs:
        first, last = sorted((end, target))
        route[first:last] = route[first:last][::-1]
    elif kind >= CROSS_AFTER_RUNS:
        plan.swap_tails(own, end, theirs, target)
    else:
        other_route, resumed = plan.routes[theirs], other_end if kind == SWAP_RUNS else target
        plan.assign(own, route[:start] + other_route[target:resumed] + route[end:])
        plan.assign(theirs, other_route[:target] + route[start:end] + other_route[resumed:])


def _run_around(plan: RowPlan, visit: int) -> tuple[int, int]:
    """Where it starts and ends in the visit's route, as for a slice."""
    p, route = plan.p, plan.routes[plan.slot_of[visit]]
    places, at = p.customer[route], route.index(visit)
    reach = np.minimum(p.cluster_reach[places[:-1]], p.cluster_reach[places[1:]])
    cuts = [0, *(1 + np.flatnonzero(distance(p, places[:-1], places[1:]) > reach)), len(route)]
    return max(cut for cut in cuts if cut <= at), min(cut for cut in cuts if cut > at)
