"""A quick plan to start improvement from: customers in their order on the map, cut into routes."""

import numpy as np

from gpusolve.cpu_fallback.arithmetic import Ints
from gpusolve.cpu_fallback.batch import Batch
from gpusolve.cpu_fallback.features.days import single_days
from gpusolve.cpu_fallback.keys import encode
from gpusolve.search.problem import Problem

_SHORT_ROUTE = 4


def first_plan_keys(problem: Problem) -> Ints:
    layout, p = problem.layout, problem.tables
    homes = np.maximum(layout.type_homes[layout.fleet.slot_type], p.customers)
    slot_of = np.full(p.visits, -1)
    day_of = _spread_over_days(problem)
    nearest = layout.depot_distances[0][p.customer]
    order = np.lexsort((p.customer, nearest))
    spares = [slots[::-1] for slots in layout.fleet.slots_by_group()]
    for day in range(p.days):
        visits = order[day_of[order] == day]
        _fill_routes(problem, visits, spares[day * p.types : (day + 1) * p.types], slot_of, homes)

    urgency = layout.per_visit("deadline") if problem.timed else np.zeros(p.visits)
    visits = np.lexsort((p.customer, urgency, slot_of))
    visits = visits[slot_of[visits] >= 0]
    sizes = np.bincount(slot_of[visits], minlength=p.slots)
    zeros = np.zeros_like
    return encode(p, Batch(visits, zeros(visits), sizes, p.slot_type, homes, zeros(homes)))


def _spread_over_days(problem: Problem) -> Ints:
    """Each visit's day, or -1: customers in turn take the pattern whose days are least busy."""
    layout = problem.layout
    if problem.instance.days == 1:
        return np.zeros(layout.visits, np.int64)
    day_of, busy = np.full(layout.visits, -1), [0] * problem.instance.days
    for customer, patterns in enumerate(layout.patterns):
        choices = [[day.bit_length() - 1 for day in single_days(mask)] for mask in patterns]
        days = min(choices, key=lambda days: max(busy[day] for day in days))
        later = layout.later_visits[customer]
        day_of[[customer, *range(later, later + len(days) - 1)]] = days
        for day in days:
            busy[day] += 1
    return day_of


def _fill_routes(
    problem: Problem, visits: Ints, spares: list[list[int]], slot_of: Ints, homes: Ints
) -> None:
    """Fill one day's vehicles in turn. Where more than load binds, keep the routes short."""
    layout, p = problem.layout, problem.tables
    nearest = layout.depot_distances[0][p.customer].tolist()
    demand, capacity = p.demand.tolist(), p.capacity.tolist()
    type_homes = layout.type_homes.tolist()
    most_stops = len(visits)
    if problem.timed or problem.instance.use_all_vehicles or any(k.floor for k in layout.types):
        most_stops = max(_SHORT_ROUTE, -(-len(visits) // p.vehicles))

    rooms: dict[int, int] = {}
    slot, stops, left_over = -1, 0, []
    for visit in visits.tolist():
        depot = nearest[visit]
        if slot < 0 or stops == most_stops or demand[visit] > rooms[slot]:
            kinds = [kind for kind, slots in enumerate(spares) if slots]
            if not kinds:
                left_over.append(visit)
                continue
            kind = max(kinds, key=lambda k: (type_homes[k] in (-1, depot), capacity[k]))
            slot, stops = spares[kind].pop(), 0
            rooms[slot] = capacity[kind]
            homes[slot] = depot if type_homes[kind] < 0 else type_homes[kind]
        slot_of[visit] = slot
        rooms[slot] -= demand[visit]
        stops += 1

    slots, room = np.array(list(rooms)), np.array(list(rooms.values()))
    for visit in left_over:
        emptiest = room.argmax()
        slot_of[visit] = slots[emptiest]
        room[emptiest] -= max(demand[visit], 1)
