"""The fewest shifts for routes of one vehicle type, depot and day."""

import math
import time
from collections.abc import Iterable

import numpy as np

from gpusolve.checking.trips import Trip
from gpusolve.exact.program import Outcome, Program
from gpusolve.model.quantities import TOLERANCE
from gpusolve.tools.roster.shifts import Shift, WorkingDay

MOST_PACKED_ROUTES = 300
MOST_LISTED_SHIFTS = 30_000


class Group:
    """`shifts` is always a valid roster of `trips`, and none has fewer than `bound`."""

    def __init__(self, day: WorkingDay, trips: list[Trip]) -> None:
        self.day = day
        self.trips = sorted(trips, key=lambda trip: (_latest_delay(trip), -trip.duration))
        self.sizes = np.array([day.least_time(trip) + day.turnaround for trip in self.trips])
        self.room = day.length + day.turnaround + TOLERANCE
        self.shifts = [shift for trip in self.trips if (shift := day.extended((), trip))]
        by_volume = math.ceil(self.sizes.sum() / self.room - 1e-9)
        self.bound = max(1, by_volume, int((self.sizes > self.room / 2 + TOLERANCE).sum()))

    def fill_in_order(self, deadline: float) -> None:
        """First fit, with the most urgent routes first and then the longest."""
        shifts: list[Shift] = []
        ends = np.zeros(len(self.trips))
        start = self.day.instance.start_time
        for trip, size in zip(self.trips, self.sizes, strict=True):
            busy = ends[: len(shifts)] + self.day.turnaround
            hopeful = (busy + size <= self.room) & (busy <= _latest_delay(trip) + TOLERANCE)
            places = np.flatnonzero(hopeful).tolist() if time.monotonic() < deadline else []
            shifts.append(())
            for place in [*places, len(shifts) - 1]:
                if longer := self.day.extended(shifts[place], trip):
                    shifts[place], ends[place] = longer, longer[-1].driven.end_time - start
                    break
            if not shifts[-1]:
                shifts.pop()
        self.shifts = shifts

    def optimise(self, deadline: float) -> None:
        if self.day.ignores_order(self.trips) and len(self.trips) <= MOST_PACKED_ROUTES:
            self._pack_durations(deadline)
        else:
            self._choose_shifts(deadline)

    def _pack_durations(self, deadline: float) -> None:
        """Bin packing. A shift is named after its first route, so no two solutions are alike."""
        count, program = len(self.trips), Program()
        route, leader = np.tril_indices(count)
        leads = route == leader
        joins = program.variables(len(route))
        program.cost[joins[leads]] = 1
        program.put(program.rows(count, 1, 1)[route], joins)
        shares = self.sizes[route] / self.room
        program.put(program.rows(count, upper=0)[leader], joins, shares - leads)
        # A route that takes no time could otherwise join a shift that does not exist.
        slight = np.flatnonzero(~leads & (shares < 1e-4))
        needs = program.rows(len(slight), upper=0)
        program.put(needs, slight)
        program.put(needs, joins[leads][leader[slight]], -1.0)

        outcome = self._solve(program, deadline, bounding=True)
        for solution in outcome.solutions[-1:]:
            taken = solution > 0.5
            members = (route[taken & (leader == first)] for first in route[taken & leads])
            self._consider([self._driven(self.trips[i] for i in routes) for routes in members])
        if outcome.interrupted:
            raise KeyboardInterrupt

    def _choose_shifts(self, deadline: float) -> None:
        """Set partitioning over the sets of routes that some order fits into a shift."""
        listed, complete = self._list_shifts((time.monotonic() + deadline) / 2)
        shifts = list((listed | {_routes(shift): shift for shift in self.shifts}).values())
        program = Program()
        taken = program.variables(len(shifts))
        program.cost[taken] = 1
        numbers = [trip.number for trip in self.trips]
        once = dict(zip(numbers, program.rows(len(numbers), 1, 1), strict=True))
        rows = [once[turn.planned.number] for shift in shifts for turn in shift]
        program.put(rows, np.repeat(taken, [len(shift) for shift in shifts]))

        outcome = self._solve(program, deadline, bounding=complete)
        for solution in outcome.solutions[-1:]:
            self._consider([shifts[index] for index in np.flatnonzero(solution > 0.5)])
        if outcome.interrupted:
            raise KeyboardInterrupt

    def _list_shifts(self, deadline: float) -> tuple[dict[frozenset[int], Shift], bool]:
        """A shift for each possible set of routes, and whether that is all of them."""
        day, comparable = self.day, self.day.sooner_is_better(self.trips)
        listed: dict[frozenset[int], Shift] = {}
        layer: list[Shift] = [()]
        while layer:
            earliest: dict[object, Shift] = {}
            for shift in layer:
                if len(listed) > MOST_LISTED_SHIFTS or time.monotonic() > deadline:
                    return listed, False
                for longer in self._extensions(shift):
                    routes = _routes(longer)
                    listed.setdefault(routes, longer)
                    kind = (routes, longer[-1].planned.number) if comparable else len(earliest)
                    if kind not in earliest or day.needed(longer) < day.needed(earliest[kind]):
                        earliest[kind] = longer
            layer = list(earliest.values())
        return listed, True

    def _extensions(self, shift: Shift) -> Iterable[Shift]:
        routes, busy = _routes(shift), 0.0
        if shift:
            busy = shift[-1].driven.end_time - self.day.instance.start_time + self.day.turnaround
        for index in np.flatnonzero(busy + self.sizes <= self.room + TOLERANCE):
            trip = self.trips[index]
            if trip.number not in routes and (longer := self.day.extended(shift, trip)):
                yield longer

    def _solve(self, program: Program, deadline: float, *, bounding: bool) -> Outcome:
        outcome = program.solve(deadline, cutoff=len(self.shifts) - 0.5)
        if bounding and outcome.bound > self.bound:
            self.bound = math.ceil(outcome.bound - 1e-4)
        return outcome

    def _driven(self, trips: Iterable[Trip]) -> Shift | None:
        shift: Shift | None = ()
        for trip in trips:
            shift = None if shift is None else self.day.extended(shift, trip)
        return shift

    def _consider(self, shifts: list[Shift | None]) -> None:
        if all(shifts) and len(shifts) < len(self.shifts):
            self.shifts = [shift for shift in shifts if shift]


def _routes(shift: Shift) -> frozenset[int]:
    return frozenset(turn.planned.number for turn in shift)


def _latest_delay(trip: Trip) -> float:
    """A route that leaves more than this after the start misses a deadline or a due date."""
    start = trip.end_time - trip.duration
    latest = math.inf
    for customer, stop in zip(trip.customers, trip.stops, strict=True):
        if customer.deadline is not None:
            latest = min(latest, customer.deadline - start)
        if customer.windows:
            latest = min(latest, customer.windows[-1][1] - start)
        if customer.due is not None:
            latest = min(latest, customer.due + (stop.lateness or 0.0) - start)
    return latest
