"""The best plan that a catalogue's routes can make, and a bound on any plan."""

import math
import time
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gpusolve.checking import check
from gpusolve.exact.catalogue import bits
from gpusolve.exact.loading import Loader
from gpusolve.exact.partition import Goal, Partition
from gpusolve.exact.program import Floats, Integers, MipResult
from gpusolve.model.plan import Plan

PROVEN_GAP = 1e-6
FIRST_COLUMNS = 500
# Steps allowed for one packing. The hasty pass shuns crowded floors, to have some plan early.
HASTY = 200
PACKING_EFFORTS = (HASTY, 2_000, 30_000, 500_000)
# Building a program and handing it to HiGHS cannot be interrupted, so time is left for it.
SECONDS_PER_VISIT = 1e-6


@dataclass
class ExactSearch:
    """After `run`, or Ctrl-C during it, `best` is the best plan found and no plan is below `bound`.

    A column is a route on a day. The relaxation gives each column a floor that any plan using it
    must reach, so the integer program needs only the columns whose floor is below the best plan.
    """

    loader: Loader
    goal: Goal
    deadline: float
    seed: int = 1
    best: Plan | None = None
    value: float = math.inf
    bound: float = 0.0
    history: list[tuple[float, float]] = field(default_factory=list)  # clock and value
    _rejected: list[Integers] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.catalogue = self.loader.catalogue
        self.instance = self.catalogue.instance
        self.routes, self.days = np.nonzero(bits(self.catalogue.days, self.instance.days))
        self._raise_bound(self.goal.value(self.catalogue.lower_bounds))

    @property
    def proven(self) -> bool:
        """Whether `best` is optimal or, if there is none, that no plan exists."""
        # An imbalance near 0 is known only to an absolute tolerance.
        slack = PROVEN_GAP / 10 * self.goal.weights.get("imbalance", 0.0)
        return self.bound + slack >= self.value * (1 - PROVEN_GAP)

    def run(self) -> None:
        floors, order = self._rank_columns()
        for effort in PACKING_EFFORTS:
            if self.proven or not self._improve(floors, order, effort):
                break

    def _raise_bound(self, bound: float) -> None:
        if self.catalogue.complete:
            self.bound = min(max(self.bound, bound), self.value)

    def _rank_columns(self) -> tuple[Floats, Integers]:
        """Each column's floor, and the columns within the goal's limits, most promising first."""
        duration, cost = self.catalogue.duration[self.routes], self.catalogue.cost[self.routes]
        alone = {"cost": cost, "duration": duration, "makespan": duration}
        within, floors = np.ones(len(cost), bool), np.zeros(len(cost))
        for term, values in alone.items():
            within &= values <= self.goal.limits.get(term, math.inf)
            floors += self.goal.weights.get(term, 0.0) * values
        columns = np.flatnonzero(within)
        outcome, unit = self._solve(columns, relaxed=True)
        if outcome.interrupted:
            raise KeyboardInterrupt
        self._raise_bound(outcome.bound * unit)
        if outcome.reduced_costs is None:
            # With nothing to go by, the short routes are the likeliest to make some plan.
            stops = np.bitwise_count(self.catalogue.members[self.routes[columns]])
            return floors, columns[np.lexsort((floors[columns], stops))]
        extra = np.maximum(0, outcome.reduced_costs[: len(columns)])
        floors[columns] = np.maximum(floors[columns], (outcome.bound + extra) * unit)
        return floors, columns[np.argsort(floors[columns], kind="stable")]

    def _improve(self, floors: Floats, order: Integers, effort: int) -> bool:
        """Widens the program until no column left out can help. Says whether more effort at
        packing might, because a route that was wanted had to be set aside undecided."""
        size = FIRST_COLUMNS
        doubtful = np.zeros(len(self.catalogue.members), bool)
        while not self.proven:
            if effort == HASTY and self.best is not None and doubtful.any():
                break
            useful = ~self.loader.overloaded[self.routes] & (floors < self.value)
            candidates = order[(useful & ~doubtful[self.routes])[order]]
            columns = candidates[:size]
            outcome, unit = self._solve(columns, relaxed=False)
            left_out = floors[candidates[size:]].min(initial=math.inf)
            set_aside = floors[useful & doubtful[self.routes]].min(initial=math.inf)
            self._raise_bound(min(outcome.bound * unit, left_out, set_aside))
            if outcome.interrupted:
                self.deadline = time.monotonic()
            refused = False
            for solution in reversed(outcome.solutions):
                chosen = columns[solution[: len(columns)] > 0.5]
                if self._loads(self.routes[chosen], effort, doubtful) and self._adopt(chosen):
                    break
                refused = True
            if outcome.interrupted:
                raise KeyboardInterrupt
            if not outcome.finished:
                return False
            if not refused:
                if left_out >= self.value:
                    break
                size *= 4
        return bool(doubtful.any())

    def _solve(self, columns: Integers, *, relaxed: bool) -> tuple[MipResult, float]:
        routes = self.routes[columns]
        visits = int(np.bitwise_count(self.catalogue.members[routes]).sum())
        # Half the time is kept from the relaxation, since a plan matters more than a bound.
        deadline = (time.monotonic() + self.deadline) / 2 if relaxed else self.deadline
        if time.monotonic() + visits * SECONDS_PER_VISIT > deadline:
            return MipResult(), 1.0
        partition = Partition(self.catalogue, self.goal, routes, self.days[columns])
        for together in self._rejected:
            if (present := np.isin(columns, together)).sum() == len(together):
                partition.forbid_plan(np.flatnonzero(present))
        cutoff = self.value / partition.unit * (1 - PROVEN_GAP / 100)
        outcome = partition.program.solve(deadline, relaxed=relaxed, cutoff=cutoff, seed=self.seed)
        return outcome, partition.unit

    def _loads(self, routes: Integers, effort: int, doubtful: NDArray[np.bool_]) -> bool:
        """Whether all the routes can be loaded. Those left undecided become `doubtful`."""
        loader = self.loader
        failed = [route for route in routes if not loader.try_loading(route, effort, self.deadline)]
        for route in failed:
            if effort == HASTY:
                doubtful |= loader.nearly_as_crowded(route)
            elif not loader.overloaded[route]:
                doubtful |= loader.at_least_as_full(route)
        return not failed

    def _adopt(self, chosen: Integers) -> bool:
        """Keeps the plan if it is the best so far. False means that it cannot be used."""
        chosen = chosen[np.argsort(self.days[chosen], kind="stable")]
        routes = (self.loader.loaded(self.routes[c], int(self.days[c]) + 1) for c in chosen)
        plan = check(self.instance, Plan(tuple(routes)))
        if not plan.feasible or not self.goal.allows(plan.terms):
            # HiGHS's tolerances are wider than the model's.
            self._rejected.append(chosen)
            return False
        if (value := self.goal.value(plan.terms)) < self.value:
            self.best, self.value = plan, value
            self.history.append((time.monotonic(), value))
        return True
