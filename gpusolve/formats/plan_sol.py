"""CVRPLIB's solution file.

Customers are numbered from 1 in the instance's order. With several vehicle types, a route's number
is its vehicle's: the first type has the first `count` numbers, and so on.
"""

import re
from bisect import bisect_left
from collections import defaultdict
from itertools import accumulate
from math import inf

from gpusolve.model.conforming import shown
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan, Route, Stop
from gpusolve.model.quantities import MAX_CUSTOMERS

_ROUTE = re.compile(r"route\s*#?\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)
_LOOKS_LIKE_ROUTE = re.compile(r"route(?![a-z])|[\d\s]+$", re.IGNORECASE)
_ANY_LINE = re.compile(r"^[^\S\n]*(route[ \t#\d]|cost\b)", re.IGNORECASE | re.MULTILINE)
_MAX_NUMBERED_VEHICLES = 10 * MAX_CUSTOMERS


def looks_like_sol(text: str) -> bool:
    """Whether some line is a route or the cost. No line of JSON begins that way."""
    return _ANY_LINE.search(text) is not None


def require_sol_can_hold(instance: Instance) -> None:
    """Raise `InputError` if the instance's plans need more than lists of customers."""
    fleet = instance.vehicles
    has_floors = any(vehicle.floor for vehicle in fleet)
    numbered = sum(inf if vehicle.count is None else vehicle.count for vehicle in fleet[:-1])
    lost = {
        "each route's depot": len(instance.depots) > 1 and not all(each.depot for each in fleet),
        "each route's destination": len(instance.destinations) > 1,
        "each route's day": instance.days > 1,
        "each stop's team": bool(instance.teams),
        "item positions": has_floors and any(customer.items for customer in instance.customers),
        "the types of an unlimited mixed fleet": numbered > _MAX_NUMBERED_VEHICLES,
    }
    if needed := [what for what, applies in lost.items() if applies]:
        raise InputError(f"a .sol file cannot hold {' or '.join(needed)}; use a .json plan")


def parse_sol(text: str, instance: Instance) -> Plan:
    """The routes in `text`. Empty routes and other lines, such as the cost, are passed over."""
    require_sol_can_hold(instance)
    last_numbers = list(accumulate(vehicle.count or 0 for vehicle in instance.vehicles[:-1]))
    routes = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        match = _ROUTE.match(line)
        if match is None and _LOOKS_LIKE_ROUTE.match(line):
            raise InputError(f"line {number}: expected 'Route #1: 3 1 2', not {shown(line)}")
        if match is None or not match[2].strip():
            continue
        if last_numbers and int(match[1]) == 0:
            raise InputError(f"line {number}: in a mixed fleet, vehicles are numbered from 1")
        vehicle = instance.vehicles[bisect_left(last_numbers, int(match[1]))]
        start = vehicle.depot or instance.depots[0].id
        end = instance.destinations[0].id if instance.destinations else start
        stops = tuple(_stop(word, instance, number) for word in match[2].split())
        routes.append(Route(vehicle.id, start, end, stops))
    return Plan(tuple(routes))


def _stop(word: str, instance: Instance, line: int) -> Stop:
    count = len(instance.customers)
    if not (word.isdecimal() and len(word) < 10 and 1 <= int(word) <= count):
        raise InputError(
            f"line {line}: {shown(word)} is not a customer of {instance.name}; number them from 1 "
            f"to {count} in the instance's order, with spaces between and without the depot"
        )
    return Stop(instance.customers[int(word) - 1].id)


def plan_to_sol(plan: Plan, instance: Instance) -> str:
    """The plan as text. In a mixed fleet, an idle vehicle gets an empty route."""
    offset = len(instance.depots) - 1
    by_type = defaultdict(list)
    for route in plan.routes:
        numbers = (instance.place_index[stop.customer] - offset for stop in route.stops)
        by_type[route.vehicle].append("".join(f" {number}" for number in numbers))
    lines, first = [], 1
    for vehicle in instance.vehicles:
        routes = by_type[vehicle.id]
        count = len(routes) if vehicle is instance.vehicles[-1] else vehicle.count or 0
        if routes and not count:
            raise InputError(f"a .sol file has no number for {vehicle.id}; use a .json plan")
        # Routes past the count repeat the type's last number, so they are read back as that type.
        for index, stops in enumerate(routes + [""] * (count - len(routes))):
            lines.append(f"Route #{first + min(index, count - 1)}:{stops}\n")
        first += count
    return "".join(lines) + f"Cost {plan.objective:.12g}\n"
