"""Runs the clock along all of a batch's routes at once, one leg after another."""

from collections.abc import Callable

import numpy as np

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import rules
from gpusolve.cpu_fallback.route.legs import Legs
from gpusolve.cpu_fallback.route.outlook import Outlook
from gpusolve.problem.arithmetic import NOT_TAKEN, Ints, times
from gpusolve.problem.batch import Batch, sum_by_route
from gpusolve.problem.options import split_into_trips
from gpusolve.problem.places import travel_time
from gpusolve.problem.tables import Tables
from gpusolve.problem.units import NO_LIMIT

_NONE = -1


class Course:
    """What the routes have to do, whenever they do it."""

    def __init__(self, p: Tables, batch: Batch, legs: Legs) -> None:
        self.p, self.batch, self.legs = p, batch, legs
        usual = travel_time(p, legs.types, legs.origins, legs.targets)
        self.least_times = times(usual, p.pace[legs.types])
        self.least_driving = sum_by_route(self.least_times, legs.counts)
        self.services = p.service[batch.visits]
        for rule in rules(p):
            self.services = rule.service_times(batch, self.services)
        self.stop_after, self.release_before = np.full((2, len(usual)), _NONE)  # per leg
        self.stop_after[legs.to_stops] = np.arange(len(batch.visits))
        if p.has("HAS_RELEASES"):
            trips, _ = split_into_trips(p, batch)
            self.release_before[legs.to_stops[trips.starts]] = trips.most(p.release[batch.visits])


