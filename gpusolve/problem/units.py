"""Whole-number units for one instance, as fine as they can be with no sum able to overflow."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpusolve.model.distances import travel_times
from gpusolve.model.quantities import TOLERANCE
from gpusolve.problem.arithmetic import BREACH, RATE_BITS
from gpusolve.problem.layout import Layout

AMOUNT_TICKS = 2.0**54  # no plan's total distance, time or load is more
COST_TICKS = 2.0**50  # less, to leave room for the price of infeasibility
NO_LIMIT = 2.0**58
_ROUNDING_TICKS = 256


@dataclass(frozen=True)
class Unit:
    scale: float  # ticks to one of the instance's units

    @classmethod
    def holding(cls, largest: float, ticks: float = AMOUNT_TICKS) -> Unit:
        """A power of two times 625 where there is room, which holds four decimals exactly."""
        room = ticks / (largest or 1.0)
        odd = 625 if room >= 10_000 else 1
        return cls(math.ldexp(odd, math.frexp(room / odd)[1] - 1))

    def ticks(self, values: ArrayLike) -> Any:
        return np.rint(np.clip(np.multiply(values, self.scale), -NO_LIMIT, NO_LIMIT)).astype(
            np.int64
        )

    def limit(self, values: ArrayLike) -> Any:
        """With the model's tolerance, less a reserve for the rounding of what is held to it."""
        allowed = TOLERANCE * self.scale
        return self.ticks(values) + int(min(max(allowed - _ROUNDING_TICKS, allowed / 2), NO_LIMIT))

    def rate(self, values: ArrayLike, per: Unit) -> Any:
        """What `times` takes to turn ticks of `per` into ticks of this unit."""
        factors = np.minimum(np.multiply(values, self.scale / per.scale), 7.0)
        return np.ldexp(factors, RATE_BITS).astype(np.uint64)

    def shift(self, typical: float) -> np.int32:
        """The shift that makes a typical amount of excess count as one broken rule."""
        return np.int32(max(0, math.frexp(typical * self.scale / BREACH / math.sqrt(2))[1]))


@dataclass(frozen=True)
class Units:
    distance: Unit
    travel: Unit  # of travel times before speed and traffic
    time: Unit
    load: Unit  # of the tightest kind
    kinds: tuple[Unit, ...]  # of each
    cost: Unit  # of the objective
    money: Unit  # of the term `cost`, whose weight it applies
    unit_rate: bool  # a tick of distance costs every type one tick

    @classmethod
    def choose(
        cls,
        layout: Layout,
        cost_bounds: Sequence[Callable[[Layout, float], float]],
        by_distance: bool,
    ) -> Units:
        """`cost_bounds` are the features' `largest_cost`. `by_distance` means no clock or rule."""
        instance, weights = layout.instance, layout.instance.objective
        legs = 2 * layout.visits
        length = legs * layout.longest_distance
        traffic = instance.traffic
        has_times = layout.has_travel_times
        matrices = [layout.by_profile(travel_times)] if has_times else []
        matrices += map(layout.reorder, (traffic and traffic.matrices) or ())
        travel = max([legs * float(m.max()) for m in matrices] + [length * (not has_times)])
        slowest = max(traffic.factors if traffic and traffic.factors else [1.0])
        driving = travel * slowest / float(layout.per_type("speed").min())
        hours, services = layout.hours, layout.longest_services
        waiting = hours.longest_waits[layout.customer_of_visit]
        horizon = driving + float(services.sum() + waiting.sum())
        pauses = hours.reload_times.max() + hours.longest_rest(float(services.max()))
        horizon += float(hours.starts.max() + layout.visits * pauses)

        distance_rates = weights.cost * layout.per_type("cost_per_distance")
        vehicle_costs = layout.visits * layout.per_type("fixed_cost")
        vehicle_costs += horizon * layout.per_type("cost_per_time")
        largest = float(length * distance_rates.max() + weights.cost * vehicle_costs.max())
        largest += weights.duration * horizon + weights.cost * float(layout.prizes.sum())
        largest += layout.visits * layout.pins.move_cost if layout.pins else 0.0
        largest += sum(bound(layout, horizon) for bound in cost_bounds)

        rate = float(distance_rates[0])
        unit_rate = by_distance and rate > 0 and bool((distance_rates == rate).all())
        if unit_rate:
            distance = Unit.holding(largest / rate, COST_TICKS)
            cost = Unit(distance.scale / rate)
        else:
            # With no travel-time matrix, distances double as travel times and share their unit.
            distance = Unit.holding(length if has_times else travel)
            cost = Unit.holding(largest, COST_TICKS)
        return cls(
            distance=distance,
            travel=Unit.holding(travel) if has_times else distance,
            time=Unit.holding(horizon),
            load=Unit.holding(float(layout.per_visit("demand").sum())),
            kinds=tuple(map(Unit.holding, layout.cargo.handled.sum(axis=1).tolist())),
            cost=cost,
            money=Unit(cost.scale * weights.cost),
            unit_rate=unit_rate,
        )
