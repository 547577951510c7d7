"""Changes to whole routes, with which a step opens now and then."""

from enum import IntEnum

from gpusolve.cpu_fallback.plan import UNROUTED, Plan
from gpusolve.cpu_fallback.randomness import Random

CLOSE_NEIGHBOURS = 10


class Move(IntEnum):
    NONE = 0
    CROSS_ROUTES = 1
    SPLIT_ROUTE = 2
    CHANGE_VEHICLE = 3
    CHANGE_DEPOT = 4
    CHANGE_EXIT = 5
    SHAKE = 6


def make_move(plan: Plan, weight: int, random: Random, move: int, seed: int) -> None:
    p, slot = plan.p, int(plan.slot_of[seed])
    after_seed = plan.routes[slot].index(seed) + 1
    match move:
        case Move.CROSS_ROUTES:
            other = _nearby_visit(plan, random, seed, CLOSE_NEIGHBOURS)
            if other != UNROUTED:
                theirs = plan.slot_of[other]
                _swap_tails(plan, slot, after_seed, theirs, plan.routes[theirs].index(other))
        case Move.SPLIT_ROUTE | Move.CHANGE_VEHICLE:
            spare = plan.spare_slot(p.slot_day[slot] * p.types + random.below(p.types))
            other = _nearby_visit(plan, random, seed, p.neighbour_count)
            can_swap = move == Move.CHANGE_VEHICLE and other != UNROUTED
            if can_swap and (spare == UNROUTED or random.one_in(2)):
                _swap_vehicles(plan, slot, plan.slot_of[other])
            elif spare != UNROUTED:
                if _chooses_depot(plan, spare):
                    plan.homes[spare] = plan.homes[slot]
                plan.exits[spare] = plan.exits[slot]
                _swap_tails(plan, slot, after_seed if move == Move.SPLIT_ROUTE else 0, spare, 0)
        case Move.CHANGE_DEPOT if _chooses_depot(plan, slot):
            plan.rehome(slot, p.customers + random.below(p.depots))
        case Move.CHANGE_EXIT:
            plan.exits[slot] = random.below(p.exits)
        case Move.SHAKE:
            for term in p.terms:
                term.shake(plan, weight, random, seed)


def _chooses_depot(plan: Plan, slot: int) -> bool:
    return bool(plan.p.type_home[plan.p.slot_type[slot]] < 0)


def _nearby_visit(plan: Plan, random: Random, seed: int, reach: int) -> int:
    near = plan.neighbours(plan.p.customer[seed])[:reach]
    visit = plan.visit_on(near[random.below(len(near))], plan.day_of(seed))
    return visit if visit != UNROUTED and plan.slot_of[visit] != plan.slot_of[seed] else UNROUTED


def _swap_tails(plan: Plan, slot_a: int, cut_a: int, slot_b: int, cut_b: int) -> None:
    a, b = plan.routes[slot_a], plan.routes[slot_b]
    plan.assign(slot_a, a[:cut_a] + b[cut_b:])
    plan.assign(slot_b, b[:cut_b] + a[cut_a:])


def _swap_vehicles(plan: Plan, a: int, b: int) -> None:
    if _chooses_depot(plan, a) and _chooses_depot(plan, b):
        plan.homes[[a, b]] = plan.homes[[b, a]]
    plan.exits[[a, b]] = plan.exits[[b, a]]
    _swap_tails(plan, a, 0, b, 0)
