"""Driving routes one after another, with every rule judged again at the later times."""

from dataclasses import dataclass
from math import fsum, hypot, inf
from statistics import NormalDist

from gpusolve.checking.legs import leg_times, times_by_period
from gpusolve.checking.route_rules import route_violations
from gpusolve.checking.trips import Trip, drive
from gpusolve.model.instance import Instance
from gpusolve.model.quantities import TOLERANCE


@dataclass(frozen=True, slots=True)
class Turn:
    """A route of the plan, as it is driven in its shift."""

    planned: Trip
    departure: float
    driven: Trip
    return_time: float  # spent driving back from the previous route's end


Shift = tuple[Turn, ...]  # one vehicle's day


@dataclass(frozen=True)
class WorkingDay:
    """A shift begins at the instance's `start_time`, and its last route ends within `length`."""

    instance: Instance
    length: float
    turnaround: float = 0.0

    def extended(self, shift: Shift, planned: Trip) -> Shift | None:
        """The shift with one more route at its end, or None if that would break anything."""
        instance = self.instance
        if not shift:
            turn = Turn(planned, instance.start_time, planned, 0.0)
        else:
            previous = shift[-1].driven
            back = self._time_back(previous)
            departure = previous.end_time + back + self.turnaround
            if departure > instance.start_time + self.length + TOLERANCE:
                return None
            (driven,) = drive(instance, [planned.route], departure)
            stops = zip(driven.stops, planned.stops, strict=True)
            later = any((new.lateness or 0) > (old.lateness or 0) + TOLERANCE for new, old in stops)
            if later or any(route_violations(instance, [driven])):
                return None
            turn = Turn(planned, departure, driven, back)
        longer = (*shift, turn)
        return longer if self.needed(longer) <= self.length + TOLERANCE else None

    def needed(self, shift: Shift) -> float:
        """The working day that holds the shift, at the instance's confidence if it has one."""
        needed = shift[-1].driven.end_time - self.instance.start_time
        if (uncertainty := self.instance.uncertainty) is not None:
            legs = [time for turn in shift for time in (turn.return_time, *turn.driven.leg_times)]
            needed += NormalDist().inv_cdf(uncertainty.confidence) * uncertainty.cv * hypot(*legs)
        return needed

    def least_time(self, trip: Trip) -> float:
        """What a route takes with no waiting, in the best of traffic."""
        legs = times_by_period(self.instance, trip.path[:-1], trip.path[1:], trip.vehicle.profile)
        driving = float(legs.min(axis=-1).sum()) / trip.vehicle.speed
        return driving + fsum(trip.services) + trip.reload_time * len(trip.reload_spans)

    def ignores_order(self, trips: list[Trip]) -> bool:
        """Whether any of the routes fit in a shift so long as their durations do."""
        instance = self.instance
        timeless = all(
            max(c.ready, c.release) <= instance.start_time
            and (c.deadline, c.due, c.windows) == (None, None, None)
            for trip in trips
            for c in trip.customers
        )
        return (
            timeless
            and all(t.route.end == t.route.start and t.vehicle.end_time is None for t in trips)
            and not (instance.traffic or instance.uncertainty)
        )

    def sooner_is_better(self, trips: list[Trip]) -> bool:
        """Otherwise a vehicle that is free sooner may meet a jam, or wait between two windows."""
        return not (self.instance.traffic or any(c.windows for t in trips for c in t.customers))

    def _time_back(self, trip: Trip) -> float:
        end, depot = trip.path[-1], trip.path[0]
        if end == depot:
            return 0.0
        if (self.instance.places[end].id, trip.route.start) in trip.vehicle.banned_arcs:
            return inf
        return float(leg_times(self.instance, trip.vehicle, end, depot, trip.end_time))
