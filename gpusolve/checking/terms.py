"""The terms of the objective."""

from collections.abc import Sequence
from math import fsum

from gpusolve.checking.trips import Trip
from gpusolve.model.instance import Instance

COST_TERMS = ("travel", "driving", "labour", "lateness", "vehicles", "depots")


def cost_and_time(instance: Instance, trips: Sequence[Trip]) -> dict[str, float]:
    """Every term but the imbalance."""
    wages = {team.id: team.cost_per_time for team in instance.teams}
    terms = {
        "travel": fsum(trip.distance * trip.vehicle.cost_per_distance for trip in trips),
        "driving": fsum(fsum(trip.leg_times) * trip.vehicle.cost_per_time for trip in trips),
        "labour": fsum(
            service * wages[stop.team]
            for trip in trips
            for stop, service in zip(trip.stops, trip.services, strict=True)
            if stop.team
        ),
        "lateness": fsum(
            stop.lateness * customer.late_cost
            for trip in trips
            for stop, customer in zip(trip.stops, trip.customers, strict=True)
            if stop.lateness
        ),
        "vehicles": fsum(trip.vehicle.fixed_cost for trip in trips),
        "depots": fsum({trip.depot.id: trip.depot.opening_cost for trip in trips}.values()),
    }
    return terms | {
        "cost": fsum(terms.values()),
        "duration": fsum(trip.duration for trip in trips),
        "makespan": max((trip.duration for trip in trips), default=0.0),
    }


def spread_of_use(instance: Instance, trips: Sequence[Trip]) -> tuple[float, float] | None:
    """The imbalance and the sample variance of load / capacity, or None where undefined."""
    if any(vehicle.count is None or vehicle.capacity is None for vehicle in instance.vehicles):
        return None
    uses = [trip.load / trip.vehicle.capacity for trip in trips if trip.vehicle.capacity]
    fleet = sum(vehicle.count or 0 for vehicle in instance.vehicles)
    vehicle_days = max(fleet * instance.days, len(uses))
    idle, mean = vehicle_days - len(uses), fsum(uses) / vehicle_days
    absolute = fsum(abs(use - mean) for use in uses) + idle * mean
    squared = fsum((use - mean) ** 2 for use in uses) + idle * mean**2
    divisor = max(1, vehicle_days - 1)
    return absolute / divisor, squared / divisor
