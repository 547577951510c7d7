"""Exchanges of two routes' tails, and reversals within one, among the customers of a tile."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.route.pricing import frees_vehicle_unduly, survey
from gpusolve.cpu_fallback.tiles.cut import choose_customers
from gpusolve.cpu_fallback.tiles.legs import leg_between, priced_legs, sides_of
from gpusolve.cpu_fallback.tiles.timing import clamp
from gpusolve.problem.arithmetic import NEVER, Ints, energy, overload, overrun, scores_of, times
from gpusolve.problem.moves import ODDS_TABLE
from gpusolve.problem.randomness import Dice, Random
from gpusolve.problem.tuning import EXCHANGE_NEIGHBOURS, EXCHANGES_DRAWN


class TailExchange(NamedTuple):
    """Makes an arc from `a` to `b`, once the route of either or neither is turned round."""

    a: int
    b: int
    turns_a: bool
    turns_b: bool
    threshold: int

    @classmethod
    def draw(
        cls, plan: RowPlan, customers: list[int], dice: Dice, temperature: int
    ) -> TailExchange:
        p, a = plan.p, customers[dice.below(len(customers))]
        b = plan.neighbours(a)[1 + dice.below(min(EXCHANGE_NEIGHBOURS, p.neighbour_count - 1))]
        way = dice.below(3 if p.may_turn else 1)
        threshold = int(times(temperature, p.exponential[dice.below(ODDS_TABLE)]))
        return cls(a, b, way == 1, way == 2, threshold)

    def routes(self, plan: RowPlan) -> list[list[int]]:
        """That of `a` as it would be, and then any other."""
        one, other = (plan.routes[plan.slot_of[each]] for each in (self.a, self.b))
        if one is other:
            first, end = sorted(one.index(each) + self.turns_b for each in (self.a, self.b))
            return [one[:first] + one[first:end][::-1] + one[end:]]
        one, other = one[:: -1 if self.turns_a else 1], other[:: -1 if self.turns_b else 1]
        cut, other_cut = one.index(self.a) + 1, other.index(self.b)
        return [one[:cut] + other[other_cut:], other[:other_cut] + one[cut:]]

    def estimate(self, plan: RowPlan, weight: int) -> int:
        """The change of the two legs, loads and delays. It is NEVER if nothing would change."""
        p, (a, b, turns_a, turns_b, _) = plan.p, self
        slots = plan.slot_of[[a, b]]
        after, before = sides_of(plan, a)[not turns_a], sides_of(plan, b)[turns_b]
        is_idle = slots[0] == slots[1] and (turns_a == turns_b or after == b or before == a)
        if is_idle or plan.homes[slots[0]] != plan.homes[slots[1]]:
            return NEVER
        joined, rejoined, *parted = (
            leg_between(plan, slots[0], *ends)
            for ends in ((a, b), (before, after), (a, after), (before, b))
        )
        cost = joined[0] + rejoined[0] - parted[0][0] - parted[1][0]
        if slots[0] == slots[1]:
            return cost
        if min(after, before) >= p.visits:
            cost -= int(p.fixed_cost[p.slot_type[slots[1]]])

        def overloads(routes: list[list[int]]) -> int:
            loads = np.array([p.demand[route].sum() for route in routes])
            return int(overload(loads - p.capacity[p.slot_type[slots]], p.load_shift).sum())

        violation = overloads(self.routes(plan)) - overloads([plan.routes[each] for each in slots])
        if p.has("HAS_WINDOWS"):
            late = (
                _leaving(plan, slots[0], a) + joined[1] - _latest(plan, slots[1], b),
                _leaving(plan, slots[1], before) + rejoined[1] - _latest(plan, slots[0], after),
            )
            violation += int(overrun(np.array(late), p.time_shift).sum())
        return int(energy(scores_of(cost, violation), weight))


def exchange_tails(
    plan: RowPlan, score: Ints, weight: int, centre: int, random: Random, temperature: int
) -> tuple[RowPlan, Ints] | None:
    """Of many exchanges around `centre`, try the one that is farthest within its threshold."""
    if not (customers := choose_customers(plan, centre)):
        return None
    heat = int(times(temperature, plan.p.local_heat[centre]))
    numbers = random.at(np.arange(EXCHANGES_DRAWN)).tolist()
    drawn = (TailExchange.draw(plan, customers, Dice(bits), heat) for bits in numbers)
    margins = {
        each: each.estimate(plan, weight) - each.threshold for each in drawn if each.b in customers
    }
    best = min(margins, key=margins.__getitem__, default=None)
    if best is None or margins[best] > 0:
        return None
    trial = plan.copy()
    for visit, route in zip((best.a, best.b), best.routes(plan), strict=False):
        trial.assign(plan.slot_of[visit], route)
    trial_score, _ = survey(trial)
    if frees_vehicle_unduly(plan.p, score, trial_score):
        return None
    return (trial, trial_score) if energy(trial_score - score, weight) <= best.threshold else None


def _driving(plan: RowPlan, slot: int) -> list[int]:
    """The time of the leg to each stop, and then of that to the route's end."""
    route = plan.routes[slot]
    ways: list[int] = priced_legs(plan.p, [plan.homes[slot], *route[:-1]], route)[1].tolist()
    return [*ways, leg_between(plan, slot, route[-1], plan.p.visits)[1]]


def _leaving(plan: RowPlan, slot: int, node: int) -> int:
    p, route = plan.p, plan.routes[slot]
    time = int(p.tile_start[p.slot_type[slot]])
    stops = route[: route.index(node) + 1] if node < p.visits else []
    for visit, way in zip(stops, _driving(plan, slot), strict=False):
        time = clamp(time + way, p.ready[visit], p.deadline[visit]) + p.service[visit]
    return time


def _latest(plan: RowPlan, slot: int, node: int) -> int:
    """The arrival after which a stop from `node` on would be late."""
    p, route = plan.p, plan.routes[slot]
    time = NEVER if p.has("READS_DURATION") else int(p.max_duration[p.slot_type[slot]])
    stops = route[route.index(node) :] if node < p.visits else []
    for visit, way in zip(stops[::-1], _driving(plan, slot)[::-1], strict=False):
        time = clamp(time - way - p.service[visit], p.ready[visit], p.deadline[visit])
    return time
