"""Changes to whole routes, with which a step opens now and then."""

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.features.base import terms
from gpusolve.cpu_fallback.route.pricing import survey
from gpusolve.cpu_fallback.step.refleet import refleet
from gpusolve.cpu_fallback.step.runs import move_run
from gpusolve.problem.moves import Move
from gpusolve.problem.randomness import Random
from gpusolve.problem.tuning import CLOSE_NEIGHBOURS


def make_move(plan: RowPlan, weight: int, random: Random, move: int, seed: int) -> None:
    p, slot = plan.p, int(plan.slot_of[seed])
    after_seed = plan.routes[slot].index(seed) + 1
    match move:
        case Move.CROSS_ROUTES | Move.TURN:
            other = _nearby_visit(plan, random, seed, CLOSE_NEIGHBOURS)
            if other not in (UNROUTED, seed):
                _connect(plan, random, seed, other, move == Move.TURN)
        case Move.SPLIT_ROUTE | Move.CHANGE_VEHICLE:
            spare = plan.spare_slot(p.slot_day[slot] * p.types + random.below(p.types))
            other = _nearby_visit(plan, random, seed, p.neighbour_count)
            apart = other != UNROUTED and plan.slot_of[other] != slot
            if move == Move.CHANGE_VEHICLE and apart and (spare == UNROUTED or random.one_in(2)):
                _swap_vehicles(plan, slot, plan.slot_of[other])
            elif spare != UNROUTED:
                if plan.chooses_depot(spare):
                    plan.homes[spare] = plan.homes[slot]
                plan.exits[spare] = plan.exits[slot]
                plan.swap_tails(slot, after_seed if move == Move.SPLIT_ROUTE else 0, spare, 0)
        case Move.CHANGE_DEPOT if plan.chooses_depot(slot):
            plan.rehome(slot, p.customers + random.below(p.depots))
        case Move.CHANGE_EXIT:
            plan.exits[slot] = random.below(p.exits)
        case Move.MOVE_RUN:
            move_run(plan, random, seed)
        case Move.SHAKE if p.has("HAS_FLEET_CHOICE") and not (p.opens_depots and random.one_in(2)):
            refleet(plan, random, seed)
        case Move.SHAKE:
            _, totals = survey(plan)
            for term in terms(p):
                term.shake(plan, totals, weight, random, seed)


def _nearby_visit(plan: RowPlan, random: Random, seed: int, reach: int) -> int:
    near = plan.neighbours(plan.p.customer[seed])[:reach]
    return plan.visit_on(near[random.below(len(near))], plan.day_of(seed))


def _connect(plan: RowPlan, random: Random, seed: int, other: int, turns: bool) -> None:
    own, theirs = plan.slot_of[[seed, other]]
    route = plan.routes[own]
    if own != theirs:
        if turns:
            plan.routes[own if random.one_in(2) else theirs].reverse()
        plan.swap_tails(own, route.index(seed) + 1, theirs, plan.routes[theirs].index(other))
    elif turns:
        start, end = sorted((route.index(seed) + 1, route.index(other) + 1))
        route[start:end] = route[start:end][::-1]


def _swap_vehicles(plan: RowPlan, a: int, b: int) -> None:
    if plan.chooses_depot(a) and plan.chooses_depot(b):
        plan.homes[[a, b]] = plan.homes[[b, a]]
    plan.exits[[a, b]] = plan.exits[[b, a]]
    plan.swap_tails(a, 0, b, 0)
