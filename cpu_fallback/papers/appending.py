"""Builds a plan from nothing, by adding stops at the ends of routes. Routes are priced whole."""

from collections.abc import Iterator

import numpy as np

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.core.totals import Totals
from gpusolve.cpu_fallback.features.base import terms
from gpusolve.cpu_fallback.route.pricing import price_routes, survey
from gpusolve.problem.arithmetic import VIOLATION


class Builder:
    def __init__(self, plan: RowPlan) -> None:
        """It empties `plan`. The vehicles keep their depots, and the visits their teams."""
        self.plan, self.p = plan, plan.p
        plan.routes = [[] for _ in plan.routes]
        plan.slot_of[:] = UNROUTED
        _, self.totals = survey(plan)

    def price_with(self, slot: int, visits: list[int]) -> Totals:
        """The route, if it ended with each of `visits`."""
        routes = [[*self.plan.routes[slot], visit] for visit in visits]
        return price_routes(self.p, self.plan.batch_of(routes, np.full(len(visits), slot)))

    def breaches(self, slot: int, visits: list[int]) -> Iterator[int]:
        """The violation that each of `visits` would add."""
        priced, slots = self.price_with(slot, visits), np.array([slot])
        changes = priced.scores - self.totals.scores[slot] * bool(self.plan.routes[slot])
        for nth, visit in enumerate(visits):
            after = Totals(*(values[nth : nth + 1] for values in vars(priced).values()))
            for term in terms(self.p):
                changes[nth] += term.quote(self.plan, self.totals, slots, visit, after)[0]
            yield max(int(changes[nth, VIOLATION]), 0)

    def breach(self, slot: int, visit: int) -> int:
        return next(self.breaches(slot, [visit]))

    def append(self, slot: int, visit: int) -> None:
        after = self.price_with(slot, [visit])
        self.plan.assign(slot, [*self.plan.routes[slot], visit])
        self.totals.put(slot, after, 0)
        for term in terms(self.p):
            term.note(self.totals, slot, visit)
