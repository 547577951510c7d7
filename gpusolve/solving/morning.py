"""What one route of an earlier plan has done by `now`, and what that leaves of its vehicle."""

from math import inf
from typing import Any

from msgspec.structs import replace

from gpusolve.checking.past import done_count, finished_count, last_done_at
from gpusolve.checking.trips import Trip, drive
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Break, Customer, VehicleType
from gpusolve.model.plan import Route, Stop
from gpusolve.model.quantities import TOLERANCE
from gpusolve.problem.pinning import boarding_time
from gpusolve.problem.pins import CLOSED, OwnRoute

_JUST_AFTER = 4 * TOLERANCE  # A route does not owe a break that begins as it leaves.


def has_left(instance: Instance, route: Route, now: float | None) -> bool:
    departure = route.departure
    if departure is None:
        starts = (instance.start_of(kind) for kind in instance.vehicles if kind.id == route.vehicle)
        departure = next(starts, instance.start_time)
    return bool(done_count(route.stops)) or (now is not None and departure < now - TOLERANCE)


class Morning:
    """Of a route that has left. With no `now`, only its `done_at` times tell what is past."""

    def __init__(self, instance: Instance, trip: Trip, now: float | None) -> None:
        self._instance, self._trip, self._now = instance, trip, now
        finished, stops = finished_count(trip.stops, now), trip.stops
        is_driving_on = now is not None and (
            not finished or (stops[finished - 1].finish or 0) < now - TOLERANCE
        )
        self._fixed = min(finished + is_driving_on, len(stops))
        self._is_over = is_driving_on and finished == len(stops)
        self._hauls = [haul for haul in trip.hauls if haul.first < self._fixed]
        self._ready = [trip.departure, *(span[1] for span in trip.reload_spans)]
        self._breaks = self._breaks_ahead()

    def pins(self) -> OwnRoute:
        trip, haul = self._trip, self._hauls[-1]
        names = [customer.id for customer in trip.customers]
        fixed, ready = names[: self._fixed], self._ready[len(self._hauls) - 1]
        # If the order that a trip waited for left it, the trip would seem to have left sooner.
        aboard = [
            each.id
            for each in trip.customers[self._fixed : haul.positions.stop]
            if boarding_time(each) == inf or ready < each.release == haul.release
        ]
        shipments = filter(None, map(self._instance.shipment_of.get, fixed))
        aboard += [each.delivery for each in shipments if each.delivery not in fixed + aboard]
        return OwnRoute(
            left_at=CLOSED if self._is_over else max(ready, haul.release),
            fixed=fixed,
            done=names[: done_count(trip.stops)],
            aboard=aboard,
            early_depots=self._early_depots() if self._is_over else [],
        )

    def vehicle(self) -> VehicleType:
        """Its type, bound to what the route has done."""
        trip, kind = self._trip, self._trip.vehicle
        changes: dict[str, Any] = {
            "depot": trip.depot.id,
            "start_time": trip.departure,
            "latest_start": None,
            "end_time": kind.end_time and max(kind.end_time, trip.departure),
            "breaks": tuple(self._breaks.values()),
        }
        if self._is_over and self._instance.destinations:
            changes["end"] = trip.route.end
        if self._is_over and not kind.reloads:  # Its faults must not hide the search's own.
            changes |= {"end_time": None, "max_duration": None}
        return replace(kind, **changes)

    def customers(self) -> dict[str, dict[str, Any]]:
        """The fields of its fixed stops that make the search time them as they are. No deadline
        that is past saving is left, so that the search can tell a good rest from a bad one."""
        trip, done, changes = self._trip, done_count(self._trip.stops), {}
        for at, (customer, stop) in enumerate(
            zip(trip.customers, trip.stops[: self._fixed], strict=False)
        ):
            changes[customer.id] = (
                self._as_done(customer, stop, trip.services[at])
                if at < done
                else _without_missed_deadline(customer, stop)
            )
        has_releases = any(each.release for each in self._instance.customers)
        for haul, ready in zip(self._hauls, self._ready, strict=False):
            if haul.release > ready or (haul.first and has_releases):
                changes[haul.customers[0].id]["release"] = max(ready, haul.release)
        return changes

    def restored(self, route: Route) -> Route:
        """The search's route for this vehicle, with the past as the earlier plan has it."""
        trip, old = self._trip, self._trip.route.stops
        loaded = self._hauls[-1].positions.stop
        corners = {stop.customer: stop.items for stop in old[:loaded]}
        if any(each.items and not corners[each.id] for each in trip.customers[:loaded]):
            corners = {}
        stops = [replace(s, items=corners.get(s.customer) or s.items) for s in route.stops]
        for at, (was, stop) in enumerate(zip(old[: self._fixed], stops, strict=False)):
            stops[at] = replace(was, team=was.team or stop.team, items=stop.items)
        found = dict(zip(self._breaks, route.breaks or (), strict=False))
        breaks = tuple(
            start if self._has_begun(start) else found.get(index)
            for index, start in enumerate(trip.break_starts)
        )
        return replace(route, stops=tuple(stops), departure=trip.departure, breaks=breaks or None)

    def _as_done(self, customer: Customer, stop: Stop, service: float) -> dict[str, Any]:
        finish = stop.finish or 0.0
        ready = max(finish - service, self._trip.departure)
        service = max(finish - ready, 0.0)
        by_team = customer.team_service and dict.fromkeys(customer.team_service, service)
        no_limits = dict.fromkeys(("windows", "deadline", "max_ride"))
        return no_limits | {"ready": ready, "service": service, "team_service": by_team}

    @property
    def _present(self) -> float:
        return last_done_at(self._trip.stops) if self._now is None else self._now

    def _has_begun(self, start: float | None) -> bool:
        return start is not None and start < self._present - TOLERANCE

    def _breaks_ahead(self) -> dict[int, Break]:
        """By their index, those that can still hold up the clock that `done_at` has set."""
        trip, ahead = self._trip, {}
        resumed = max(trip.departure, last_done_at(trip.stops))
        free = max(resumed, trip.departure + _JUST_AFTER)
        for index, (rest, start) in enumerate(
            zip(trip.vehicle.breaks, trip.break_starts, strict=True)
        ):
            if start is not None and self._has_begun(start):
                earliest = latest = start
                duration = start + rest.duration - max(start, resumed)
                is_ahead = duration > 0
            else:
                earliest, latest = min(max(rest.earliest, self._present), rest.latest), rest.latest
                duration, is_ahead = rest.duration, rest.latest > resumed + TOLERANCE
            if is_ahead:
                ahead[index] = Break(max(earliest, free), max(latest, free), duration)
                free = ahead[index].latest + duration
        return ahead

    def _early_depots(self) -> list[str]:
        route, reloads = self._trip.route, self._trip.vehicle.reloads
        depots = reloads.depots if reloads else ()
        begun = tuple(at if self._has_begun(at) else None for at in self._trip.break_starts)
        again = (Stop(route.stops[-1].customer, reload=depot) for depot in depots)
        longer = [replace(route, stops=(*route.stops, stop), breaks=begun) for stop in again]
        return [
            depot
            for depot, trip in zip(depots, drive(self._instance, longer), strict=True)
            if trip.reload_spans[-1][1] < self._present - TOLERANCE
        ]


def _without_missed_deadline(customer: Customer, stop: Stop) -> dict[str, Any]:
    opens, closes = (customer.windows or [(customer.ready, customer.deadline)])[-1]
    is_late = closes is not None and (stop.start or 0.0) > closes + TOLERANCE
    return {"ready": opens, "deadline": None, "windows": None} if is_late else {}
