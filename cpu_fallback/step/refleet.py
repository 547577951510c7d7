"""Pours whole routes into vehicles of another type."""

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.problem.randomness import Random


def refleet(plan: RowPlan, random: Random, seed: int) -> None:
    p, slot = plan.p, plan.slot_of[seed]
    kind = random.below(p.types)
    target = plan.spare_slot(p.slot_day[slot] * p.types + kind)
    if target == UNROUTED:
        return
    target = _pour(plan, slot, target)
    for neighbour in plan.neighbours(p.customer[seed])[1:]:
        visit = plan.visit_on(neighbour, plan.day_of(seed))
        if visit == UNROUTED or (slot := plan.slot_of[visit]) == target:
            continue
        if p.demand[plan.routes[slot] + plan.routes[target]].sum() <= p.capacity[kind]:
            _pour(plan, slot, target)


def _pour(plan: RowPlan, source: int, target: int) -> int:
    """To the end of `target`, and on into more vehicles of its type. Returns the last one."""
    p, kind = plan.p, plan.p.slot_type[target]
    for visit in plan.routes[source].copy():
        if plan.routes[target] and p.demand[[*plan.routes[target], visit]].sum() > p.capacity[kind]:
            if (spare := plan.spare_slot(p.slot_day[target] * p.types + kind)) == UNROUTED:
                break
            target = spare
        if not plan.routes[target]:
            plan.exits[target] = plan.exits[source]
            if plan.chooses_depot(target):
                plan.homes[target] = plan.homes[source]
        plan.remove(visit)
        plan.assign(target, [*plan.routes[target], visit])
    return target
