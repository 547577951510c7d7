"""A whole plan's roster, and its price."""

import math
import time
from collections import defaultdict
from itertools import pairwise

from gpusolve.checking.terms import cost_and_time
from gpusolve.checking.trips import drive
from gpusolve.checking.wording import figure
from gpusolve.exact.program import load_highs
from gpusolve.model.distances import distances
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.model.quantities import LARGEST
from gpusolve.roster.assignment import Group
from gpusolve.roster.jobs import Duty, make_job
from gpusolve.roster.mixing import Mixing
from gpusolve.roster.scope import refuse_other_fields
from gpusolve.roster.shifts import Shift, ShiftLimits, Turn
from gpusolve.roster.vehicles import vehicles_for


def roster_obstacles(day: ShiftLimits, plan: Plan) -> list[str]:
    """Why a checked plan has no roster."""
    if not plan.feasible:
        return list(plan.violations)
    if any(stop.done_at is not None for route in plan.routes for stop in route.stops):
        raise InputError("done_at: roster moves departures, and cannot honour this; leave it out")
    reasons = []
    for trip in drive(day.instance, plan.routes):
        if day.extended((), job := make_job(day.instance, trip)) is None:
            needed = day.needed((Turn(job, trip, 0.0),))
            reasons.append(f"working day: {trip.label} alone needs {figure(needed)}")
    return reasons


def working_day(instance: Instance, length: float, turnaround: float) -> ShiftLimits:
    if not 0 < length <= LARGEST:
        raise InputError(f"the working day must be a number above 0, not {length:g}")
    if not 0 <= turnaround <= LARGEST:
        raise InputError(f"the turnaround must be a number of 0 or more, not {turnaround:g}")
    refuse_other_fields(instance)
    return ShiftLimits(instance, length, turnaround)


class Roster:
    """Starts with a vehicle for each route of a plan that has no `roster_obstacles`, and is valid
    at every moment of `optimise`."""

    def __init__(self, day: ShiftLimits, plan: Plan, *, change_types: bool = False) -> None:
        self.day, self.plan, self.change_types = day, plan, change_types
        jobs: dict[tuple[str, str], dict[int, list[Duty]]] = defaultdict(lambda: defaultdict(list))
        for trip in drive(day.instance, plan.routes):
            jobs[trip.vehicle.id, trip.depot.id][trip.day].append(make_job(day.instance, trip))
        # A pool is the vehicles of one type at one depot. Its busiest day decides its size.
        self._pools = [
            [Group(day, by_day[number]) for number in sorted(by_day)] for by_day in jobs.values()
        ]
        mixes = change_types and len(day.instance.vehicles) > 1
        self._mixing = Mixing(day, self._own_shifts()) if mixes else None

    def optimise(self, deadline: float) -> None:
        began = time.monotonic()
        load_highs()
        deadline += time.monotonic() - began  # An import does not use up the time limit.
        if self._mixing is None:
            self._optimise_pools(deadline)
            return
        try:
            self._optimise_pools((2 * time.monotonic() + deadline) / 3)
        finally:
            self._mixing.shifts = self._own_shifts()
        self._mixing.optimise(deadline)

    def _own_shifts(self) -> list[Shift]:
        return [shift for pool in self._pools for group in pool for shift in group.shifts]

    def _optimise_pools(self, deadline: float) -> None:
        waiting = [(group, pool) for pool in self._pools for group in pool]
        for group, _ in waiting:
            group.fill_in_order(deadline)
        waiting = [(group, pool) for group, pool in waiting if len(group.shifts) > _bound(pool)]
        waiting.sort(key=lambda entry: len(entry[0].jobs))
        for done, (group, pool) in enumerate(waiting):
            now = time.monotonic()
            if len(group.shifts) > _bound(pool) and now < deadline:
                group.optimise(now + (deadline - now) / (len(waiting) - done))

    @property
    def vehicles(self) -> list[list[Shift]]:
        """Each vehicle's shifts, by day."""
        return vehicles_for(self._mixing.shifts if self._mixing else self._own_shifts())

    @property
    def bound(self) -> int:
        """No roster has fewer vehicles."""
        return self._mixing.bound if self._mixing else sum(map(_bound, self._pools))

    @property
    def added_cost(self) -> float:
        """What new departures and types, and drives back to the depot, add to the cost."""
        instance, extras, driven = self.day.instance, [], []
        for shift in (shift for shifts in self.vehicles for shift in shifts):
            driven += [turn.driven for turn in shift]
            for before, turn in pairwise(shift):
                path, vehicle = before.driven.path, turn.driven.vehicle
                if path[-1] != path[0]:
                    length = float(distances(instance, path[-1], path[0], vehicle.profile))
                    extras.append(length * vehicle.cost_per_distance)
                    extras.append(turn.return_time * vehicle.cost_per_time)
        cost, planned = cost_and_time(instance, driven)["cost"], self.plan.terms["cost"]
        return (0.0 if math.isclose(cost, planned) else cost - planned) + math.fsum(extras)


def _bound(pool: list[Group]) -> int:
    return max(group.bound for group in pool)
