"""A quick plan to start improvement from. It minds loads, and leaves other rules to the search."""

from collections.abc import Iterable

import numpy as np

from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.batch import Batch
from gpusolve.problem.features.days import single_days
from gpusolve.problem.keys import encode
from gpusolve.problem.layout import Layout
from gpusolve.problem.problem import Problem
from gpusolve.problem.savings import savings_routes

_SHORT_ROUTE = 4


def first_plan_keys(problem: Problem) -> Ints:
    layout, p = problem.layout, problem.tables
    homes = np.maximum(layout.type_homes[p.slot_type], p.customers)
    routes: list[list[int]] = [[] for _ in range(p.slots)]
    spares = [slots[::-1] for slots in layout.fleet.slots_by_group()]
    preferred = _preferred_types(layout)
    if layout.only_load_binds and not problem.has_patterns:
        capacity = float(layout.per_type("capacity")[preferred[0]])
        days: Iterable[list[list[int]]] = [savings_routes(layout, capacity)]
    else:
        days = (_short_runs(problem, visits) for visits in _visits_by_day(problem))
    for day, runs in enumerate(days):
        day_spares = spares[day * p.types : (day + 1) * p.types]
        _fill_vehicles(problem, runs, day_spares, preferred, routes, homes)

    deadlines = layout.per_visit("deadline").tolist()
    routes = [sorted(route, key=deadlines.__getitem__) for route in routes]
    if problem.instance.shipments:
        partners = p.partner.tolist()
        routes = [[*dict.fromkeys(v for lead in r for v in (lead, partners[lead]))] for r in routes]
    visits = np.array([visit for route in routes for visit in route], np.int64)
    sizes = np.array([len(route) for route in routes])
    zeros = np.zeros_like
    return encode(p, Batch(visits, zeros(visits), sizes, p.slot_type, homes, zeros(homes)))


def _preferred_types(layout: Layout) -> list[int]:
    """The types that could serve everyone alone, cheapest first; then the rest, largest first."""
    capacity = layout.per_type("capacity")
    routes = np.maximum(layout.per_visit("demand").sum() / capacity, 1)
    length = routes * 2 * layout.depot_distances[1].mean() + layout.visits * layout.typical_leg[0]
    costs = routes * layout.per_type("fixed_cost") + length * layout.per_type("cost_per_distance")
    costs[routes > layout.per_type("count")] = np.inf
    return [int(kind) for kind in np.lexsort((-capacity, costs))]


def _visits_by_day(problem: Problem) -> list[list[int]]:
    """Customers in turn take the pattern whose days are least busy."""
    layout, customers = problem.layout, _first_served(problem.layout)
    if problem.instance.days == 1:
        return [customers]
    visits: list[list[int]] = [[] for _ in range(problem.instance.days)]
    for customer in customers:
        patterns = layout.patterns[customer]
        choices = [[day.bit_length() - 1 for day in single_days(mask)] for mask in patterns]
        days = min(choices, key=lambda days: max(len(visits[day]) for day in days))
        for nth, day in enumerate(days):
            visits[day].append(int(layout.later_visits[customer]) + nth - 1 if nth else customer)
    return visits


def _first_served(layout: Layout) -> list[int]:
    """Of a group, the member nearest to a depot, and of a shipment, the pickup for both ends.
    All optional customers too, since the search drops a route more easily than it founds one."""
    own = np.arange(len(layout.customers))
    is_served = layout.leads[own] == own
    for members in layout.groups:
        is_served[members] = members == members[layout.depot_distances[1][members].argmin()]
    served: list[int] = own[is_served].tolist()
    return served


def _short_runs(problem: Problem, visits: list[int]) -> list[list[int]]:
    """Near visits, shared among all the vehicles: short routes break the fewest rules."""
    p = problem.tables
    nearest = problem.layout.depot_distances[0][p.customer].tolist()
    ordered = sorted(visits, key=nearest.__getitem__)
    size = max(_SHORT_ROUTE, -(-len(visits) // p.vehicles))
    return [ordered[first : first + size] for first in range(0, len(ordered), size)]


def _fill_vehicles(
    problem: Problem,
    runs: list[list[int]],
    spares: list[list[int]],
    preferred: list[int],
    routes: list[list[int]],
    homes: Ints,
) -> None:
    """Give each run of one day's visits a vehicle, or several. What is left overloads some."""
    layout, p = problem.layout, problem.tables
    nearest = layout.depot_distances[0][p.customer].tolist()
    demand, capacity, type_homes = p.demand.tolist(), p.capacity.tolist(), p.type_home.tolist()
    rooms: dict[int, int] = {}
    left_over = []
    for run in runs:
        slot = None
        for visit in run:
            if slot is None or demand[visit] > rooms[slot]:
                kinds, depot = [kind for kind in preferred if spares[kind]], nearest[visit]
                if not kinds:
                    left_over.append(visit)
                    continue
                kind = max(
                    kinds,
                    key=lambda k: (demand[visit] <= capacity[k], type_homes[k] in (-1, depot)),
                )
                slot = spares[kind].pop()
                rooms[slot] = capacity[kind]
                homes[slot] = depot if type_homes[kind] < 0 else type_homes[kind]
            routes[slot].append(visit)
            rooms[slot] -= demand[visit]

    slots, room = list(rooms), np.array(list(rooms.values()))
    roomy = int(room.argmax()) if left_over else 0
    for visit in left_over:
        if room[roomy] < demand[visit]:
            roomy = int(room.argmax())
        routes[slots[roomy]].append(visit)
        room[roomy] -= max(demand[visit], 1)
