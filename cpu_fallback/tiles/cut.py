"""Cuts a tile out of a plan: the customers nearest to a centre, and blocks for the other stops."""

from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.tiles.legs import (
    leg_between,
    origin_of,
    priced_legs,
    sides_of,
    target_of,
)
from gpusolve.cpu_fallback.tiles.timing import Stretch, narrow_time
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.tuning import DEAREST_PENALTY, LONGEST_LEG, TILE_NODES, TILE_ROUTES

NO_LIMIT = 1 << 58


def choose_customers(plan: RowPlan, centre: int, reach: int = 0) -> list[int]:
    """As many routed neighbours as fit, with their blocks and an empty route. Each brings up to
    `reach` stops on either side of it."""
    chosen: list[int] = []
    nodes = 1
    for neighbour in plan.neighbours(centre):
        if plan.slot_of[neighbour] == UNROUTED or neighbour in chosen:
            continue
        route = plan.routes[plan.slot_of[neighbour]]
        at = route.index(neighbour)
        for _, _, visit in sorted(
            (abs(nth - at), nth, visit) for nth, visit in enumerate(route) if abs(nth - at) <= reach
        ):
            if nodes + 2 > TILE_NODES or len(set(plan.slot_of[chosen])) + 2 > TILE_ROUTES:
                return chosen
            if visit not in chosen:
                nodes += sum(side not in chosen for side in sides_of(plan, visit))
                chosen.append(visit)
    return chosen


class Tile:
    """Its first nodes are the customers. A ring lists a route's nodes, from its depot's block."""

    def __init__(self, plan: RowPlan, customers: list[int], start: int) -> None:
        """`start` is the way to start its empty route."""
        self.p = p = plan.p
        self.customers = len(customers)
        self.slots: list[int] = list(dict.fromkeys(plan.slot_of[customers].tolist()))
        self.stops = [[visit] for visit in customers]  # of each node, as nodes of the plan
        self.stops += self._blocks(plan, customers)
        if (spare := plan.spare_slot(p.start_group[start])) != UNROUTED:
            plan.homes[spare] = p.start_home[start]
            self.slots.append(spare)
            self.stops.append([p.visits + spare])
        node_of = {stop: node for node, stops in enumerate(self.stops) for stop in stops}
        self.rings = [
            list(dict.fromkeys(node_of[stop] for stop in (p.visits + slot, *plan.routes[slot])))
            for slot in self.slots
        ]
        slot_of = {n: slot for slot, ring in zip(self.slots, self.rings, strict=True) for n in ring}
        slots = [slot_of[node] for node in range(len(self.stops))]
        self._price_legs(plan, slots)
        self.weights: list[int] = p.narrow_demand[customers].tolist()
        self.weights += [0] * (len(slots) - self.customers)
        self.rooms = [self._room_without_customers(plan, route) for route in range(len(self.slots))]
        self.departures: dict[int, int] = {}  # from each depot's block
        if p.has("TIMED"):
            self.stretches = [self._fold(plan, node, slot) for node, slot in enumerate(slots)]

    def stops_of(self, ring: list[int]) -> list[int]:
        """The whole route."""
        stops = [stop for node in ring for stop in self.stops[node]]
        depot = stops.index(max(stops))
        return stops[depot + 1 :] + stops[:depot]

    def pays(self, routes: ArrayLike, costs: Ints) -> Ints:
        """What these routes pay, of costs that are the dearest type's."""
        if not self.p.has("RATES_DIFFER"):
            return costs
        return np.asarray(costs * self.p.tile_rate[self.p.slot_type[self.slots]][routes] >> 15)

    def _blocks(self, plan: RowPlan, customers: list[int]) -> list[list[int]]:
        """In the order of the customers that they follow."""
        blocks = []
        for visit in customers:
            slot = plan.slot_of[visit]
            ring = [*plan.routes[slot], int(self.p.visits + slot)]
            after = ring.index(visit) + 1
            is_inside, run = next(groupby(ring[after:] + ring[:after], customers.__contains__))
            if not is_inside:
                blocks.append(list(run))
        return blocks

    def _price_legs(self, plan: RowPlan, slots: list[int]) -> None:
        p, ends = self.p, list(zip(slots, self.stops, strict=True))
        origins = np.array([origin_of(plan, slot, stops[-1]) for slot, stops in ends])
        targets = np.array([target_of(plan, slot, stops[0]) for slot, stops in ends])
        costs, times = priced_legs(p, origins[:, None], targets)
        ways = np.minimum(costs[0], costs[:, 0])[: self.customers]
        radius = max(int(ways.max()), p.tile_least_radius)
        self.shift = (radius // (LONGEST_LEG // 2 + 1)).bit_length()
        is_block = np.arange(len(slots)) >= self.customers
        far_out, far_in = (
            is_block * np.maximum(way - radius, 0) for way in (costs[:, 0], costs[0])
        )
        for node, (slot, stops) in enumerate(ends):
            if stops == [p.visits + slot]:
                costs[node, node], times[node, node] = -p.tile_fixed_cost[p.slot_type[slot]], 0
        costs = costs - far_out[:, None] - far_in + (1 << self.shift >> 1) >> self.shift
        self.costs = np.clip(costs, -2 * LONGEST_LEG * np.outer(is_block, is_block), LONGEST_LEG)
        if p.has("TIMED"):
            self.times = narrow_time(p, times)

    def _room_without_customers(self, plan: RowPlan, route: int) -> int:
        p, slot = self.p, self.slots[route]
        room = (p.capacity[p.slot_type[slot]] - p.demand[plan.routes[slot]].sum()) // p.load_grain
        room = np.clip(room, -DEAREST_PENALTY, DEAREST_PENALTY)
        return int(room) + sum(self.weights[node] for node in self.rings[route])

    def _fold(self, plan: RowPlan, node: int, slot: int) -> Stretch:
        p, kind, stops = self.p, self.p.slot_type[slot], self.stops[node]
        if node < self.customers:
            return Stretch(*narrow_time(p, Stretch.of_visit(p, stops[0])).tolist())
        stretch, deadline = Stretch(0, NO_LIMIT, 0), None
        for nth, stop in enumerate(stops):
            driving = leg_between(plan, slot, stops[nth - 1], stop)[1] if nth else 0
            if stop < p.visits:
                stretch = stretch.then(driving, Stretch.of_visit(p, stop))
            else:
                deadline = stretch.then(driving, Stretch(0, int(p.tile_end[kind]), 0)).deadline
                stretch = Stretch(int(p.tile_start[kind]), int(p.tile_start[kind]), 0)
        if deadline is not None:
            self.departures[node] = int(narrow_time(p, stretch.ready + stretch.service))
            stretch = stretch._replace(deadline=deadline)
        return Stretch(*narrow_time(p, stretch).tolist())
