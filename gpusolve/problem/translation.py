"""Between a row of keys and a plan in the instance's own names."""

from collections import Counter

import numpy as np

from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer
from gpusolve.model.plan import Plan, Position, Route, Stop
from gpusolve.problem.arithmetic import Ints, ranks_within
from gpusolve.problem.batch import Batch
from gpusolve.problem.keys import decode, encode
from gpusolve.problem.problem import Problem


def plan_of(problem: Problem, keys: Ints, corners: Ints | None) -> Plan:
    """An unpriced plan. `corners` are those of place_items, if the instance has floors."""
    instance, layout, p = problem.instance, problem.layout, problem.tables
    batch = decode(p, keys[None])
    customers = p.customer[batch.visits].tolist()
    teams: list[str | None] = [None] * len(customers)
    if instance.teams:
        chosen = p.option_team[batch.visits * p.teams + batch.options]
        teams = [instance.teams[team].id for team in chosen.tolist()]
    ids = [instance.places[source].id for source in layout.source_places.tolist()]

    routes = []
    for slot in np.flatnonzero(batch.sizes).tolist():
        kind, day = layout.types[batch.types[slot]], int(p.slot_day[slot])
        served = range(batch.starts[slot], batch.starts[slot] + batch.sizes[slot])
        day_corners = corners[day] if corners is not None and kind.floor else None
        stops = tuple(
            Stop(ids[customers[at]], teams[at], _positions(problem, customers[at], day_corners))
            for at in served
        )
        end = home = batch.homes[slot]
        if instance.destinations:
            end = p.exit_place[customers[served[-1]] * p.exits + batch.exits[slot]]
        routes.append(Route(kind.id, ids[home], ids[end], stops, day + 1 if p.days > 1 else None))
    return Plan(tuple(routes))


def _positions(
    problem: Problem, customer: int, corners: Ints | None
) -> tuple[Position, ...] | None:
    if corners is None:
        return None
    p = problem.tables
    placed = corners[p.number_as_listed[p.item_start[customer] : p.item_start[customer + 1]]]
    if not len(placed) or placed.min() < 0:
        return None
    return tuple(Position(x, y) for x, y in (placed / p.item_scale).tolist())


def slots_needed(instance: Instance, plan: Plan) -> list[int]:
    """For each type that has vehicles, the most routes that the plan gives it on one day."""
    used = Counter((route.vehicle, route.day or 1) for route in plan.routes if route.stops)
    needed = []
    for kind in instance.vehicles:
        most = max(used[kind.id, day + 1] for day in range(instance.days))
        if kind.count is not None and most > kind.count:
            raise InputError(
                f"the starting plan has {most} routes of vehicle {kind.id!r} in a day, "
                f"and there are {kind.count}; remove or join some routes"
            )
        needed += [most] * (kind.count != 0)
    return needed


def keys_of(problem: Problem, plan: Plan) -> Ints:
    """The keys of a plan that visits everyone. Where it chooses what a rule forbids (a depot, a
    team, a destination), the keys choose something allowed."""
    instance, layout, p = problem.instance, problem.layout, problem.tables
    kinds = {kind.id: index for index, kind in enumerate(layout.types)}
    spares = [iter(slots) for slots in layout.fleet.slots_by_group()]
    homes = np.maximum(layout.type_homes[p.slot_type], p.customers)
    exits, sizes = np.zeros((2, p.slots), np.int64)
    stops_in: dict[int, tuple[Stop, ...]] = {}
    for route in (route for route in plan.routes if route.stops):
        slot = next(spares[((route.day or 1) - 1) * p.types + kinds[route.vehicle]], None)
        if slot is None:
            raise InputError(f"the plan has more routes of {route.vehicle!r} than keys can hold")
        stops_in[slot], sizes[slot] = route.stops, len(route.stops)
        start, end = layout.place_of[route.start], layout.place_of[route.end]
        if 0 <= start - p.customers < p.depots:
            homes[slot] = start
        if p.exits > 1:
            last = layout.place_of[route.stops[-1].customer]
            exits[slot] = (p.exit_place[last * p.exits :][: p.exits] == end).argmax()

    stops = [stop for slot in sorted(stops_in) for stop in stops_in[slot]]
    customers = np.array([layout.place_of[stop.customer] for stop in stops], np.int64)
    _require_whole_patterns(problem, customers, np.repeat(p.slot_day, sizes))
    nth = np.zeros_like(customers)
    nth[np.argsort(customers, kind="stable")] = ranks_within(np.bincount(customers))
    visits = np.where(nth == 0, customers, p.later_visits[customers] + nth - 1)
    options = [
        _option(instance, layout.customers[c], s.team)
        for c, s in zip(customers, stops, strict=True)
    ]
    return encode(p, Batch(visits, np.array(options), sizes, p.slot_type, homes, exits))


def _option(instance: Instance, customer: Customer, team: str | None) -> int:
    eligible = [t.id for t in instance.teams if t.id in (customer.team_service or [t.id])]
    return eligible.index(team) if team in eligible else 0


def _require_whole_patterns(problem: Problem, customers: Ints, days: Ints) -> None:
    layout = problem.layout
    visited: list[list[int]] = [[] for _ in layout.customers]
    for customer, day in zip(customers.tolist(), days.tolist(), strict=True):
        visited[customer].append(1 << day)
    for customer, masks, patterns in zip(layout.customers, visited, layout.patterns, strict=True):
        if len(set(masks)) != len(masks) or sum(masks) not in patterns:
            raise InputError(
                f"the starting plan visits customer {customer.id!r} {len(masks)} times; it must "
                "visit every customer once on each day of one pattern"
            )
