"""Who may be left out: optional customers, groups and shipments."""

from collections.abc import Container, Iterator, Sequence
from math import fsum

from gpusolve.checking.trips import Trip
from gpusolve.checking.wording import naming
from gpusolve.model.instance import Instance


def group_violations(instance: Instance, visited: Container[str]) -> Iterator[str]:
    """Groups of which not exactly one customer is served."""
    for name, members in instance.groups.items():
        served = [customer for customer in members if customer.id in visited]
        if not served:
            yield f"group: no route visits one of group {name}; {naming(members)}"
        elif len(served) > 1:
            yield f"group: only one of group {name} may be served, not {naming(served)}"


def shipment_violations(instance: Instance, trips: Sequence[Trip]) -> Iterator[str]:
    """Shipments that are half served, split between hauls, or delivered too soon."""
    if not instance.shipments:
        return
    found = {
        customer.id: (trip, haul, position)
        for trip in trips
        for haul in trip.hauls
        for position, customer in enumerate(haul.customers)
    }
    for shipment in instance.shipments:
        pickup, delivery = shipment.pickup, shipment.delivery
        if pickup not in found or delivery not in found:
            # Without a skip_cost, the end that is left out is reported as unserved.
            if shipment.skip_cost is not None and (pickup in found or delivery in found):
                yield (
                    f"shipments: only one of customers {pickup}, {delivery} is served; "
                    "serve both or neither"
                )
            continue
        (trip, haul, taken), (other_trip, other_haul, left) = found[pickup], found[delivery]
        if haul is not other_haul:
            yield (
                f"shipments: {trip.label_of(haul)} picks up at customer {pickup}, but "
                f"{other_trip.label_of(other_haul)} delivers to customer {delivery}"
            )
        elif left < taken:
            yield (
                f"shipments: {trip.label_of(haul)} delivers to customer {delivery} before it "
                f"picks up at customer {pickup}"
            )


def skipped_cost(instance: Instance, trips: Sequence[Trip]) -> float:
    """The `skip_cost` of the customers and shipments that none of `trips` serves."""
    if not instance.optional_ids:
        return 0.0
    served = {customer.id for trip in trips for customer in trip.customers}
    costs = [each.skip_cost for each in instance.customers if each.id not in served]
    costs += [s.skip_cost for s in instance.shipments if served.isdisjoint((s.pickup, s.delivery))]
    return fsum(filter(None, costs))
