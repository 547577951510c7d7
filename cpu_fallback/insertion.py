"""Finds the cheapest position for a visit, by pricing every candidate route whole."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from gpusolve.cpu_fallback.features.base import terms
from gpusolve.cpu_fallback.plan import UNROUTED, Plan
from gpusolve.cpu_fallback.pressure import pressure_prices
from gpusolve.cpu_fallback.pricing import price_routes
from gpusolve.cpu_fallback.totals import Totals
from gpusolve.problem.arithmetic import NEVER, VIOLATION, Ints, energy, overload, scores_of, times

MOST_GAPS = 192


class Position(NamedTuple):
    """Ties go to the least of these. `prev` is a visit, or from p.visits on a slot's start."""

    prev: int
    home: int
    slot: int
    stops_before: int


Floors: TypeAlias = list[tuple[Position, int]]  # a position may have several; the least counts


class Offer(NamedTuple):
    bid: int  # the price, but at least a floor
    position: Position
    option: int
    breaks_rule: bool
    price: int
    score: tuple[int, ...]
    duration: int
    least_driving: int


@dataclass
class Insertion:
    plan: Plan
    totals: Totals
    gaps: list[int]
    weight: int
    visit: int
    days: int
    options: list[int]
    blink: int
    exit: int
    offset: int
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
        return min(offers, default=None)

    def accept(self, offer: Offer) -> None:
        plan, totals, (_, home, slot, index) = self.plan, self.totals, offer.position
        if not plan.routes[slot]:
            plan.homes[slot], plan.exits[slot] = home, self.exit
        plan.routes[slot].insert(index, self.visit)
        plan.slot_of[self.visit], plan.options[self.visit] = slot, offer.option
        totals.scores[slot], totals.durations[slot] = offer.score, offer.duration
        totals.loads[slot] += plan.p.demand[self.visit]
        totals.sizes[slot] += 1
        totals.homes[slot] = home
        totals.least_driving[slot] = offer.least_driving
        if not plan.p.has("HAS_DAYS") or len(self.gaps) < MOST_GAPS:
            self.gaps.append(self.visit)
        for term in terms(plan.p):
            term.note(totals, slot, self.visit)

    def _position(self, slot: int, index: int) -> Position:
        plan = self.plan
        prev = plan.routes[slot][index - 1] if index else plan.p.visits + slot
        return Position(int(prev), int(plan.homes[slot]), int(slot), index)

    def _unblinked(self, slot: int, *indices: int) -> list[Position]:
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
            (Position(p.visits + slot, int(home), slot, 0), floor)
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

    def _raise_floors(self, floors: Ints, slots: Ints, options: Ints, after: Totals) -> Ints:
        """In a route in use, by a dearer team, and by the added driving in the quickest period."""
        p, totals = self.plan.p, self.totals
        used = totals.sizes[slots] > 0
        if p.has("HAS_TEAMS"):
            floors = floors + used * p.option_surcharge[self.visit * p.teams + options]
        if p.has("TIMES_LEGS") and p.has_floors:
            longer = np.maximum(after.least_driving - totals.least_driving[slots], 0)
            least = p.least_prices[self.visit] + times(
                longer, p.least_driving_rate[p.slot_type[slots]]
            )
            applies = used & (longer > 0) & (totals.scores[slots, VIOLATION] == 0)
            floors = np.where(applies, np.maximum(floors, least), floors)
        return floors

    def _price(self, floors: Floors, ceiling: int) -> list[Offer]:
        """The best offer among these positions, if one bids at most `ceiling`."""
        if not floors:
            return []
        plan, p, floor_at = self.plan, self.plan.p, dict(sorted(floors, reverse=True))
        candidates = [(at, option) for at in sorted(floor_at) for option in self.options]
        _, homes, slots, indices = np.array([at for at, _ in candidates]).T
        options = np.array([option for _, option in candidates])
        routes = [
            [
                *plan.routes[at.slot][: at.stops_before],
                self.visit,
                *plan.routes[at.slot][at.stops_before :],
            ]
            for at, _ in candidates
        ]
        batch = plan.batch_of(routes, slots)
        batch.homes = homes
        batch.exits[batch.sizes == 1] = self.exit
        batch.options[batch.starts + indices] = options
        after = price_routes(p, batch)
        changes = after.scores - self.totals.scores[slots]
        violations = self.totals.scores[slots, VIOLATION], after.scores[:, VIOLATION]
        changes += scores_of(tiebreak=pressure_prices(plan, slots, *violations))
        for term in terms(p):
            changes += term.quote(plan, self.totals, slots, self.visit, after)
        prices = energy(changes, self.weight)
        least = np.array([floor_at[at] for at, _ in candidates])
        bids = np.maximum(prices, self._raise_floors(least, slots, options, after))
        best = int(bids.argmin())
        offer = Offer(
            int(bids[best]),
            *candidates[best],
            breaks_rule=changes[best, VIOLATION] > 0,
            price=int(prices[best]),
            score=tuple(after.scores[best]),
            duration=int(after.durations[best]),
            least_driving=int(after.least_driving[best]),
        )
        return [offer] if offer.bid <= ceiling else []
