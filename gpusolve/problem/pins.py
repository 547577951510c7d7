"""What an earlier plan fixes, and what it costs to depart from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf

CLOSED = -1.0  # as the time at which a trip left: nobody can have boarded it


@dataclass
class OwnRoute:
    """A route that may be joined only within limits, or left only at a price. It is the only route
    of its vehicle type, unless it stands for the type's spare vehicles."""

    day: int | None = None  # the only one on which it runs
    left_at: float = inf  # of the trip that it is on
    fixed: list[str] = field(default_factory=list)  # its first stops
    done: list[str] = field(default_factory=list)  # of those; each starts when it is `ready`
    aboard: list[str] = field(default_factory=list)  # later stops that stay on that trip
    locked: list[str] = field(default_factory=list)
    served: list[str] = field(default_factory=list)  # all its stops in the earlier plan
    early_depots: list[str] = field(default_factory=list)  # where it would reload before `now`


@dataclass
class Pins:
    routes: Mapping[str, OwnRoute]  # by vehicle type
    barred: list[str]  # customers whom no route may serve
    now: float
    move_cost: float

    @property
    def fixed(self) -> set[str]:
        return {name for route in self.routes.values() for name in route.fixed}

    @property
    def has_done_stops(self) -> bool:
        return any(route.done for route in self.routes.values())
