"""Times routes of which only the stops are given, exactly as the search times its own."""

from collections.abc import Sequence

from msgspec.structs import replace

from gpusolve.cpu_fallback.plan.evaluate import moments_of
from gpusolve.model.instance import Instance
from gpusolve.model.parts import VehicleType
from gpusolve.model.plan import Route
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.batch import Batch
from gpusolve.problem.problem import Problem
from gpusolve.problem.translation import batch_of, routes_of, timed


def has_free_departure(instance: Instance, vehicle: VehicleType) -> bool:
    return (vehicle.latest_start or 0.0) > instance.start_of(vehicle)


def timed_routes(problem: Problem, batch: Batch, days: Ints) -> list[Route]:
    """With their departures and breaks, but no positions for their items."""
    moments = moments_of(problem.tables, batch) if problem.times_routes else None
    return routes_of(problem, batch, days, None, moments)


def with_departures(instance: Instance, routes: Sequence[Route]) -> tuple[Route, ...]:
    """A route that may choose its departure and has none gets one, and breaks if it has none.
    One with a `done_at` has left already."""
    free = {
        kind.id
        for kind in instance.vehicles
        if kind.count != 0 and has_free_departure(instance, kind)
    }
    customers = {customer.id for customer in instance.customers}
    untimed = {
        number: route
        for number, route in enumerate(routes)
        if route.departure is None and route.vehicle in free and route.stops
        if all(stop.customer in customers and stop.done_at is None for stop in route.stops)
    }
    if not untimed:
        return tuple(routes)
    problem, chosen = Problem(instance), list(routes)
    batch = batch_of(problem, list(untimed.values()))
    moments = moments_of(problem.tables, batch)
    for (number, route), kind, own in zip(untimed.items(), batch.types, moments, strict=True):
        best = timed(problem, route, problem.layout.types[kind], own)
        chosen[number] = replace(best, breaks=route.breaks or best.breaks)
    return tuple(chosen)
