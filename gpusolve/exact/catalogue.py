"""The routes that an optimal plan may need, as columns of numbers."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gpusolve.exact.orders import orders
from gpusolve.exact.program import Floats, Integers
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer
from gpusolve.model.plan import Route, Stop

DEPOT = -1  # the step before a route's first
NOWHERE = -1  # the end of an open route


def bits(masks: Integers, count: int) -> NDArray[np.uint8]:
    """A row of `count` zeros and ones for each mask, lowest bit first."""
    octets = masks.astype("<i8").view(np.uint8).reshape(-1, 8)
    return np.unpackbits(octets, axis=1, count=count, bitorder="little")


def patterns(instance: Instance, customer: Customer) -> tuple[tuple[int, ...], ...]:
    return customer.patterns or tuple((day,) for day in range(1, instance.days + 1))


@dataclass(frozen=True)
class Catalogue:
    """One entry for each route. All obey the rules of a single route, except perhaps loading."""

    instance: Instance
    complete: bool  # False if the longer routes were not reached in time
    steps: Integers  # rows of (previous step, customer, team), shared by routes that start alike
    vehicle: Integers
    depot: Integers
    end: Integers  # an index into the instance's places
    last_step: Integers
    members: Integers  # a bit for each customer
    days: Integers  # a bit for each day on which all the members may be visited
    demand: Floats  # a column for each kind of load
    use: Floats  # load / capacity
    cost: Floats  # without the depot's opening cost
    duration: Floats
    departure: Floats

    def route(self, index: int, day: int) -> Route:
        instance = self.instance
        stops, step = [], self.last_step[index]
        while step != DEPOT:
            step, customer, team = self.steps[step]
            team_id = instance.teams[team].id if instance.teams else None
            stops.append(Stop(instance.customers[customer].id, team_id))
        return Route(
            instance.vehicles[self.vehicle[index]].id,
            instance.depots[self.depot[index]].id,
            None if self.end[index] == NOWHERE else instance.places[self.end[index]].id,
            tuple(reversed(stops)),
            day,
            departure=float(self.departure[index]),
        )

    @cached_property
    def lower_bounds(self) -> dict[str, float]:
        """For each term, what the most awkward order's best route alone comes to."""
        opening = np.array([depot.opening_cost for depot in self.instance.depots])
        whole_cost = self.cost + opening[self.depot]
        cost = duration = 0.0
        for order in orders(self.instance):
            if (serves := self.members & order.members != 0).any():
                cost = max(cost, min(order.skip_cost, float(whole_cost[serves].min())))
                if order.skip_cost == math.inf:
                    duration = max(duration, float(self.duration[serves].min()))
        return {"cost": cost, "duration": duration, "makespan": duration, "imbalance": 0.0}
