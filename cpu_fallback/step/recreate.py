"""Puts the removed visits back, each at its cheapest position."""

from dataclasses import dataclass

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.core.totals import Totals
from gpusolve.cpu_fallback.features.base import terms
from gpusolve.cpu_fallback.step.insertion import Insertion, Offer
from gpusolve.cpu_fallback.step.ruin import ANY_PATTERN, Ruin
from gpusolve.problem.arithmetic import NEVER
from gpusolve.problem.features.days import patterns_of, single_days
from gpusolve.problem.randomness import Random
from gpusolve.problem.tuning import CAUTIOUS_SHARE, EAGER_LEVELS, NEW_ROUTE_ODDS, WIDE_SEARCH_ODDS


@dataclass
class Recreation:
    """What the insertions of one step share."""

    plan: RowPlan
    totals: Totals
    gaps: list[int]
    weight: int
    random: Random
    allowance: int  # the most that the remaining insertions may cost, beyond their least prices
    opens_route: bool
    favourite_team: int
    eagerness: int  # an optional customer is served at a loss of so many quarters of its prize
    insists: bool = False  # It tries every position, and serves an optional customer at any loss.

    def put_back(self, visit: int, days: int) -> bool:
        plan, customer = self.plan, int(self.plan.p.customer[visit])
        is_out = days == ANY_PATTERN or len(plan.visits_of(customer)) == 1
        may_skip = not self.insists and is_out and plan.is_optional(customer)
        members = self._members(customer)
        most = self._prize(customer) // 4 * self.eagerness
        if self.opens_route or not may_skip:
            most = NEVER
        if days != ANY_PATTERN and not (is_out and len(members) > 1):
            return self._insert(visit, days, most) or (may_skip and self._ceiling >= 0)
        price = NEVER
        for member in members:
            own_price, own_days = self._estimate(member, price)
            if own_price < price:
                price, days, customer = own_price, own_days, member
        if price == NEVER or price > most:
            return may_skip and self._ceiling >= 0
        return all(map(self._insert, plan.visits_of(customer), single_days(days)))

    def _prize(self, customer: int) -> int:
        return int(self.plan.p.prize[customer]) if self.plan.p.has("HAS_CHOICES") else 0

    def _members(self, customer: int) -> list[int]:
        """The customer, and then the others of its group."""
        p, members = self.plan.p, [customer]
        while p.has("HAS_CHOICES") and p.next_member[members[-1]] != customer:
            members.append(int(p.next_member[members[-1]]))
        return members

    @property
    def _ceiling(self) -> int:
        return self.allowance if self.plan.p.has_floors and not self.insists else NEVER

    def prepare(self, visit: int, days: int) -> Insertion:
        p, random = self.plan.p, self.random
        draw = random.next()
        return Insertion(
            self.plan,
            self.totals,
            self.gaps,
            self.weight,
            visit,
            days,
            self._teams(visit),
            blink=draw & p.blink_mask,
            exit=random.below(p.exits) if p.exits > 1 and random.one_in(2) else 0,
            offset=draw * p.customers >> 32,
            reload=1 + random.below(p.reload_choices) if p.has("HAS_RELOADS") else 0,
            widely=(draw >> 12) % WIDE_SEARCH_ODDS == 0,
        )

    def _teams(self, visit: int) -> list[int]:
        p, favourite = self.plan.p, self.favourite_team
        if not p.has("HAS_TEAMS"):
            return [0]
        teams = p.option_team[visit * p.teams :][: p.options[visit]].tolist()
        return [teams.index(favourite)] if favourite in teams else list(range(len(teams)))

    def _seek(self, insertion: Insertion, most: int, alone: bool) -> Offer | None:
        most = min(self._ceiling, most)
        return (
            insertion.cheapest_anywhere(most) if self.insists else insertion.cheapest(most, alone)
        )

    def _insert(self, visit: int, days: int, most: int = NEVER) -> bool:
        plan, insertion = self.plan, self.prepare(visit, days)
        while offer := self._seek(insertion, most, self.opens_route):
            if not any(term.objects(plan, offer.position.slot, visit) for term in terms(plan.p)):
                self.allowance -= offer.price
                self.opens_route = False
                insertion.accept(offer)
                return True
        return False

    def _price_of(self, visit: int, days: int, most: int = NEVER) -> int:
        offer = self._seek(self.prepare(visit, days), most, False)
        return offer.price if offer else NEVER

    def _estimate(self, customer: int, most: int) -> tuple[int, int]:
        """What a customer would cost, on the days that offer it the least in all."""
        p, prize = self.plan.p, self._prize(customer)  # which is in the price of every day
        if not p.has("HAS_DAYS"):
            return self._price_of(customer, 1, most), 1
        days = single_days(int(p.possible_days[customer]))
        prices = {day: self._price_of(customer, day) for day in days}
        totals = {
            pattern: sum(prices[day] + prize for day in single_days(pattern)) - prize
            for pattern in patterns_of(p, customer)
            if NEVER not in map(prices.__getitem__, single_days(pattern))
        }
        best = min(totals, key=totals.__getitem__, default=0)
        return totals.get(best, NEVER), best


def recreate(
    plan: RowPlan, totals: Totals, weight: int, random: Random, ruin: Ruin, allowance: int
) -> bool:
    """False if it gave up because a visit had nowhere to go within what is left of `allowance`."""
    p = plan.p
    opens_route = random.one_in(NEW_ROUTE_ODDS)
    favourite_team = random.below(3 * p.teams) if p.teams > 1 else -1
    eagerness = (1 << random.below(EAGER_LEVELS)) // CAUTIOUS_SHARE if p.has("HAS_CHOICES") else 0
    allowance -= sum(int(p.least_prices[visit]) for visit, _ in ruin.queue)
    step = Recreation(
        plan, totals, ruin.gaps, weight, random, allowance, opens_route, favourite_team, eagerness
    )
    for visit, days in ruin.queue:
        step.allowance += int(p.least_prices[visit])
        if not step.put_back(visit, days):
            return False
    return True
