"""The rules that one route can break by itself."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from math import hypot
from statistics import NormalDist

from gpusolve.checking.loading import loading_violations
from gpusolve.checking.trips import Trip
from gpusolve.checking.wording import figure, naming
from gpusolve.model.errors import listing
from gpusolve.model.instance import Instance
from gpusolve.model.quantities import TOLERANCE
from gpusolve.model.times import clock_time_to_the_second


def route_violations(instance: Instance, trips: Sequence[Trip]) -> Iterator[str]:
    """Each broken rule, route by route."""
    banned = {vehicle.id: frozenset(vehicle.banned_arcs) for vehicle in instance.vehicles}
    destinations = dict.fromkeys(place.id for place in instance.destinations)
    for trip in trips:
        if not trip.customers:
            yield f"stops: {trip.label} has none; remove it"
            continue
        yield from _ends(trip, instance.days, destinations)
        yield from _capacity(trip)
        yield from _duration(trip, instance)
        yield from _stops(trip, clock_time_to_the_second if instance.clock_times else figure)
        if banned[trip.vehicle.id]:
            yield from _banned_arcs(trip, instance, banned[trip.vehicle.id])
        if instance.teams:
            yield from _teams(trip)
        if trip.vehicle.floor is not None:
            yield from loading_violations(trip, trip.vehicle.floor)


def _about(trip: Trip, rule: str, fault: str) -> str:
    return f"{rule}: {trip.label} {fault}; {naming(trip.customers)}"


def _ends(trip: Trip, days: int, destinations: dict[str, None]) -> Iterator[str]:
    start, end = trip.route.start, trip.route.end
    if not 1 <= trip.day <= days:
        yield _about(trip, "days", f"is on day {trip.day}, outside 1 to {days}")
    if trip.vehicle.depot not in (None, start):
        yield _about(trip, "depot", f"starts at {start}, not at its depot {trip.vehicle.depot}")
    if destinations and end not in destinations:
        yield _about(trip, "destinations", f"ends at {end}, not at {listing(destinations)}")
    if not destinations and end != start:
        yield _about(trip, "depot", f"ends at {end}, not back at {start}")


def _capacity(trip: Trip) -> Iterator[str]:
    limit = trip.vehicle.capacity
    if limit is not None and trip.load > limit + TOLERANCE:
        yield _about(trip, "capacity", f"carries {figure(trip.load)}, over {figure(limit)}")


def _duration(trip: Trip, instance: Instance) -> Iterator[str]:
    limit, uncertainty = trip.vehicle.max_duration, instance.uncertainty
    if limit is None:
        return
    margin = 0.0
    if uncertainty is not None:
        quantile = NormalDist().inv_cdf(uncertainty.confidence)
        margin = quantile * uncertainty.cv * hypot(*trip.leg_times)
    if trip.duration + margin > limit + TOLERANCE:
        takes = figure(trip.duration)
        if uncertainty is not None:
            takes += f" plus {figure(margin)} for a confidence of {uncertainty.confidence:g}"
        yield _about(trip, "max_duration", f"takes {takes}, over {figure(limit)}")


def _stops(trip: Trip, moment: Callable[[float], str]) -> Iterator[str]:
    for customer, stop in zip(trip.customers, trip.stops, strict=True):
        start, ride = stop.start or 0.0, trip.end_time - (stop.arrival or 0.0)
        if customer.deadline is not None and start > customer.deadline + TOLERANCE:
            yield (
                f"deadline: {trip.label} starts to serve customer {customer.id} at "
                f"{moment(start)}, after {moment(customer.deadline)}"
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
