"""The terms of the objective."""

from collections.abc import Sequence
from math import fsum

from gpusolve.checking.order_rules import skipped_cost
from gpusolve.checking.trips import Trip
from gpusolve.model.instance import Instance
from gpusolve.model.loads import amounts, capacities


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
        "skipped": skipped_cost(instance, trips),
        "working": fsum(map(_working_cost, trips)),
    }
    return terms | {
        "cost": fsum(terms.values()),
        "duration": fsum(trip.duration for trip in trips),
        "makespan": max((trip.duration for trip in trips), default=0.0),
    }


def _working_cost(trip: Trip) -> float:
    cost, overtime = trip.duration * trip.vehicle.cost_per_duration, trip.vehicle.overtime
    if overtime is not None:
        cost += max(0.0, trip.duration - overtime.after) * overtime.cost_per_time
    return cost


def _use(instance: Instance, trip: Trip) -> float:
    """Load / capacity, for the kind in which the vehicle is fullest."""
    loads, limits = amounts(instance, trip.load), capacities(instance, trip.vehicle.capacity)
    return max(load / limit for load, limit in zip(loads, limits, strict=True))


def spread_of_use(instance: Instance, trips: Sequence[Trip]) -> tuple[float, float] | None:
    """The imbalance and the sample variance of load / capacity, or None where undefined."""
    if any(vehicle.count is None or vehicle.capacity is None for vehicle in instance.vehicles):
        return None
    uses = [_use(instance, trip) for trip in trips]
    fleet = sum(vehicle.count or 0 for vehicle in instance.vehicles)
    vehicle_days = max(fleet * instance.days, len(uses))
    idle, mean = vehicle_days - len(uses), fsum(uses) / vehicle_days
    absolute = fsum(abs(use - mean) for use in uses) + idle * mean
    squared = fsum((use - mean) ** 2 for use in uses) + idle * mean**2
    divisor = max(1, vehicle_days - 1)
    return absolute / divisor, squared / divisor
