"""The rules that one route can break by itself."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import compress, pairwise
from math import inf

from gpusolve.checking.haul_rules import floor_violations, load_violations, reload_violations
from gpusolve.checking.past import done_at_faults, done_count
from gpusolve.checking.shift_rules import Faults, Moment, shift_faults
from gpusolve.checking.trips import Trip
from gpusolve.checking.wording import counted, figure, naming
from gpusolve.model.errors import listing
from gpusolve.model.instance import Instance
from gpusolve.model.quantities import TOLERANCE
from gpusolve.model.roads import has_missing_roads, missing_roads
from gpusolve.model.times import SECONDS, time_of_day


def route_violations(instance: Instance, trips: Sequence[Trip]) -> Iterator[str]:
    """Each broken rule, route by route."""
    banned = {vehicle.id: frozenset(vehicle.banned_arcs) for vehicle in instance.vehicles}
    destinations = dict.fromkeys(place.id for place in instance.destinations)
    moment: Moment = partial(time_of_day, steps=SECONDS) if instance.clock_times else figure
    for trip in trips:
        if not trip.customers:
            yield f"stops: {trip.label} has none; remove it"
            continue
        yield from _about(trip, _ends(trip, instance.days, destinations))
        yield from reload_violations(trip)
        yield from load_violations(instance, trip)
        yield from _about(trip, shift_faults(instance, trip, moment))
        yield from _about(trip, _length(trip))
        yield from _stops(trip, moment)
        if banned[trip.vehicle.id]:
            yield from _banned_arcs(trip, instance, banned[trip.vehicle.id])
        if has_missing_roads(instance):
            yield from _roadless_legs(trip, instance)
        if instance.teams:
            yield from _teams(trip)
        yield from floor_violations(trip)


def _about(trip: Trip, faults: Faults) -> list[str]:
    return [f"{rule}: {trip.label} {fault}; {naming(trip.customers)}" for rule, fault in faults]


def _ends(trip: Trip, days: int, destinations: dict[str, None]) -> Faults:
    vehicle, start, end = trip.vehicle, trip.route.start, trip.route.end
    if not 1 <= trip.day <= days:
        yield "days", f"is on day {trip.day}, outside 1 to {days}"
    if vehicle.depot not in (None, start):
        yield "depot", f"starts at {start}, not at its depot {vehicle.depot}"
    ends = "ends at its last stop" if end is None else f"ends at {end}"
    if vehicle.open:
        if end is not None:
            yield "open", f"{ends}, not at its last stop, which an 'end' of null stands for"
    elif vehicle.end is not None:
        if end != vehicle.end:
            yield "end", f"{ends}, not at {vehicle.end}"
    elif destinations:
        if end not in destinations:
            yield "destinations", f"{ends}, not at {listing(destinations)}"
    elif end != start:
        yield "depot", f"{ends}, not back at {start}"


def _length(trip: Trip) -> Faults:
    farthest, most = trip.vehicle.max_distance, trip.vehicle.max_stops
    if farthest is not None and trip.distance > farthest + TOLERANCE:
        yield "max_distance", f"drives {figure(trip.distance)}, over {figure(farthest)}"
    if most is not None and len(trip.customers) > most:
        yield "max_stops", f"makes {counted(len(trip.customers), 'stop')}, over {most}"


def _stops(trip: Trip, moment: Moment) -> Iterator[str]:
    if done := done_count(trip.stops):
        faults = done_at_faults(trip.stops, trip.departure, moment)
        yield from (f"done_at: {trip.label} {fault}" for fault in faults)
    for position, (customer, stop) in enumerate(zip(trip.customers, trip.stops, strict=True)):
        start, ride = stop.start or 0.0, trip.end_time - (stop.arrival or 0.0)
        if position < done:
            start = ride = -inf
        if customer.deadline is not None and start > customer.deadline + TOLERANCE:
            yield (
                f"deadline: {trip.label} starts to serve customer {customer.id} at "
                f"{moment(start)}, after {moment(customer.deadline)}"
            )
        if customer.windows and start > (closes := customer.windows[-1][1]) + TOLERANCE:
            yield (
                f"windows: {trip.label} starts to serve customer {customer.id} at "
                f"{moment(start)}, after the last window closes at {moment(closes)}"
            )
        if customer.max_ride is not None and ride > customer.max_ride + TOLERANCE:
            yield (
                f"max_ride: {trip.label} gives customer {customer.id} a ride of {figure(ride)}, "
                f"over {figure(customer.max_ride)}"
            )
        if customer.vehicles is not None and trip.vehicle.id not in customer.vehicles:
            yield (
                f"vehicles: {trip.label} visits customer {customer.id}, who takes only "
                f"{listing(customer.vehicles)}"
            )


def _banned_arcs(
    trip: Trip, instance: Instance, banned: frozenset[tuple[str, str]]
) -> Iterator[str]:
    for arc in pairwise(instance.places[place].id for place in trip.path):
        if arc in banned:
            yield f"banned_arcs: {trip.label} drives from {arc[0]} to {arc[1]}"


def _roadless_legs(trip: Trip, instance: Instance) -> Iterator[str]:
    missing = missing_roads(instance, trip.path[:-1], trip.path[1:], trip.vehicle.profile)
    for leg in compress(pairwise(trip.path), missing):
        origin, target = (instance.places[place].id for place in leg)
        yield f"no road: {trip.label} drives from {origin} to {target}"


def _teams(trip: Trip) -> Iterator[str]:
    without = []
    for customer, stop in zip(trip.customers, trip.stops, strict=True):
        if stop.team is None:
            without.append(customer)
        elif customer.team_service is not None and stop.team not in customer.team_service:
            yield (
                f"team_service: {trip.label} sends team {stop.team} to customer {customer.id}, "
                f"who takes only {listing(customer.team_service)}"
            )
    if without:
        yield f"teams: {trip.label} names no team for {naming(without)}; give each stop a 'team'"
