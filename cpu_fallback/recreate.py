"""Puts the removed visits back, each at its cheapest position."""

from dataclasses import dataclass

from gpusolve.cpu_fallback.features.base import terms
from gpusolve.cpu_fallback.insertion import Insertion
from gpusolve.cpu_fallback.plan import Plan
from gpusolve.cpu_fallback.ruin import ANY_PATTERN, Ruin
from gpusolve.cpu_fallback.totals import Totals
from gpusolve.problem.arithmetic import NEVER
from gpusolve.problem.features.days import patterns_of, single_days
from gpusolve.problem.randomness import Random

WIDE_SEARCH_ODDS = 8
NEW_ROUTE_ODDS = 128


@dataclass
class Recreation:
    """What the insertions of one step share."""

    plan: Plan
    totals: Totals
    gaps: list[int]
    weight: int
    random: Random
    allowance: int  # the most that the remaining insertions may cost, beyond their least prices
    opens_route: bool
    favourite_team: int

    def put_back(self, visit: int, days: int) -> bool:
        if days != ANY_PATTERN:
            return self._insert(visit, days)
        pattern = self._cheapest_pattern(visit)
        return bool(pattern) and all(
            map(self._insert, self.plan.visits_of(visit), single_days(pattern))
        )

    @property
    def _ceiling(self) -> int:
        return self.allowance if self.plan.p.has_floors else NEVER

    def _prepare(self, visit: int, days: int) -> Insertion:
        p, random = self.plan.p, self.random
        draw = random.next()
        return Insertion(
            self.plan,
            self.totals,
            self.gaps,
            self.weight,
            visit,
            days,
            self._options(visit),
            blink=draw & p.blink_mask,
            exit=random.below(p.exits) if p.exits > 1 and random.one_in(2) else 0,
            offset=draw * p.customers >> 32,
            widely=(draw >> 12) % WIDE_SEARCH_ODDS == 0,
        )

    def _options(self, visit: int) -> list[int]:
        p, favourite = self.plan.p, self.favourite_team
        if not p.has("HAS_TEAMS"):
            return [0]
        teams = p.option_team[visit * p.teams :][: p.options[visit]].tolist()
        return [teams.index(favourite)] if favourite in teams else list(range(len(teams)))

    def _insert(self, visit: int, days: int) -> bool:
        plan, insertion = self.plan, self._prepare(visit, days)
        while offer := insertion.cheapest(self._ceiling, self.opens_route):
            if not any(term.objects(plan, offer.position.slot, visit) for term in terms(plan.p)):
                self.allowance -= offer.price
                self.opens_route = False
                insertion.accept(offer)
                return True
        return False

    def _cheapest_pattern(self, customer: int) -> int:
        """The days that offer a customer the least in all, or none."""
        p, prices = self.plan.p, {}
        for day in single_days(int(p.possible_days[customer])):
            if offer := self._prepare(customer, day).cheapest(self._ceiling, False):
                prices[day] = offer.price
        totals = {
            pattern: sum(prices[day] for day in single_days(pattern))
            for pattern in patterns_of(p, customer)
            if prices.keys() >= set(single_days(pattern))
        }
        return min(totals, key=totals.__getitem__, default=0)


def recreate(
    plan: Plan, totals: Totals, weight: int, random: Random, ruin: Ruin, allowance: int
) -> bool:
    """False if it gave up because a visit had nowhere to go within what is left of `allowance`."""
    p = plan.p
    opens_route = random.one_in(NEW_ROUTE_ODDS)
    favourite_team = random.below(3 * p.teams) if p.teams > 1 else -1
    allowance -= sum(int(p.least_prices[visit]) for visit, _ in ruin.queue)
    step = Recreation(
        plan, totals, ruin.gaps, weight, random, allowance, opens_route, favourite_team
    )
    for visit, days in ruin.queue:
        step.allowance += int(p.least_prices[visit])
        if not step.put_back(visit, days):
            return False
    return True
