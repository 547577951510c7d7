"""HGS-CVRP, through hygese, on an instance with one depot, one vehicle type and only capacity."""

import time

import numpy as np
import pyvrp_peer
from harness import Job, best_of_cores

import gpusolve
from gpusolve.model.distances import distances
from gpusolve.model.instance import Instance
from gpusolve.model.parts import VehicleType
from gpusolve.model.plan import Plan, Route, Stop
from gpusolve.system.extras import require


def obstacle(instance: Instance) -> str | None:
    """Why HGS-CVRP cannot be given the same problem, if it cannot."""
    require("hygese", "bench")
    vehicle = instance.vehicles[0]
    plain = (
        instance.vehicles == (VehicleType(vehicle.id, capacity=vehicle.capacity),)
        and len(instance.depots) == 1
        and not (instance.shipments or instance.optional_ids)
        and all(each.deadline is None and not each.pickup for each in instance.customers)
    )
    return pyvrp_peer.obstacle(instance) or (None if plain else "it has more than capacity")


def solve(job: Job) -> tuple[Plan, float]:
    return best_of_cores(_solve_once, job)


def _solve_once(instance: Instance, seconds: float, seed: int) -> tuple[Plan, float]:
    hygese = require("hygese", "bench")
    (depot,), (vehicle,) = instance.depots, instance.vehicles
    places = np.arange(len(instance.places))
    data = {
        "x_coordinates": instance.coordinates[:, 0].copy(),
        "y_coordinates": instance.coordinates[:, 1].copy(),
        "distance_matrix": distances(instance, places[:, None], places),
        "demands": [0, *(customer.demand for customer in instance.customers)],
        "vehicle_capacity": vehicle.capacity,
        "depot": 0,
    }
    started = time.monotonic()
    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=seconds, seed=seed), verbose=False)
    found = solver.solve_cvrp(data).routes
    elapsed = time.monotonic() - started
    stops = (tuple(Stop(instance.places[place].id) for place in route) for route in found)
    routes = tuple(Route(vehicle.id, depot.id, depot.id, each) for each in stops)
    return gpusolve.check(instance, Plan(routes)), elapsed
