"""The fields of the routing model, as frozen objects. `None` stands for unlimited, none or any."""

from __future__ import annotations

from functools import cached_property
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from gpusolve.model.quantities import (
    Amount,
    Cost,
    Count,
    Duration,
    Id,
    Load,
    Matrix,
    Moment,
    Number,
    Positive,
)

DISTANCE_RULES = ("euclidean", "round", "trunc1", "ceil100", "haversine")


class Part(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A piece of an instance. It is validated with the instance that holds it."""


class Item(Part, frozen=True):
    """A rectangle that a customer's load takes up, with `width` along x."""

    width: Positive
    length: Positive


class Floor(Part, frozen=True):
    """A vehicle's loading surface, with `width` along x."""

    width: Positive
    length: Positive


class Depot(Part, frozen=True):
    """Where routes start. `capacity` is per day, and `opening_cost` is paid once if it is used."""

    id: Id
    x: Number | None = None
    y: Number | None = None
    opening_cost: Cost = 0.0
    capacity: Load | None = None


class Customer(Part, frozen=True):
    """A place to visit. `deadline` is a hard limit on the start of service; `due` is a soft one
    on its finish."""

    id: Id
    x: Number | None = None
    y: Number | None = None
    demand: Load = 0.0
    service: Duration = 0.0
    ready: Moment = 0.0
    deadline: Moment | None = None
    due: Moment | None = None
    late_cost: Cost = 0.0
    team_service: Annotated[dict[str, Amount], Meta(min_length=1)] | None = None
    vehicles: Annotated[tuple[str, ...], Meta(min_length=1)] | None = None
    items: tuple[Item, ...] = ()
    max_ride: Duration | None = None
    patterns: Annotated[tuple[tuple[int, ...], ...], Meta(min_length=1)] | None = None


class Destination(Part, frozen=True):
    """A place where routes may end, such as a hospital."""

    id: Id
    x: Number | None = None
    y: Number | None = None


class VehicleType(Part, frozen=True):
    """Identical vehicles, `count` of them a day."""

    id: Id
    count: Count | None = None
    capacity: Positive | None = None
    depot: str | None = None
    speed: Positive = 1.0
    fixed_cost: Amount = 0.0
    cost_per_distance: Amount = 1.0
    cost_per_time: Amount = 0.0
    max_duration: Amount | None = None
    floor: Floor | None = None
    banned_arcs: tuple[tuple[str, str], ...] = ()


class Team(Part, frozen=True):
    """A type of service team, unlimited in number."""

    id: Id
    cost_per_time: Amount = 0.0


class Traffic(Part, frozen=True):
    """Travel times by period. `ends` closes every period but the last; each period has one of
    `factors` or one of `matrices`."""

    ends: tuple[Amount, ...]
    factors: tuple[Positive, ...] | None = None
    matrices: tuple[Matrix, ...] | None = None
    fifo: bool = False


class Uncertainty(Part, frozen=True):
    """Normal leg times, and the probability with which a route must meet `max_duration`."""

    cv: Amount
    confidence: Annotated[float, Meta(ge=0.5, lt=1)]


class Objective(Part, frozen=True):
    """The weights of the sum that is minimised. A term that is not named weighs nothing."""

    cost: Amount = 0.0
    duration: Amount = 0.0
    makespan: Amount = 0.0
    imbalance: Amount = 0.0


Place = Depot | Customer | Destination
_COST_ONLY = Objective(cost=1.0)


class Draft(Struct, frozen=True, dict=True):
    """The fields of an `Instance`, before they are validated."""

    depots: tuple[Depot, ...]
    customers: tuple[Customer, ...]
    vehicles: tuple[VehicleType, ...]
    name: str = "instance"
    destinations: tuple[Destination, ...] = ()
    teams: tuple[Team, ...] = ()
    distance: str | Matrix = "euclidean"
    travel_time: Matrix | None = None
    traffic: Traffic | None = None
    uncertainty: Uncertainty | None = None
    start_time: Amount = 0.0
    days: Annotated[int, Meta(ge=1)] = 1
    use_all_vehicles: bool = False
    objective: Objective = _COST_ONLY
    clock_times: bool = False

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """Depots, customers and destinations, in the order of the matrices."""
        return (*self.depots, *self.customers, *self.destinations)

    @cached_property
    def place_index(self) -> dict[str, int]:
        """Each id's position in `places`."""
        return {place.id: index for index, place in enumerate(self.places)}

    @cached_property
    def coordinates(self) -> Matrix:
        """The x and y of `places`, one row each; NaN where a matrix makes them optional."""
        xs, ys = [place.x for place in self.places], [place.y for place in self.places]
        points = np.column_stack([np.array(xs, np.float64), np.array(ys, np.float64)])
        points.flags.writeable = False
        return points