class Timing:
    """A break is taken where a wait holds all of it, and otherwise as late as it can be. An eager
    timing also takes one in a wait that holds only a part."""

    def __init__(self, course: Course, postponement: Ints, is_eager: Ints) -> None:
        self._course, self._is_eager = course, is_eager
        self._p = p = course.p
        batch, counts = course.batch, course.legs.counts
        self.departures = postponement + (
            p.earliest_start[batch.types] if p.has("HAS_SHIFTS") else 0
        )
        self._clocks, self._leg_times = self.departures.copy(), course.least_times.copy()
        self._leg_starts = np.zeros_like(self._leg_times)
        self._missed, self._until_break, self._next_break, self._end_break = np.zeros(
            (4, len(counts)), np.int64
        )
        self._arrivals, self._finishes = np.zeros((2, len(batch.visits)), np.int64)
        self._work_left = course.least_driving + batch.total(course.services)
        self._break_starts = np.zeros((len(counts), 0), np.int64)
        self._work, self._rested_early = self._work_left.copy(), np.zeros(len(counts), bool)
        self.outlook = Outlook(len(counts), p.has("TIMES_LEGS"))
        if p.has("HAS_BREAKS"):
            self._skip_past_breaks()
        firsts = np.cumsum(counts) - counts
        for nth in range(counts.max(initial=0)):
            routes = np.flatnonzero(counts > nth)
            self._advance(routes, firsts[routes] + nth)

    def leave_as_late_as_is_of_use(self) -> None:
        """Where that changes nothing but the waits."""
        p, outlook = self._p, self.outlook
        slack = np.minimum(p.start_slack[self._course.batch.types], outlook.steady)
        self.departures += np.clip(slack - p.time_tolerance, 0, outlook.waited)

    def next_delays(self, most: Ints) -> Ints:
        """By how much later the next timing that may be better leaves, or 0 if there is none."""
        p, course, outlook, until_break = self._p, self._course, self.outlook, self._until_break
        tolerance, steady = p.time_tolerance, outlook.steady
        waits = outlook.waited > tolerance
        is_held_up = sum_by_route(self._leg_times, course.legs.counts) > course.least_driving
        stops_short = waits & (steady > 2 * tolerance)
        delays = np.where(stops_short, steady - tolerance, steady + tolerance + 1)
        delays = np.where(waits, np.minimum(delays, outlook.waited), delays)
        delays *= waits | self._rested_early | is_held_up
        excess = self._clocks - self.departures - p.max_duration[course.batch.types]
        delays = np.where(waits & (excess > 0), np.minimum(delays, excess + tolerance), delays)
        skips_break = (until_break > 0) & (until_break <= most)
        return np.where(skips_break & ((delays == 0) | (until_break < delays)), until_break, delays)

    def schedule(self) -> Schedule:
        legs, durations = self._course.legs, np.maximum(self._clocks - self.departures, 0)
        return Schedule(
            *(legs.counts, legs.origins, legs.targets, legs.lengths),
            *(self._leg_times, self._leg_starts, legs.to_stops),
            *(self._arrivals, self._finishes, durations, self._clocks, self._missed),
            np.column_stack([self.departures, self._break_starts]),
        )

    def _advance(self, routes: Ints, legs: Ints) -> None:
        p, course = self._p, self._course
        if p.has("HAS_RELEASES"):
            leaves = course.release_before[legs] != _NONE
            releases = course.release_before[legs[leaves]]
            self._rest_before(routes[leaves], lambda: releases, 0)
            self._wait_until(routes[leaves], releases)
        self._drive(routes, legs)
        if p.has("HAS_RELOADS"):
            reloading = routes[np.isin(legs, course.legs.to_reloads)]
            self._clocks[reloading] += p.reload_time[course.batch.types[reloading]]
            self._pause(reloading)
        stops = course.stop_after[legs]
        calls = stops != _NONE
        self._serve(routes[calls], stops[calls])

    def _drive(self, routes: Ints, legs: Ints) -> None:
        laid, taken = self._course.legs, self._leg_times[legs]
        self._leg_starts[legs] = self._clocks[routes]
        if self._p.has("TIMES_LEGS"):
            way = laid.types[legs], laid.origins[legs], laid.targets[legs]
            starts, next_breaks = self._clocks[routes], self._next_break[routes]
            for rule in rules(self._p):
                if timed := rule.time_legs(*way, starts, taken, next_breaks):
                    taken = timed.times
                    self.outlook.limit(routes, timed.room_at_start)
                    self.outlook.stretch_by(routes, timed.stretch)
                    self.outlook.limit(routes, timed.room_at_end)
            self._leg_times[legs] = taken
        self._clocks[routes] += taken
        self._work_left[routes] -= self._course.least_times[legs]
        self._pause(routes)

    def _serve(self, routes: Ints, stops: Ints) -> None:
        p, visits, services = (
            self._p,
            self._course.batch.visits[stops],
            self._course.services[stops],
        )
        if p.has("HAS_PINS"):
            is_done = p.is_done[visits] > 0
            self._recall_past(routes[is_done], visits[is_done])
        self._arrivals[stops] = self._clocks[routes]
        self._rest_before(routes, lambda: self._window(visits, self._clocks[routes])[0], services)
        now = self._clocks[routes]
        ready, deadline = self._window(visits, now)
        start = np.minimum(np.maximum(now, ready), deadline)
        self._missed[routes] += np.maximum(now - deadline, 0)
        self._finishes[stops] = self._clocks[routes] = start + services
        if p.has("CHOOSES_DEPARTURE"):
            self._foresee(routes, visits, now, start + services, start, deadline)
        self._work_left[routes] -= services

    def _recall_past(self, routes: Ints, visits: Ints) -> None:
        """A stop that is done began at its `ready`. All its type's breaks are still to come."""
        p = self._p
        self._clocks[routes] = np.minimum(self._clocks[routes], p.ready[visits])
        if p.has("HAS_BREAKS"):
            self._next_break[routes] = p.first_break[self._course.batch.types[routes]]

    def _foresee(
        self, routes: Ints, visits: Ints, now: Ints, finish: Ints, start: Ints, deadline: Ints
    ) -> None:
        p, outlook, room = self._p, self.outlook, deadline - start
        if p.has("REDRIVES"):
            soonest = self.departures[routes] + self._work[routes] - self._work_left[routes]
            outlook.most[routes] = np.minimum(outlook.most[routes], p.deadline[visits] - soonest)
            outlook.is_cut[routes] |= now > deadline
        outlook.wait(routes, np.maximum(start - now, 0))
        outlook.limit(routes, room)
        free = np.full_like(room, int(NO_LIMIT))
        for rule in rules(p):
            free = rule.limit_delay(visits, finish, free)
        changes = (free >= 0) | (outlook.waited[routes] > p.time_tolerance)
        outlook.limit(routes[changes], np.maximum(free[changes], 0) + p.time_tolerance)

    def _window(self, visits: Ints, now: Ints) -> tuple[Ints, Ints]:
        """The first that has not closed, or else the last."""
        p = self._p
        if not p.has("SEVERAL_WINDOWS"):
            return p.ready[visits], p.deadline[visits]
        nth, last = p.first_window[visits], p.first_window[visits + 1] - 1
        while (closed := (nth < last) & (p.window_deadline[nth] < now)).any():
            nth = nth + closed
        return p.window_ready[nth], p.window_deadline[nth]

    def _wait_until(self, routes: Ints, moments: Ints) -> None:
        waits = np.maximum(moments - self._clocks[routes], 0)
        self.outlook.wait(routes, waits)
        self._clocks[routes] += waits

    def _skip_past_breaks(self) -> None:
        p, types = self._p, self._course.batch.types
        self._next_break, self._end_break = p.first_break[types], p.first_break[types + 1]
        self._break_starts = np.full((len(types), np.diff(p.first_break).max()), NOT_TAKEN)
        for _ in range(self._break_starts.shape[1]):
            owed, nth = self._owed(np.arange(len(types)))
            self._next_break += owed & (p.break_latest[nth] - p.time_tolerance <= self._clocks)

    def _owed(self, routes: Ints) -> tuple[Ints, Ints]:
        """Whether each route has a break to come, and which."""
        owed = self._next_break[routes] < self._end_break[routes]
        return owed, self._next_break[routes] * owed

    def _take_breaks(self, routes: Ints, starts: Ints) -> None:
        p, nth = self._p, self._next_break[routes]
        self._break_starts[routes, nth - p.first_break[self._course.batch.types[routes]]] = starts
        earlier, until = self._until_break[routes], p.break_latest[nth] - self.departures[routes]
        self._until_break[routes] = np.where(earlier == 0, until, earlier)
        self._clocks[routes] += p.break_length[nth]
        self._next_break[routes] += 1

    def _pause(self, routes: Ints) -> None:
        """The leg or reload just timed is paused by each break that cannot wait for its end."""
        for _ in range(self._break_starts.shape[1]):
            owed, nth = self._owed(routes)
            latest = self._p.break_latest[nth]
            takes = owed & (self._clocks[routes] > latest + self._p.time_tolerance)
            self._take_breaks(routes[takes], latest[takes])
        if self._p.has("HAS_BREAKS"):
            owed, nth = self._owed(routes)
            room = self._p.break_latest[nth] + self._p.time_tolerance - self._clocks[routes]
            self.outlook.limit(routes[owed], room[owed])

    def _rest_before(self, routes: Ints, opening: Callable[[], Ints], lengths: Ints | int) -> None:
        """Take the breaks that come before something that can start at `opening()`."""
        p = self._p
        for _ in range(self._break_starts.shape[1]):
            (owed, nth), now = self._owed(routes), self._clocks[routes]
            start, rest = np.maximum(now, opening()), np.maximum(now, p.break_earliest[nth])
            limit = p.break_latest[nth] + p.time_tolerance
            spare, can_wait = start - rest - p.break_length[nth], start + lengths <= limit
            may_pay = (rest < start) & (start + self._work_left[routes] > limit)
            takes = owed & (~can_wait | (spare >= 0) | (may_pay & self._is_eager[routes]))
            puts_off, is_early = owed & ~takes, takes & can_wait
            self.outlook.limit(routes[puts_off], (limit - lengths - now)[puts_off])
            self._wait_until(routes[takes], rest[takes])
            self._rested_early[routes] |= is_early
            room = np.where(spare < 0, start - rest - 1, spare)
            self.outlook.limit(routes[is_early], room[is_early])
            self._take_breaks(routes[takes], rest[takes])
