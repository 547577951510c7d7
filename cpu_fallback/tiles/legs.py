"""What legs cost, and how long they take, for the dearest vehicle type."""

import numpy as np
from numpy.typing import ArrayLike

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.problem.arithmetic import Ints, times
from gpusolve.problem.places import distance, travel_time
from gpusolve.problem.tables import Tables

OPEN_END = -1  # in place of the place where a route ends


def priced_legs(p: Tables, origins: ArrayLike, targets: ArrayLike) -> tuple[Ints, Ints]:
    is_driven = np.not_equal(targets, OPEN_END)
    starts, ends = np.broadcast_arrays(origins, np.maximum(targets, 0))
    cost = times(distance(p, starts, ends), p.distance_rate[p.dearest_type])
    time = np.zeros_like(cost)
    if p.has("TIMED"):
        time = times(travel_time(p, np.zeros_like(starts), starts, ends), p.pace[0])
        cost = cost + times(time, p.driving_rate[p.dearest_type])
    return cost * is_driven, time * is_driven


def origin_of(plan: RowPlan, slot: int, node: int) -> int:
    """The place that a route leaves at a node. A node from p.visits on is the route's two ends."""
    return node if node < plan.p.visits else int(plan.homes[slot])


def target_of(plan: RowPlan, slot: int, node: int) -> int:
    p, kind = plan.p, plan.p.slot_type[slot]
    if node >= p.visits and p.has("HAS_ENDS"):
        if p.is_open[kind]:
            return OPEN_END
        if p.type_end[kind] >= 0:
            return int(p.type_end[kind])
    return origin_of(plan, slot, node)


def leg_between(plan: RowPlan, slot: int, first: int, second: int) -> tuple[int, int]:
    """The cost and time from one node to another. An empty route goes nowhere."""
    if min(first, second) >= plan.p.visits:
        return 0, 0
    cost, time = priced_legs(plan.p, origin_of(plan, slot, first), target_of(plan, slot, second))
    return int(cost), int(time)


def sides_of(plan: RowPlan, visit: int) -> tuple[int, int]:
    """The nodes before and after a routed visit."""
    slot = plan.slot_of[visit]
    ring = [*plan.routes[slot], int(plan.p.visits + slot)]
    at = ring.index(visit)
    return ring[at - 1], ring[at + 1]
