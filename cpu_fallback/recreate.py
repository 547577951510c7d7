"""Puts removed visits back, each at its cheapest position, by pricing every candidate whole."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpusolve.cpu_fallback.arithmetic import NEVER, VIOLATION, energy, times
from gpusolve.cpu_fallback.batch import Totals
from gpusolve.cpu_fallback.plan import UNROUTED, Plan
from gpusolve.cpu_fallback.pricing import price_routes
from gpusolve.cpu_fallback.randomness import Random

WIDE_SEARCH_ODDS = 4
NEW_ROUTE_ODDS = 64


class Position(NamedTuple):
    """Ties go to the least of these. `prev` is a visit, or from p.visits on a slot's start."""

    prev: int
    home: int
    slot: int
    stops_before: int


class Offer(NamedTuple):
    bid: int  # the price, but at least a floor that grows with the distance to the neighbour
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
    weight: int
    visit: int
    days: int
    options: list[int]
    blink: int
    exit: int

    def cheapest(self, ceiling: int, alone: bool, widely: bool, offset: int) -> Offer | None:
        offers = []
        if not alone:
            offers = self._price(self._beside_neighbours(), ceiling)
            if offers and not offers[0].breaks_rule and not widely:
                return offers[0]
        farther = self._new_routes() + ([] if alone else self._route_ends(offset))
        offers += self._price(dict.fromkeys(farther, 0), ceiling)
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
        for term in plan.p.terms:
            term.note(totals, slot, self.visit)

    def _position(self, slot: int, index: int) -> Position:
        plan = self.plan
        prev = plan.routes[slot][index - 1] if index else plan.p.visits + slot
        return Position(int(prev), int(plan.homes[slot]), int(slot), index)

    def _unblinked(self, slot: int, *indices: int) -> list[Position]:
        positions = (self._position(slot, index) for index in indices)
        return [at for at in positions if at.prev & self.plan.p.blink_mask != self.blink]

    def _beside_neighbours(self) -> dict[Position, int]:
        """Each position with the rank of the nearest neighbour beside it."""
        plan = self.plan
        ranks: dict[Position, int] = {}
        near = plan.neighbours(plan.p.customer[self.visit])[1:]
        for rank, customer in enumerate(near[: plan.p.insertion_neighbours], 1):
            if (visit := plan.visit_on(customer, self.days)) != UNROUTED:
                slot = plan.slot_of[visit]
                index = plan.routes[slot].index(visit)
                for position in self._unblinked(slot, index, index + 1):
                    ranks.setdefault(position, rank)
        return ranks

    def _route_ends(self, offset: int) -> list[Position]:
        plan, p = self.plan, self.plan.p
        customers = ((offset + k * p.sample_stride) % p.customers for k in range(p.sampled_routes))
        visits = (plan.visit_on(customer, self.days) for customer in customers)
        slots = {plan.slot_of[visit] for visit in visits if visit != UNROUTED}
        return [at for slot in slots for at in self._unblinked(slot, 0, len(plan.routes[slot]))]

    def _new_routes(self) -> list[Position]:
        p = self.plan.p
        spares = {group: self.plan.spare_slot(group) for group in set(p.start_group.tolist())}
        return [
            Position(p.visits + slot, int(home), slot, 0)
            for slot, home in zip(map(spares.__getitem__, p.start_group), p.start_home, strict=True)
            if slot != UNROUTED and self.days >> int(p.slot_day[slot]) & 1
        ]

    def _price(self, ranks: dict[Position, int], ceiling: int) -> list[Offer]:
        """The best offer among these positions, if one bids at most `ceiling`."""
        if not ranks:
            return []
        plan, p = self.plan, self.plan.p
        candidates = [(at, option) for at in sorted(ranks) for option in self.options]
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
        for term in p.terms:
            changes += term.quote(plan, self.totals, slots, self.visit, after)
        prices = bids = energy(changes, self.weight)
        if p.prices_only_rise:
            row = p.least_arcs[p.customer[self.visit] * p.neighbour_count :]
            least_arcs = row[[ranks[at] for at, _ in candidates]] << p.arcs_shift
            bids = np.maximum(prices, times(least_arcs, p.floor_rate))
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
    queue: list[tuple[int, int]],
    allowance: int,
) -> bool:
    """False if it gave up because a visit had nowhere to go or the prices passed `allowance`."""
    p = plan.p
    opens_route = random.one_in(NEW_ROUTE_ODDS)
    favourite_team = random.below(3 * p.teams) if p.teams > 1 else -1
    for turn, (visit, days) in enumerate(queue):
        draw = random.next()
        exit_rank = random.below(p.exits) if p.exits > 1 and random.one_in(2) else 0
        options = _options(plan, visit, favourite_team)
        blink, offset = draw & p.blink_mask, draw * p.customers >> 32
        insertion = Insertion(plan, totals, weight, visit, days, options, blink, exit_rank)
        while True:
            widely = (draw >> 8) % WIDE_SEARCH_ODDS == 0
            ceiling = allowance if p.prices_only_rise else NEVER
            offer = insertion.cheapest(ceiling, opens_route and turn == 0, widely, offset)
            if offer is None:
                return False
            if not any(term.objects(plan, offer.position.slot, visit) for term in p.terms):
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
