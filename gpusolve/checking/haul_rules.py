"""The rules about reloads, and about what is carried between them."""

from collections.abc import Iterator

from gpusolve.checking.hauls import Haul
from gpusolve.checking.loading import loading_violations
from gpusolve.checking.trips import Trip
from gpusolve.checking.wording import counted, excesses, naming
from gpusolve.model.errors import listing
from gpusolve.model.instance import Instance
from gpusolve.model.loads import capacities, has_any


def load_violations(instance: Instance, trip: Trip) -> Iterator[str]:
    """Hauls that carry too much, or that take their pickups out of turn."""
    limits = capacities(instance, trip.vehicle.capacity)
    for haul in trip.hauls:
        if excess := excesses(instance.load_kinds, haul.peak, limits):
            yield f"capacity: {trip.label_of(haul)} carries {excess}; {naming(haul.customers)}"
        if instance.backhauls:
            yield from _backhauls(trip, haul)


def floor_violations(trip: Trip) -> Iterator[str]:
    """Each haul has the whole floor to itself."""
    if (floor := trip.vehicle.floor) is not None:
        for haul in trip.hauls:
            stops = trip.stops[haul.positions]
            yield from loading_violations(trip.label_of(haul), haul.customers, stops, floor)


def reload_violations(trip: Trip) -> Iterator[str]:
    """Reloads that the type may not make, or not there, or not so often."""
    if trip.stops[0].reload is not None:
        yield (
            f"reloads: {trip.label} reloads before its first stop, {naming(trip.customers[:1])}; "
            "remove that 'reload'"
        )
    if len(trip.hauls) == 1:
        return
    allowed, after = trip.vehicle.reloads, [haul.customers[0] for haul in trip.hauls[1:]]
    if allowed is None:
        yield f"reloads: {trip.label} reloads before {naming(after)}, but its type has no 'reloads'"
        return
    for haul in trip.hauls[1:]:
        if haul.depot.id not in allowed.depots:
            yield (
                f"reloads: {trip.label} reloads at {haul.depot.id}, not at "
                f"{listing(allowed.depots)}, before {naming(haul.customers[:1])}"
            )
    if allowed.most is not None and len(after) > allowed.most:
        yield (
            f"reloads: {trip.label} makes {counted(len(after), 'reload')}, over {allowed.most}, "
            f"before {naming(after)}"
        )


def _backhauls(trip: Trip, haul: Haul) -> Iterator[str]:
    customers = haul.customers
    pickups = [position for position, each in enumerate(customers) if has_any(each.pickup)]
    if not pickups:
        return
    if too_late := [each for each in customers[pickups[0] + 1 :] if has_any(each.demand)]:
        yield (
            f"backhauls: {trip.label_of(haul)} brings the demand of {naming(too_late)} after the "
            f"pickup at customer {customers[pickups[0]].id}"
        )
    elif not any(haul.demand):
        yield (
            f"backhauls: {trip.label_of(haul)} delivers no demand, but takes the pickup of "
            f"{naming([customers[position] for position in pickups])}"
        )
