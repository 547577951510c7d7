"""Puts removed visits back, each at its cheapest position, by pricing every candidate whole."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpusolve.cpu_fallback.features.base import terms
from gpusolve.cpu_fallback.plan import UNROUTED, Plan
from gpusolve.cpu_fallback.pricing import price_routes
from gpusolve.cpu_fallback.ruin import Ruin
from gpusolve.cpu_fallback.totals import Totals
from gpusolve.problem.arithmetic import NEVER, VIOLATION, Ints, energy, overload, scores_of
from gpusolve.problem.randomness import Random

WIDE_SEARCH_ODDS = 8
NEW_ROUTE_ODDS = 128


class Position(NamedTuple):
    """Ties go to the least of these. `prev` is a visit, or from p.visits on a slot's start."""

    prev: int
    home: int
    slot: int
    stops_before: int


class Offer(NamedTuple):
    bid: int  # the price, but at least a floor
    position: Position
    option: int
    breaks_rule: bool
    price: int
    score: tuple[int, ...]
    duration: int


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

    def cheapest(self, ceiling: int, alone: bool, widely: bool, offset: int) -> Offer | None:
        offers = []
        if not alone:
            offers = self._price(self._beside_neighbours() | self._in_gaps(), ceiling)
            if offers and not offers[0].breaks_rule and not widely:
                return offers[0]
        farther = self._new_routes(alone) + ([] if alone else self._route_ends(offset))
        offers += self._price(dict.fromkeys(farther, self._least_detour(0)), ceiling)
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
        entry = p.least_detours[p.customer[self.visit] * p.neighbour_count + rank]
        return int(entry) << p.detour_shift if p.has_floors else -NEVER

    def _in_gaps(self) -> dict[Position, int]:
        """Each position with its least detour, which here sets no floor."""
        plan, p, positions = self.plan, self.plan.p, []
        for node in self.gaps:
            slot = node - p.visits if node >= p.visits else plan.slot_of[node]
            if plan.routes[slot] and self.days >> int(p.slot_day[slot]) & 1:
                index = 0 if node >= p.visits else plan.routes[slot].index(node) + 1
                positions += self._unblinked(slot, index)
        return dict.fromkeys(positions, -NEVER)

    def _beside_neighbours(self) -> dict[Position, int]:
        plan = self.plan
        detours: dict[Position, int] = {}
        near = plan.neighbours(plan.p.customer[self.visit])[1:]
        for rank, customer in enumerate(near[: plan.p.insertion_neighbours], 1):
            if (visit := plan.visit_on(customer, self.days)) != UNROUTED:
                slot = plan.slot_of[visit]
                index = plan.routes[slot].index(visit)
                for position in self._unblinked(slot, index, index + 1):
                    detours.setdefault(position, self._least_detour(rank))
        return detours

    def _route_ends(self, offset: int) -> list[Position]:
        plan, p = self.plan, self.plan.p
        customers = ((offset + k * p.sample_stride) % p.customers for k in range(p.sampled_routes))
        visits = (plan.visit_on(customer, self.days) for customer in customers)
        slots = {plan.slot_of[visit] for visit in visits if visit != UNROUTED}
        return [at for slot in slots for at in self._unblinked(slot, 0, len(plan.routes[slot]))]

    def _new_routes(self, alone: bool) -> list[Position]:
        p = self.plan.p
        spares = {group: self.plan.spare_slot(group) for group in set(p.start_group.tolist())}
        return [
            Position(p.visits + slot, int(home), slot, 0)
            for slot, home in zip(map(spares.__getitem__, p.start_group), p.start_home, strict=True)
            if slot != UNROUTED and self.days >> int(p.slot_day[slot]) & 1
            if not alone or p.slot_type[slot] == self.blink % p.types
        ]

    def _tolls(self, slots: Ints) -> Ints:
        """The price of the overload that the visit adds to each route in use."""
        p = self.plan.p
        excess = self.totals.loads[slots] - p.capacity[p.slot_type[slots]]
        after = overload(excess + p.demand[self.visit], p.load_shift)
        added = (after - overload(excess, p.load_shift)) * (self.totals.sizes[slots] > 0)
        return energy(scores_of(violation=added), self.weight)

    def _price(self, detours: dict[Position, int], ceiling: int) -> list[Offer]:
        """The best offer among these positions, if one bids at most `ceiling`."""
        if not detours:
            return []
        plan, p = self.plan, self.plan.p
        candidates = [(at, option) for at in sorted(detours) for option in self.options]
        _, homes, slots, indices = np.array([at for at, _ in candidates]).T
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
        batch.options[batch.starts + indices] = [option for _, option in candidates]
        after = price_routes(p, batch)
        changes = after.scores - self.totals.scores[slots]
        for term in terms(p):
            changes += term.quote(plan, self.totals, slots, self.visit, after)
        prices = energy(changes, self.weight)
        floors = np.array([detours[at] for at, _ in candidates]) + self._tolls(slots)
        bids = np.maximum(prices, floors)
        best = int(bids.argmin())
        outcome = tuple(after.scores[best]), int(after.durations[best])
        broken = changes[best, VIOLATION] > 0
        offer = Offer(int(bids[best]), *candidates[best], broken, int(prices[best]), *outcome)
        return [offer] if offer.bid <= ceiling else []


def recreate(
    plan: Plan,
    totals: Totals,
    weight: int,
    random: Random,
    ruin: Ruin,
    allowance: int,
) -> bool:
    """False if it gave up because a visit had nowhere to go or the prices passed `allowance`."""
    p = plan.p
    opens_route = random.one_in(NEW_ROUTE_ODDS)
    favourite_team = random.below(3 * p.teams) if p.teams > 1 else -1
    for turn, (visit, days) in enumerate(ruin.queue):
        draw = random.next()
        exit_rank = random.below(p.exits) if p.exits > 1 and random.one_in(2) else 0
        options = _options(plan, visit, favourite_team)
        blink, offset = draw & p.blink_mask, draw * p.customers >> 32
        insertion = Insertion(
            plan, totals, ruin.gaps, weight, visit, days, options, blink, exit_rank
        )
        while True:
            widely = (draw >> 12) % WIDE_SEARCH_ODDS == 0
            ceiling = allowance if p.prices_only_rise else NEVER
            offer = insertion.cheapest(ceiling, opens_route and turn == 0, widely, offset)
            if offer is None:
                return False
            if not any(term.objects(plan, offer.position.slot, visit) for term in terms(p)):
                break
        allowance -= offer.price
        insertion.accept(offer)
    return True


def _options(plan: Plan, visit: int, favourite_team: int) -> list[int]:
    p = plan.p
    if not p.has("HAS_TEAMS"):
        return [0]
    teams = p.option_team[visit * p.teams :][: p.options[visit]].tolist()
    return [teams.index(favourite_team)] if favourite_team in teams else list(range(len(teams)))
