"""PyVRP on an instance with the classic features: depots, a mixed fleet, windows, durations."""

import time
from math import ceil, floor
from typing import Any

import numpy as np
from harness import Job, best_of_cores

import gpusolve
from gpusolve.model.distances import distances
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Depot, Objective, VehicleType
from gpusolve.model.plan import Plan, Route, Stop
from gpusolve.model.quantities import TOLERANCE
from gpusolve.system.extras import require

# PyVRP works in integers. These are the scales that its own reader uses for each rule.
_SCALE_OF_RULE = {"round": 1, "ceil100": 1, "trunc1": 10}
_FINE_SCALE = 1000
_COST_SCALE = 100
_MOST_PLACES = 12_000


def obstacle(instance: Instance) -> str | None:
    """Why PyVRP cannot be given the same problem, if it cannot."""
    require("pyvrp", "bench")
    if len(instance.places) > _MOST_PLACES:
        return "its matrices would not fit in memory"
    several = len(instance.depots) > 1
    beyond = (
        instance.objective != Objective(cost=1),
        instance.days > 1 or instance.use_all_vehicles or instance.travel_time is not None,
        instance.destinations or instance.teams or instance.traffic or instance.uncertainty,
        any(depot.opening_cost or depot.capacity is not None for depot in instance.depots),
        any(c.late_cost or c.vehicles or c.max_ride is not None for c in instance.customers),
        any(v.floor or v.banned_arcs or v.cost_per_time or v.speed != 1 for v in instance.vehicles),
        several and any(v.depot is None and v.count is not None for v in instance.vehicles),
    )
    return "it has features that this script does not translate" if any(beyond) else None


def solve(job: Job) -> tuple[Plan, float]:
    return best_of_cores(_solve_once, job)


def _solve_once(instance: Instance, seconds: float, seed: int) -> tuple[Plan, float]:
    pyvrp = require("pyvrp", "bench")
    fleet = [
        (vehicle, depot)
        for vehicle in instance.vehicles
        for depot in instance.depots
        if vehicle.count != 0 and vehicle.depot in (None, depot.id)
    ]
    data = _problem_data(pyvrp, instance, fleet)
    # As for gpusolve, the clock covers the solver's own set-up.
    started = time.monotonic()
    result = pyvrp.solve(
        data, lambda cost: time.monotonic() - started >= seconds, seed, collect_stats=False
    )
    elapsed = time.monotonic() - started
    routes = []
    for route in result.best.routes():
        vehicle, depot = fleet[route.vehicle_type()]
        stops = (Stop(instance.customers[visit.idx].id) for visit in route if visit.is_client())
        routes.append(Route(vehicle.id, depot.id, depot.id, tuple(stops)))
    return gpusolve.check(instance, Plan(tuple(routes))), elapsed


def _problem_data(pyvrp: Any, instance: Instance, fleet: list[tuple[VehicleType, Depot]]) -> Any:
    places = np.arange(len(instance.places))
    matrix = distances(instance, places[:, None], places)
    np.fill_diagonal(matrix, 0)
    scale = _scale(instance)
    whole_costs = all(vehicle.cost_per_distance.is_integer() for vehicle, _ in fleet)
    cost_scale = 1 if whole_costs else _COST_SCALE

    # Needs round up and limits down, so that what PyVRP finds feasible is feasible.
    def up(value: float) -> int:
        return ceil(value * scale - TOLERANCE)

    def down(value: float) -> int:
        return floor(value * scale + TOLERANCE)

    def closing(limit: float | None, offset: float = 0) -> dict[str, int]:
        return {} if limit is None else {"tw_late": down(offset + limit)}

    clients = [
        pyvrp.Client(
            instance.place_index[customer.id],
            delivery=[up(customer.demand)],
            service_duration=up(customer.service),
            tw_early=up(customer.ready),
            **closing(customer.deadline),
        )
        for customer in instance.customers
    ]
    total_demand = sum(client.delivery[0] for client in clients)
    vehicles = [
        pyvrp.VehicleType(
            min(vehicle.count or len(clients), len(clients)),
            capacity=[down(vehicle.capacity) if vehicle.capacity else total_demand],
            start_depot=instance.place_index[depot.id],
            end_depot=instance.place_index[depot.id],
            fixed_cost=round(vehicle.fixed_cost * scale * cost_scale),
            unit_distance_cost=round(vehicle.cost_per_distance * cost_scale),
            tw_early=up(instance.start_time),
            **closing(vehicle.max_duration, instance.start_time),
        )
        for vehicle, depot in fleet
    ]
    return pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in np.nan_to_num(instance.coordinates).tolist()],
        clients,
        [pyvrp.Depot(place) for place in range(len(instance.depots))],
        vehicles,
        [np.rint(matrix * scale).astype(np.int64)],
        [np.ceil(matrix * scale - TOLERANCE).astype(np.int64)],
    )


def _scale(instance: Instance) -> int:
    if not all(customer.demand.is_integer() for customer in instance.customers):
        return _FINE_SCALE
    if isinstance(instance.distance, str):
        return _SCALE_OF_RULE.get(instance.distance, _FINE_SCALE)
    return _FINE_SCALE if (instance.distance % 1).any() else 1
