"""Whether a vehicle costs so much that a plan should have as few as it can."""

import math

import numpy as np

from gpusolve.problem.arithmetic import NEVER, Fields
from gpusolve.problem.layout import Layout
from gpusolve.problem.units import Units

_ROUTES_PER_VEHICLE = 5  # A dear vehicle costs as much as running so many routes.


def has_dear_vehicles(layout: Layout) -> bool:
    instance, cheapest = layout.instance, float(layout.per_type("fixed_cost").min())
    counts = cheapest and instance.objective.cost and not instance.use_all_vehicles
    return bool(counts and cheapest > dear_fixed_cost(layout))


def dear_fixed_cost(layout: Layout) -> float:
    """Where the types' fixed costs differ much, two cheap vehicles may beat a dear one."""
    running = _ROUTES_PER_VEHICLE * _running_cost(layout) / layout.instance.objective.cost
    return running + float(np.ptp(layout.per_type("fixed_cost")))


def _running_cost(layout: Layout) -> float:
    """Roughly, of one route."""
    weights, (leg, leg_time) = layout.instance.objective, layout.typical_leg
    routes = min(layout.fewest_routes, layout.fleet.slots)
    length = 2 * layout.depot_distances[1].mean() + leg * layout.visits / routes
    time = length * leg_time / leg if leg else leg_time * layout.visits / routes
    time += layout.shortest_services.sum() / routes
    wages = layout.per_type("cost_per_time") + layout.per_type("cost_per_duration")
    costs = length * layout.per_type("cost_per_distance") + time * wages
    return float(weights.cost * costs.max() + weights.duration * time)


def least_routes(layout: Layout) -> int:
    """No plan's loads fit fewer."""
    return 1 if layout.has_reloads else max(1, math.ceil(layout.routes_by_load - 1e-6))


def vehicle_saving_table(layout: Layout, units: Units, sheds: bool) -> Fields:
    """A step that saves more than this has freed a dear vehicle."""
    half = units.money.ticks(layout.per_type("fixed_cost").min() / 2)
    return {"vehicle_saving": np.int64(half if sheds else NEVER)}
