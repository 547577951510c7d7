"""The classic small moves. Each acts on a visit and a partner: a neighbour, or a route's start."""

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.problem.features.days import patterns_of, single_days
from gpusolve.problem.moves import MoveKind, Scope, SmallMove
from gpusolve.problem.randomness import Random


def make_small_move(plan: RowPlan, move: SmallMove, visit: int, rank: int, random: Random) -> bool:
    """The partner is the neighbour of this rank or, for 0, a route's start. False if void."""
    slot = int(plan.slot_of[visit])
    if slot == UNROUTED:
        return False
    if move.kind >= MoveKind.NEW_TEAM:
        return _change_choice(plan, move, visit, rank, random)

    # The partner's position is -1 for the start of its route.
    day, other_slot, there = int(plan.p.slot_day[slot]), slot, -1
    if rank:
        partner = neighbour_on(plan, visit, rank, day)
        if partner == UNROUTED:
            return False
        other_slot = int(plan.slot_of[partner])
        there = plan.routes[other_slot].index(partner)
    elif move.scope != Scope.WITHIN_ROUTE:
        other_slot = _any_slot(plan, random, day, plan.homes[slot])
    if not move.scope & (Scope.WITHIN_ROUTE if other_slot == slot else Scope.BETWEEN_ROUTES):
        return False

    own, other = plan.routes[slot], plan.routes[other_slot]
    here = own.index(visit)
    match move.kind:
        case MoveKind.SHIFT:
            return _shift_run(plan, move, own[here : here + move.length], other_slot, there)
        case MoveKind.REVERSE:
            return _reverse_between(own, move.before, *sorted((here, there)))
        case MoveKind.SWAP if there < 0:
            return False
        case MoveKind.SWAP:
            own[here], other[there] = other[there], own[here]
        case MoveKind.CROSS_TAILS:
            cut = max(there, 0)
            own, other = own[: here + 1] + other[cut:], other[:cut] + own[here + 1 :]
        case MoveKind.TRADE_VEHICLES:
            own, other = other, own
    plan.assign(slot, own)
    plan.assign(other_slot, other)
    return True


def neighbour_on(plan: RowPlan, visit: int, rank: int, day: int) -> int:
    """The visit's neighbour of this rank on a day, or UNROUTED."""
    return plan.visit_on(plan.neighbours(plan.p.customer[visit])[rank], 1 << day)


def put_after(plan: RowPlan, visit: int, prev: int) -> None:
    if plan.slot_of[visit] != UNROUTED:
        plan.remove(visit)
    slot = plan.slot_of[visit] = plan.slot_of[prev]
    plan.routes[slot].insert(plan.routes[slot].index(prev) + 1, visit)


def _any_slot(plan: RowPlan, random: Random, day: int, home: int) -> int:
    p = plan.p
    slot = int(day * p.vehicles + random.below(p.vehicles))
    depot = random.below(2 * p.depots)
    if not plan.routes[slot]:
        plan.exits[slot] = 0
        if p.type_home[p.slot_type[slot]] < 0:
            plan.homes[slot] = p.customers + depot if depot < p.depots else home
    return slot


def _shift_run(plan: RowPlan, move: SmallMove, run: list[int], slot: int, there: int) -> bool:
    route = plan.routes[slot]
    # Routes are rings, so before the start is after the last stop.
    cut = (there + 1 - move.before) % (len(route) + 1)
    prev = route[cut - 1] if cut else None
    if len(run) < move.length or prev in run or (there >= 0 and route[there] in run):
        return False
    for visit in run:
        plan.remove(visit)
    cut = 0 if prev is None else route.index(prev) + 1
    plan.assign(slot, route[:cut] + run + route[cut:])
    return True


def _reverse_between(route: list[int], before: int, early: int, late: int) -> bool:
    part = slice(early, late) if before and early >= 0 else slice(early + 1, late + 1)
    route[part] = reversed(route[part])
    return late - early > 1


def _change_choice(plan: RowPlan, move: SmallMove, visit: int, rank: int, random: Random) -> bool:
    p, slot = plan.p, int(plan.slot_of[visit])
    match move.kind:
        case MoveKind.NEW_DEPOT if p.type_home[p.slot_type[slot]] >= 0:
            return False
        case MoveKind.NEW_DEPOT:
            plan.rehome(slot, p.customers + random.below(p.depots))
        case MoveKind.NEW_EXIT:
            plan.exits[slot] = random.below(p.exits)
        case MoveKind.NEW_TEAM:
            team, route = random.below(p.teams), plan.routes[slot]
            for stop in route[route.index(visit) :][: move.length]:
                if team in (teams := teams_of(plan, stop)):
                    plan.options[stop] = teams.index(team)
        case MoveKind.NEW_PATTERN:
            _change_pattern(plan, random, p.customer[visit], rank, plan.homes[slot])
    return True


def teams_of(plan: RowPlan, visit: int) -> list[int]:
    """The team of each of a visit's options."""
    teams: list[int] = plan.p.option_team[visit * plan.p.teams :][: plan.p.options[visit]].tolist()
    return teams


def _change_pattern(plan: RowPlan, random: Random, customer: int, rank: int, home: int) -> None:
    patterns, visits = patterns_of(plan.p, customer), plan.visits_of(customer)
    days = dict(zip(visits, single_days(patterns[random.below(len(patterns))]), strict=False))
    for visit in visits:
        if plan.day_of(visit) not in (0, days.get(visit)):
            plan.remove(visit)
    for visit, mask in days.items():
        if plan.day_of(visit):
            continue
        day = mask.bit_length() - 1
        prev = neighbour_on(plan, visit, rank, day) if rank else UNROUTED
        if prev == UNROUTED:
            slot = _any_slot(plan, random, day, home)
            plan.assign(slot, [visit, *plan.routes[slot]])
        else:
            put_after(plan, visit, prev)
        if plan.p.has("HAS_TEAMS"):
            plan.options[visit] = random.below(plan.p.options[visit])
