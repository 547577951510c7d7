"""The two numbers that steer improvement: the temperature, and the price of infeasibility."""

import math

import numpy as np
from msgspec import Struct

from gpusolve.backends import Array
from gpusolve.model.quantities import Matrix
from gpusolve.problem.arithmetic import BREACH, Ints
from gpusolve.problem.dear_vehicles import has_dear_vehicles
from gpusolve.problem.layout import Layout
from gpusolve.problem.problem import Problem
from gpusolve.problem.state import GENTLE_RISE, HEAVIEST_WEIGHT, LEAP, Price
from gpusolve.search.run import Run

OF_IMPROVEMENT, OF_OWN_MOVES = range(2)  # a run's prices
FEASIBLE_SHARE = 0.45
_VISITS_WITH_TIME_TO_RISE, _DEAREST_START, _CHEAPEST_START = 1000, 100, 10
_HELD_START, _HELD_SHARE, _HELD_RISE, _HELD_FALL = 2, 0.2, 1.6, 1 / 1.2
_MOST_ASTRAY, _HELD_MARGIN = 8, 3
_SAMPLED_CUSTOMERS = 2000
_WIDEST_SPREAD = 8


def typical_cost(problem: Problem) -> float:
    """In ticks, what moving a visit a short way tends to change: the unit of temperature."""
    layout, instance = problem.layout, problem.instance
    weights, (length, time) = instance.objective, layout.typical_leg
    spread = window_spread(layout)
    length, time = length * spread, time * spread
    routes = min(layout.fleet.slots, layout.visits)
    wages = layout.per_type("cost_per_time") + layout.per_type("cost_per_duration")
    per_leg = length * layout.per_type("cost_per_distance") + time * wages
    cost = weights.cost * float(per_leg.mean()) + weights.duration * time
    cost += weights.makespan * 4 * time / math.sqrt(routes)
    if weights.imbalance:
        share = (layout.cargo.handled.mean(axis=1) / layout.cargo.capacities.mean(axis=1)).max()
        cost += weights.imbalance * float(share) / routes / 4
    late = layout.per_visit("late_cost")[np.isfinite(layout.per_visit("due"))]
    cost += (
        weights.cost
        * float(late.sum())
        / layout.visits
        * (time + layout.longest_services.mean())
        * 0.25
    )
    if instance.rules:
        cost += weights.cost * layout.rule_sizes.usual_change
    # Huge skip or fixed costs leave a leg few ticks, and a floor would then be far too hot.
    is_dwarfed = layout.has_choices or has_dear_vehicles(layout)
    return max(cost * problem.units.cost.scale, 1.0 if cost and is_dwarfed else 2.0**20)


def window_spread(layout: Layout) -> float:
    """How many times farther apart customers are, if waiting and lateness count as driving."""
    ready, deadline, service = map(layout.per_visit, ("ready", "deadline", "service"))
    length, time = layout.typical_leg
    sample = layout.neighbours[:: 1 + len(layout.customers) // _SAMPLED_CUSTOMERS]
    own, near = sample[:, :1], sample[:, 1:]
    if not (length and near.size and np.isfinite(deadline).any()):
        return 1.0
    driving = layout.distances(own, near) * time / length

    def apart(first: Ints, second: Ints) -> Matrix:
        delay = service[first] + driving
        waiting = np.maximum(ready[second] - deadline[first] - delay, 0)
        lateness = np.maximum(ready[first] + delay - deadline[second], 0)
        return np.asarray(driving + waiting + lateness)

    nearest = np.sort(np.minimum(apart(own, near), apart(near, own)))[:, :5]
    return float(np.clip(nearest.mean() / (time or 1.0), 1, _WIDEST_SPREAD))


class PenaltyWeight:
    """A price of infeasibility in a run's state. `adapt_price` in steering.cu moves it."""

    def __init__(
        self,
        run: Run,
        which: int,
        typical: float,
        wanted_share: float = FEASIBLE_SHARE,
        top_prize: float = 0,
    ) -> None:
        self._steering, self._which = run.steering, which
        self.price = price = run.state.prices[which]
        price.wanted_share, price.outbidding = wanted_share, top_prize / BREACH
        price.value = price.usual = max(10.0 * float(typical) / BREACH, 1.0)
        self.ticks = run.steering.live(price, "ticks")

    def start_dearer(self, visits: int) -> None:
        """For an infeasible first plan. A large instance has few generations in which to rise."""
        with self._steering.changing():
            price = self.price
            dearer = price.value * min(visits**2 / _VISITS_WITH_TIME_TO_RISE**2, _DEAREST_START)
            price.value = max(price.value, min(dearer, HEAVIEST_WEIGHT / LEAP))

    def start_cheaper(self) -> None:
        """For a small feasible plan, whose routes may then merge while it is hot."""
        with self._steering.changing():
            self.price.value = max(self.price.value / _CHEAPEST_START, 1.0)

    def adapt(self, counts: Array, tries: int, chains: int = 1, stride: int = 1) -> None:
        """`counts` has a word for each chain: how many tries were feasible. They are cleared."""
        self._steering.launch(
            "adapt_price",
            which=self._which,
            counts=counts,
            chains=chains,
            stride=stride,
            tries=tries,
        )


class HeldWeight(Struct):
    """Steers the price while a search holds the fewest vehicles. A broken rule is then hard to
    mend, so the price rises steeply, and stays above any at which the search has got lost."""

    last_feasible: float  # the price when some step last began from a feasible plan
    floor: float = 1.0
    astray: int = 0  # generations since then
    has_returned: bool = False  # in the last generation

    @classmethod
    def starting(cls, penalty: Price) -> "HeldWeight":
        penalty.value, penalty.stuck = _HELD_START * penalty.usual, False
        return cls(penalty.value)

    @property
    def is_lost(self) -> bool:
        return self.astray >= _MOST_ASTRAY

    def adapt(self, penalty: Price, feasible_share: float) -> None:
        self.has_returned = bool(self.astray and feasible_share)
        self.astray = 0 if feasible_share else self.astray + 1
        factor = _HELD_RISE
        if feasible_share:
            self.last_feasible = penalty.value
            factor = _HELD_FALL if feasible_share > _HELD_SHARE else GENTLE_RISE
        penalty.value = min(max(penalty.value * factor, self.floor), HEAVIEST_WEIGHT)

    def fall_back(self, penalty: Price) -> None:
        """For a search that goes on from an earlier feasible plan."""
        penalty.value = self.floor = min(_HELD_MARGIN * self.last_feasible, HEAVIEST_WEIGHT)
        self.last_feasible, self.astray, self.has_returned = self.floor, 0, False
