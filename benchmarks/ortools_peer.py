"""OR-Tools on a relief instance derived from Cordeau's files: min-max, by guided local search."""

import time
from math import ceil, floor
from typing import Any

import numpy as np
from harness import Job

from gpusolve.model.distances import distances
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan, Route, Stop
from gpusolve.system.extras import require

_SCALE = 1000
# OR-Tools' guide to min-max routing weighs the longest route 100 times the total.
_SPAN_WEIGHT = 100


def solve(job: Job) -> tuple[Plan, float]:
    routing = require("ortools.constraint_solver.pywrapcp", "bench")
    instance = job.instance
    fleet = [vehicle for vehicle in instance.vehicles for _ in range(vehicle.count or 0)]
    homes = [vehicle.depot or instance.depots[0].id for vehicle in fleet]
    times, hospitals = _times_and_hospitals(instance)
    end = len(times) - 1
    starts = [instance.place_index[home] for home in homes]
    manager = routing.RoutingIndexManager(len(times), len(fleet), starts, [end] * len(fleet))
    model = routing.RoutingModel(manager)
    transit = model.RegisterTransitMatrix(times)
    model.SetArcCostEvaluatorOfAllVehicles(transit)
    model.AddDimension(transit, 0, sum(map(max, times)), True, "time")
    model.GetDimensionOrDie("time").SetGlobalSpanCostCoefficient(_SPAN_WEIGHT)
    demands = [ceil(_SCALE * customer.demand) for customer in instance.customers]
    load = model.RegisterUnaryTransitVector([0] * len(instance.depots) + demands + [0])
    capacities = [floor(_SCALE * (v.capacity or sum(demands))) for v in fleet]
    model.AddDimensionWithVehicleCapacity(load, 0, capacities, True, "load")
    started = time.monotonic()
    solution = model.SolveWithParameters(_parameters(routing, job.settings.seconds))
    elapsed = time.monotonic() - started
    routes = []
    for number, (vehicle, home) in enumerate(zip(fleet, homes, strict=True) if solution else ()):
        places, index = [], solution.Value(model.NextVar(model.Start(number)))
        while not model.IsEnd(index):
            places.append(manager.IndexToNode(index))
            index = solution.Value(model.NextVar(index))
        if places:
            stops = tuple(Stop(instance.places[place].id) for place in places)
            routes.append(Route(vehicle.id, home, hospitals[places[-1]], stops))
    return Plan(tuple(routes)), elapsed


def _times_and_hospitals(instance: Instance) -> tuple[list[list[int]], list[str]]:
    """Service plus driving times, with one last node that stands for the nearest hospital."""
    depots, everywhere = len(instance.depots), np.arange(len(instance.places))
    nodes = depots + len(instance.customers)
    driving = distances(instance, everywhere[:nodes, None], everywhere)
    times = np.zeros((nodes + 1, nodes + 1))
    times[:nodes, :nodes] = driving[:, :nodes]
    times[depots:nodes, nodes] = driving[depots:, nodes:].min(axis=1)
    times[depots:nodes] += [[customer.service] for customer in instance.customers]
    nearest = [instance.destinations[end].id for end in driving[:, nodes:].argmin(axis=1)]
    return np.rint(_SCALE * times).astype(int).tolist(), nearest


def _parameters(routing: Any, seconds: float) -> Any:
    choices = require("ortools.constraint_solver.routing_enums_pb2", "bench")
    parameters = routing.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = choices.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    parameters.local_search_metaheuristic = choices.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(round(1000 * seconds))
    return parameters
