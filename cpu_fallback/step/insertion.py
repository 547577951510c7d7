"""Finds the cheapest position for a visit, by pricing every candidate route whole."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress
from typing import NamedTuple, TypeAlias

import numpy as np

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.core.totals import Totals
from gpusolve.cpu_fallback.features.base import rules, terms
from gpusolve.cpu_fallback.plan.pressure import pressure_prices
from gpusolve.cpu_fallback.route.pricing import price_routes
from gpusolve.cpu_fallback.step.candidates import (
    Candidate,
    Details,
    InsertionPoint,
    batch_of,
    calls_at,
    with_deliveries,
)
from gpusolve.problem.arithmetic import (
    NEVER,
    VIOLATION,
    Ints,
    energy,
    overload,
    overrun,
    scores_of,
    times,
)
from gpusolve.problem.features.shipments import is_pickup
from gpusolve.problem.pinning import keeps_pins
from gpusolve.problem.tuning import MOST_VISITS_SCANNED

MOST_GAPS = 192


Floors: TypeAlias = list[
    tuple[InsertionPoint, int]
]  # a position may have several; the least counts


class Offer(NamedTuple):
    bid: int  # the price, but at least a floor
    position: InsertionPoint
    team: int
    breaks_rule: bool
    details: Details
    price: int
    candidate: Candidate
    priced: tuple[Totals, int]  # the routes that it was priced among, and which one it is

    def rank(self) -> tuple[int, InsertionPoint, int, bool, Details]:
        return self.bid, self.position, self.team, self.breaks_rule, self.details


@dataclass
class Insertion:
    plan: RowPlan
    totals: Totals
    gaps: list[int]
    weight: int
    visit: int
    days: int
    teams: list[int]
    blink: int
    exit: int
    offset: int
    reload: int
    widely: bool

    def cheapest(self, ceiling: int, alone: bool) -> Offer | None:
        offers = []
        if not alone:
            offers = self._price(self._in_gaps() + self._beside_neighbours(), ceiling)
            if offers and not offers[0].breaks_rule and not self.widely:
                return offers[0]
        offers += self._price(
            self._new_routes(alone) + ([] if alone else self._route_ends()), ceiling
        )
        return min(offers, key=Offer.rank, default=None)

    def cheapest_anywhere(self, ceiling: int) -> Offer | None:
        plan, p = self.plan, self.plan.p
        if p.visits > MOST_VISITS_SCANNED and (offer := self.cheapest(ceiling, False)):
            return offer
        used = [s for s in range(p.slots) if plan.routes[s] and self.days >> int(p.slot_day[s]) & 1]
        offers = self.cheapest_in(used, ceiling), *self._price(self._new_routes(False), ceiling)
        return min(filter(None, offers), key=Offer.rank, default=None)

    def cheapest_in(self, slots: list[int], ceiling: int) -> Offer | None:
        """Among all the positions of these routes."""
        routes = self.plan.routes
        everywhere = (self._position(s, at) for s in slots for at in range(len(routes[s]) + 1))
        return next(iter(self._price([(at, -NEVER) for at in everywhere], ceiling)), None)

    def accept(self, offer: Offer) -> None:
        plan, totals, (_, home, slot, _) = self.plan, self.totals, offer.position
        p, route = plan.p, offer.candidate.route
        if not plan.routes[slot]:
            plan.homes[slot], plan.exits[slot] = home, self.exit
        placed = [visit for visit in route if visit not in plan.routes[slot]]
        plan.assign(slot, route)
        plan.options[route] = offer.candidate.options
        totals.put(slot, *offer.priced)
        for visit in placed:
            if len(self.gaps) < MOST_GAPS or not (p.has("HAS_PATTERNS") or p.has("HAS_SHIPMENTS")):
                self.gaps.append(visit)
            for term in terms(p):
                term.note(totals, slot, visit)

    def _position(self, slot: int, index: int) -> InsertionPoint:
        plan = self.plan
        prev = plan.routes[slot][index - 1] if index else plan.p.visits + slot
        return InsertionPoint(int(prev), int(plan.homes[slot]), int(slot), index)

    def _unblinked(self, slot: int, *indices: int) -> list[InsertionPoint]:
        positions = (self._position(slot, index) for index in indices)
        return [at for at in positions if at.prev & self.plan.p.blink_mask != self.blink]

    def _least_detour(self, rank: int) -> int:
        """For the neighbour of this rank or, at rank 0, for a position beside a depot."""
        p = self.plan.p
        if not p.has_floors:
            return -NEVER
        entry = p.least_detours[p.customer[self.visit] * p.neighbour_count + rank]
        return int(p.least_prices[self.visit]) + (int(entry) << int(p.detour_shift))

    def _in_gaps(self) -> Floors:
        plan, p, positions = self.plan, self.plan.p, []
        for node in self.gaps:
            slot = node - p.visits if node >= p.visits else plan.slot_of[node]
            if slot != UNROUTED and plan.routes[slot] and self.days >> int(p.slot_day[slot]) & 1:
                index = 0 if node >= p.visits else plan.routes[slot].index(node) + 1
                positions += self._unblinked(slot, index)
        floor = int(p.least_prices[self.visit]) if p.has("HAS_TEAMS") and p.has_floors else -NEVER
        return [(at, floor) for at in positions]

    def _beside_neighbours(self) -> Floors:
        plan, floors = self.plan, []
        near = plan.neighbours(plan.p.customer[self.visit])[1:]
        for rank, customer in enumerate(near[: plan.p.insertion_neighbours], 1):
            if (visit := plan.visit_on(customer, self.days)) != UNROUTED:
                slot = plan.slot_of[visit]
                index = plan.routes[slot].index(visit)
                floor = self._least_detour(rank) + self._tolls[slot]
                floors += [(at, floor) for at in self._unblinked(slot, index, index + 1)]
        return floors

    def _route_ends(self) -> Floors:
        plan, p = self.plan, self.plan.p
        customers = (self.offset + np.arange(p.sampled_routes) * p.sample_stride) % p.customers
        visits = (plan.visit_on(customer, self.days) for customer in customers.tolist())
        return [
            (at, self._least_detour(0) + self._tolls[slot])
            for slot in {plan.slot_of[visit] for visit in visits if visit != UNROUTED}
            for at in self._unblinked(slot, 0, len(plan.routes[slot]))
        ]

    def _new_routes(self, alone: bool) -> Floors:
        p = self.plan.p
        spares = {group: self.plan.spare_slot(group) for group in set(p.start_group.tolist())}
        floor = -NEVER if p.idle_violation else self._least_detour(0)
        return [
            (InsertionPoint(p.visits + slot, int(home), slot, 0), floor)
            for slot, home in zip(map(spares.__getitem__, p.start_group), p.start_home, strict=True)
            if slot != UNROUTED and self.days >> int(p.slot_day[slot]) & 1
            if not alone or p.slot_type[slot] == self.blink % p.types
        ]

    @cached_property
    def _tolls(self) -> list[int]:
        """Per slot, the price of the overload that the visit adds."""
        p = self.plan.p
        excess = self.totals.loads - p.capacity[p.slot_type]
        after = overload(excess + p.demand[self.visit], p.load_shift)
        added = scores_of(violation=after - overload(excess, p.load_shift))
        tolls: list[int] = energy(added, self.weight).tolist()
        return tolls

    def _call_floors(self, floors: Ints, calls: list[Candidate]) -> Ints:
        """In a route in use, raised by a dearer team, and by what a pickup would add alone."""
        p, totals = self.plan.p, self.totals
        if not (p.has("HAS_TEAMS") or p.has("HAS_SHIPMENTS")):
            return floors
        slots, teams = np.array([(call.position.slot, call.team) for call in calls]).T
        used = totals.sizes[slots] > 0
        if p.has("HAS_TEAMS"):
            floors = floors + used * p.option_surcharge[self.visit * p.teams + teams]
        if not (is_pickup(p, self.visit) and p.has_floors):
            return floors
        alone = price_routes(p, batch_of(self.plan, calls, self.exit))
        detours = np.maximum(alone.distances - totals.distances[slots], 0)
        least = p.least_prices[self.visit] + times(detours, p.distance_rate[p.slot_type[slots]])
        if p.has("JOINS_EXACTLY") and not p.has("REDRIVES"):
            later = overrun(alone.overdue, p.time_shift) - overrun(
                totals.overdue[slots], p.time_shift
            )
            least += energy(scores_of(violation=np.maximum(later, 0)), self.weight)
        return np.where(used, np.maximum(floors, least), floors)

    def _carrying_floors(self, call: Candidate, floor: int, count: int) -> Ints:
        """For each of `count` deliveries, raised by the overload at the stops on the way there."""
        p, (_, _, slot, at), floors = self.plan.p, call.position, np.full(count, floor)
        if not p.has_floors or p.has("REDRIVES") or p.has("HAS_RELOADS"):
            return floors
        added = np.full(len(call.route), -self.totals.scores[slot, VIOLATION])
        added += sum(rule.carrying_violations(p.slot_type[slot], call.route) for rule in rules(p))
        added[at] = 0
        teams = p.options[p.partner[self.visit]] if p.has("HAS_TEAMS") else 1
        worst = np.maximum.accumulate(added[at:]).repeat(teams)[:count]
        least = p.least_prices[self.visit] + energy(scores_of(violation=worst), self.weight)
        return np.where(worst > 0, np.maximum(floors, least), floors)

    def _driving_floors(self, floors: Ints, slots: Ints, after: Totals) -> Ints:
        """In a feasible route, raised by the added driving in the quickest period."""
        p, totals = self.plan.p, self.totals
        if not (p.has("TIMES_LEGS") and p.has_floors):
            return floors
        longer = np.maximum(after.least_driving - totals.least_driving[slots], 0)
        least = p.least_prices[self.visit] + times(longer, p.least_driving_rate[p.slot_type[slots]])
        applies = (totals.sizes[slots] > 0) & (longer > 0) & (totals.scores[slots, VIOLATION] == 0)
        return np.where(applies, np.maximum(floors, least), floors)

    def _price(self, floors: Floors, ceiling: int) -> list[Offer]:
        """The best offer among these positions, if one bids at most `ceiling`."""
        if not floors:
            return []
        plan, p, floor_at = self.plan, self.plan.p, dict(sorted(floors, reverse=True))
        candidates = calls = list(calls_at(plan, floor_at, self.visit, self.teams, self.reload))
        least = self._call_floors(np.array([floor_at[call.position] for call in calls]), calls)
        if is_pickup(p, self.visit):
            ways = [list(with_deliveries(plan, call)) for call in calls]
            carrying = map(self._carrying_floors, calls, least, map(len, ways))
            candidates, least = list(chain(*ways)), np.concatenate(list(carrying))
        allowed = [keeps_pins(p, c.position.slot, c.route, c.options) for c in candidates]
        if not any(allowed):
            return []
        candidates, least = list(compress(candidates, allowed)), least[allowed]
        slots = np.array([each.position.slot for each in candidates])
        routes = batch_of(plan, candidates, self.exit)
        after = price_routes(p, routes)
        changes = after.scores - self.totals.scores[slots]
        violations = self.totals.scores[slots, VIOLATION], after.scores[:, VIOLATION]
        changes += scores_of(tiebreak=pressure_prices(plan, slots, *violations))
        for term in terms(p):
            changes += term.quote(plan, self.totals, slots, self.visit, after)
            if p.has("HAS_RELOADS"):
                changes += term.quote_reloading(plan, slots, routes)
        prices = energy(changes, self.weight)
        bids = np.maximum(prices, self._driving_floors(least, slots, after))

        def offer(nth: int) -> Offer:
            position, team, details, *_ = each = candidates[nth]
            breaks_rule, price = bool(changes[nth, VIOLATION] > 0), int(prices[nth])
            return Offer(
                int(bids[nth]), position, team, breaks_rule, details, price, each, (after, nth)
            )

        best = min(map(offer, np.flatnonzero(bids == bids.min()).tolist()), key=Offer.rank)
        return [best] if best.bid <= ceiling else []
