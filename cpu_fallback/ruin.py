"""Removes strings of neighbouring visits from nearby routes, and orders them for insertion."""

from itertools import pairwise
from typing import NamedTuple

from gpusolve.cpu_fallback.plan import UNROUTED, Plan
from gpusolve.cpu_fallback.pricing import route_score
from gpusolve.problem.arithmetic import VIOLATION
from gpusolve.problem.features import days as patterns
from gpusolve.problem.randomness import Random

MOST_STRINGS = 32
FAR_RUIN_ODDS = 6


class Ruin(NamedTuple):
    queue: list[tuple[int, int]]  # each removed visit with the days on which it may go back
    gaps: list[int]  # the nodes after which visits were cut out


def ruin(plan: Plan, random: Random, seed: int, mean_removed: int) -> Ruin:
    p = plan.p
    customer, days = int(p.customer[seed]), plan.day_of(seed)
    longest = min(p.longest_string, len(plan.routes[plan.slot_of[seed]]))
    wanted = 1 + random.below(4 * mean_removed - 1 - longest) // (1 + longest)
    wanted = max(wanted, p.fewest_strings)
    elsewhere = customer
    if route_score(plan, plan.slot_of[seed])[VIOLATION] > 0 and random.one_in(FAR_RUIN_ODDS):
        elsewhere, wanted = random.below(p.customers), wanted + 1
    removed: dict[int, int] = {}
    choices = patterns.patterns_of(p, customer) if p.has("HAS_DAYS") else []
    if len(choices) > 1 and random.one_in(3):
        pattern = choices[random.below(len(choices))]
        days |= pattern
        visits = plan.visits_of(customer)
        for visit in filter(plan.day_of, visits):
            plan.remove(visit)
        removed.update(zip(visits, patterns.single_days(pattern), strict=False))

    anchors: dict[int, int] = {}
    for centre, most in ((customer, 1), (elsewhere, min(wanted, MOST_STRINGS))):
        for neighbour in plan.neighbours(centre):
            if len(anchors) < most and (visit := plan.visit_on(neighbour, days)) != UNROUTED:
                anchors.setdefault(plan.slot_of[visit], visit)
    gaps = []
    for nth, (slot, anchor) in enumerate(anchors.items()):
        string = _string(plan.routes[slot], anchor, longest, p.most_kept, random.fork(1 + nth))
        arcs = pairwise([p.visits + slot, *plan.routes[slot]])
        gaps += [node for node, visit in arcs if visit in string and node not in string]
        for visit in string:
            removed[visit] = plan.day_of(visit) | (int(p.free_days[visit]) if choices else 0)
            plan.remove(visit)

    ranking = p.ranking_odds[random.below(p.ranking_odds_count)]
    visits = list(removed)
    turns = random.fork(0).at(visits) if ranking < 0 else p.rankings[ranking * p.visits :][visits]
    queue = [(visit, removed[visit]) for _, visit in sorted(zip(turns, visits, strict=True))]
    return Ruin(queue, gaps)


def _string(
    route: list[int], anchor: int, longest: int, most_kept: int, random: Random
) -> list[int]:
    length = 1 + random.below(min(len(route), longest))
    kept = kept_from = 0
    if 1 < length < len(route) and not random.one_in(4):
        kept = 1 + random.below(min(len(route) - length, most_kept))
        kept_from = 1 + random.below(length - 1)
    span = length + kept
    first = min(max(route.index(anchor) - random.below(span), 0), len(route) - span)
    return route[first : first + kept_from] + route[first + kept_from + kept : first + span]
