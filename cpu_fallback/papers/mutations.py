"""A repair, and two mutations that go by the map, which work on the rows listed in `chosen`."""

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.papers.dealing import deal
from gpusolve.cpu_fallback.papers.lots import listed_rows
from gpusolve.cpu_fallback.papers.neighbourhood import neighbour_on, put_after
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.keys import encode
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables


def deal_visits(rows: slice, p: Tables, keys: Ints, seed: int) -> None:
    for row in range(rows.start, rows.stop):
        deal(p, keys[row], Random(seed).fork(row))


def pull_nearest(listed: slice, p: Tables, keys: Ints, chosen: Ints, seed: int) -> None:
    for _, row in listed_rows(chosen, listed):
        plan, visit = RowPlan.of(p, keys[row]), Random(seed).fork(row).below(p.visits)
        if p.customers > 1 and plan.slot_of[visit] != UNROUTED:
            nearest = neighbour_on(plan, visit, 1, int(p.slot_day[plan.slot_of[visit]]))
            if nearest != UNROUTED:
                put_after(plan, nearest, visit)
        keys[row] = encode(p, plan.batch())


def move_outlier(listed: slice, p: Tables, keys: Ints, chosen: Ints, points: Ints) -> None:
    for _, row in listed_rows(chosen, listed):
        plan = RowPlan.of(p, keys[row])
        _move_outlier(plan, points.astype(int))
        keys[row] = encode(p, plan.batch())


def _move_outlier(plan: RowPlan, points: Ints) -> None:
    def gap(visit: int, point: Ints) -> int:
        return int(((points[visit] - point) ** 2).sum())

    routes = {slot: route for slot, route in enumerate(plan.routes) if route}
    centres = {slot: points[route].sum(axis=0) // len(route) for slot, route in routes.items()}
    _, outlier, own = max((gap(v, centres[slot]), v, slot) for slot in routes for v in routes[slot])
    days = plan.p.slot_day
    others = [slot for slot in routes if slot != own and days[slot] == days[own]]
    if others:
        route = routes[min(others, key=lambda slot: gap(outlier, centres[slot]))]
        put_after(plan, outlier, min(route, key=lambda stop: (gap(outlier, points[stop]), stop)))
