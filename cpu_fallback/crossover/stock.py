"""A plan as the links of a stock, and back."""

import numpy as np

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.tables import Tables

PREV, NEXT, SLOT, RANK, OPTION, HOME = range(6)


def links_of(plan: RowPlan) -> Ints:
    p = plan.p
    links = np.zeros((p.visits + p.slots, 6), np.int64)
    links[:, PREV] = links[:, NEXT] = np.arange(len(links))
    links[:, SLOT] = UNROUTED
    links[p.visits :, HOME] = np.maximum(p.type_home[p.slot_type], p.customers)
    for slot, route in enumerate(plan.routes):
        ring = [*route, p.visits + slot]
        links[ring, PREV], links[ring, NEXT] = np.roll(ring, 1), np.roll(ring, -1)
        links[ring, SLOT], links[ring, RANK] = slot, range(len(ring))
        if route:
            links[ring, OPTION] = [*plan.options[route], plan.exits[slot]]
            links[ring[-1], HOME] = plan.homes[slot]
    return links


def plan_of(p: Tables, links: Ints) -> RowPlan:
    visits, ends = np.split(links.astype(np.int64), [p.visits])
    routes: list[list[int]] = [[] for _ in ends]
    for visit in np.argsort(visits[:, RANK]).tolist():
        if visits[visit, SLOT] != UNROUTED:
            routes[visits[visit, SLOT]].append(visit)
    arrays = ends[:, HOME], ends[:, OPTION], visits[:, SLOT], visits[:, OPTION]
    return RowPlan(p, routes, *arrays, np.ones(p.slots, bool))
