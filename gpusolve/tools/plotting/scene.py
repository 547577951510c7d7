"""What the views share: a checked plan, the routes to show, and the words for them."""

from collections.abc import Sequence
from dataclasses import dataclass

from gpusolve.checking.trips import Trip, drive
from gpusolve.checking.wording import counted, number
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer
from gpusolve.model.plan import Plan, Stop
from gpusolve.model.quantities import TOLERANCE
from gpusolve.model.times import clock_time
from gpusolve.tools.plotting.canvas import label

# Keeps a Persian name from turning the words beside it around.
_LEFT_TO_RIGHT = "\u200e"


@dataclass(frozen=True)
class Scene:
    instance: Instance
    plan: Plan
    trips: list[Trip]

    @property
    def heading(self) -> str:
        plan = self.plan
        routes = counted(len(plan.routes), "route")
        if len(self.trips) < len(plan.routes):
            routes = f"{len(self.trips):,} of {routes}"
        verdict = "" if plan.feasible else ", INFEASIBLE"
        name = label(self.instance.name, 40)
        if not name.isascii():
            name = f"{_LEFT_TO_RIGHT}{name}{_LEFT_TO_RIGHT}"
        return f"{name}: {routes}, objective {number(plan.objective)}{verdict}"

    def moment(self, time: float) -> str:
        return clock_time(time) if self.instance.clock_times else number(time)

    def route_name(self, trip: Trip) -> str:
        vehicle = f", {label(trip.vehicle.id, 16)}" * (len(self.instance.vehicles) > 1)
        return f"Route {trip.number}{vehicle}"

    def describe(self, trip: Trip, customer: Customer, stop: Stop) -> str:
        words = [f"{label(customer.id, 80)}: {trip.label}"]
        if stop.team is not None:
            words.append(f"team {stop.team}")
        words.append(f"demand {number(customer.demand)}")
        words.append(f"served {self.moment(stop.start or 0)} to {self.moment(stop.finish or 0)}")
        if late := overrun(customer, stop):
            words.append(f"late by {number(late[1] - late[0])}")
        return ", ".join(words)


def make_scene(instance: Instance, plan: Plan, routes: Sequence[int], day: int | None) -> Scene:
    """The scene of the routes with these numbers, or of all, on one day or on every day."""
    for route in routes:
        if not 1 <= route <= len(plan.routes):
            raise InputError(f"--route {route}: the plan has {counted(len(plan.routes), 'route')}")
    trips = [
        trip
        for trip in drive(instance, plan.routes)
        if trip.customers and day in (None, trip.day) and (not routes or trip.number in routes)
    ]
    if day is not None and not trips:
        raise InputError(f"--day {day}: no {'chosen ' * bool(routes)}route is on that day")
    return Scene(instance, plan, trips)


def overrun(customer: Customer, stop: Stop) -> tuple[float, float] | None:
    """The stretch of time by which a stop misses its deadline, or else its due time."""
    for limit, time in ((customer.deadline, stop.start), (customer.due, stop.finish)):
        if limit is not None and time is not None and time > limit + TOLERANCE:
            return limit, time
    return None


def shown_of(shown: int, total: int) -> str:
    """What a title adds when there are too many routes to draw."""
    return f" (the first {shown:,} of {total:,} routes; --route picks others)" * (shown < total)
