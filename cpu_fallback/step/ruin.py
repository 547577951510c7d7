"""Removes strings of neighbouring visits from nearby routes, and orders them for insertion."""

from itertools import pairwise
from typing import NamedTuple

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.route.pricing import route_score
from gpusolve.problem.arithmetic import VIOLATION
from gpusolve.problem.features import days as patterns
from gpusolve.problem.features.shipments import lead_of
from gpusolve.problem.pinning import fixed_stops, may_leave
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables
from gpusolve.problem.tuning import (
    EVERY_DAY_ODDS,
    FAR_RUIN_ODDS,
    FREE_PATTERN_ODDS,
    MOST_KEPT,
    MOST_RECALLED,
    MOST_STRINGS,
)

ANY_PATTERN = 0  # as the days of a customer with all its visits out


class Ruin(NamedTuple):
    queue: list[tuple[int, int]]  # each removed visit with the days on which it may go back
    gaps: list[int]  # the nodes after which visits were cut out


class Cuts(NamedTuple):
    """The same, before the removed visits are put in order."""

    removed: dict[int, int]
    gaps: list[int]

    def take_out(self, plan: RowPlan, string: list[int]) -> None:
        p, slot = plan.p, plan.slot_of[string[0]]
        arcs = pairwise([p.visits + slot, *plan.routes[slot]])
        self.gaps.extend(node for node, visit in arcs if visit in string and node not in string)
        for visit in string:
            free_days = int(p.free_days[visit]) if p.has("HAS_DAYS") else 0
            self.removed[visit] = plan.day_of(visit) | free_days
            plan.withdraw(visit)

    def lift_partners(self, plan: RowPlan) -> None:
        """The other end of each removed shipment goes too, and the pickup waits for both."""
        p = plan.p
        if not p.has("HAS_SHIPMENTS"):
            return
        partners = [v for v in p.partner[list(self.removed)].tolist() if plan.day_of(v)]
        for partner in partners:
            slot = plan.slot_of[partner]
            earlier = [p.visits + slot, *plan.routes[slot][: plan.routes[slot].index(partner)]]
            self.gaps.append(next(node for node in reversed(earlier) if node not in partners))
        for partner in partners:
            plan.withdraw(partner)
        for visit in list(self.removed):
            self.removed[lead_of(p, visit)] = self.removed.pop(visit)


def ruin(plan: RowPlan, random: Random, seed: int, mean_removed: int) -> Cuts:
    p = plan.p
    customer, home = int(p.customer[seed]), plan.slot_of[seed]
    cuts = Cuts(_recall_unserved(plan, random, customer), [])
    days, longest, is_broken = ~0, p.longest_string, False
    if home != UNROUTED:
        days, longest = plan.day_of(seed), min(longest, len(plan.routes[home]))
        is_broken = route_score(plan, home)[VIOLATION] > 0
    wanted = 1 + random.below(4 * mean_removed - 1 - longest) // (1 + longest)
    wanted = max(wanted, p.fewest_strings)
    elsewhere = customer
    if is_broken and random.one_in(FAR_RUIN_ODDS):
        elsewhere, wanted = random.below(p.customers), wanted + 1
    has_days = p.has("HAS_DAYS")
    if has_days and random.one_in(EVERY_DAY_ODDS):
        days = ~0

    anchors: dict[int, int] = {}
    for centre, most in ((customer, 1), (elsewhere, min(wanted, MOST_STRINGS))):
        for neighbour in plan.neighbours(centre):
            if len(anchors) >= most:
                break
            if (visit := plan.movable_visit_on(neighbour, days)) != UNROUTED:
                anchors.setdefault(plan.slot_of[visit], visit)
    is_lone = p.has("HAS_SHIPMENTS") and not p.has("HAS_PATTERNS") and len(anchors) == 1
    if is_lone and random.one_in(2):
        for visit in plan.neighbours(customer)[: 2 + random.below(mean_removed - 1)]:
            if plan.slot_of[visit] != UNROUTED and may_leave(p, visit):
                cuts.take_out(plan, [visit])
        return cuts
    for nth, (slot, anchor) in enumerate(anchors.items()):
        movable = plan.routes[slot][fixed_stops(p, slot) :]
        cuts.take_out(plan, _string(movable, anchor, longest, MOST_KEPT, random.fork(1 + nth)))
    if has_days and random.one_in(FREE_PATTERN_ODDS):
        _free_patterns(plan, cuts.removed)
    return cuts


def _recall_unserved(plan: RowPlan, random: Random, customer: int) -> dict[int, int]:
    """Those who are left out near a customer get another chance."""
    p = plan.p
    if not p.has("HAS_CHOICES"):
        return {}
    near = plan.neighbours(customer)[: 1 + random.below(min(MOST_RECALLED, p.neighbour_count))]
    unserved = (each for each in near if plan.is_optional(each) and not plan.day_of(each))
    return dict.fromkeys(unserved, ANY_PATTERN if p.has("HAS_DAYS") else 1)


def queue_removed(p: Tables, random: Random, cuts: Cuts) -> Ruin:
    removed, gaps = cuts
    ranking = p.ranking_odds[random.below(p.ranking_odds_count)]
    visits = list(removed)
    turns = random.fork(0).at(visits) if ranking < 0 else p.rankings[ranking * p.visits :][visits]
    queue = [(visit, removed[visit]) for _, visit in sorted(zip(turns, visits, strict=True))]
    return Ruin(queue, gaps)


def _free_patterns(plan: RowPlan, removed: dict[int, int]) -> None:
    """Those with a choice of days, or of being served, leave their other days and wait as one."""
    for customer in set(plan.p.customer[list(removed)].tolist()):
        visits = plan.visits_of(customer)
        choices = len(patterns.patterns_of(plan.p, customer))
        if plan.p.has("HAS_CHOICES"):
            choices = plan.p.choices[customer]
        if len(visits) > 1 and choices > 1:
            for visit in visits:
                removed.pop(visit, None)
                if plan.day_of(visit):
                    plan.withdraw(visit)
            removed[customer] = ANY_PATTERN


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
