"""Between a row of keys and a plan in the instance's own names."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer, VehicleType
from gpusolve.model.plan import Plan, Position, Route, Stop
from gpusolve.problem.arithmetic import NOT_TAKEN, Ints, ranks_within
from gpusolve.problem.batch import Batch
from gpusolve.problem.keys import decode, encode
from gpusolve.problem.layout import Layout
from gpusolve.problem.options import NO_DEPOT, option_of, reload_places, team_in
from gpusolve.problem.problem import Problem
from gpusolve.problem.tables import Tables

_TIME_DECIMALS = 9  # well within the tolerance, and short of the noise of the search's units


def plan_of(problem: Problem, keys: Ints, corners: Ints | None, moments: Ints | None) -> Plan:
    """An unpriced plan. `corners` are those of place_items, if the instance has floors, and
    `moments` those of time_routes, if it has departures or breaks to choose."""
    batch = decode(problem.tables, keys[None])
    return Plan(tuple(routes_of(problem, batch, problem.tables.slot_day, corners, moments)))


def routes_of(
    problem: Problem, batch: Batch, days: Ints, corners: Ints | None, moments: Ints | None
) -> list[Route]:
    """Those of the batch that have stops. `days` and `moments` have an entry for each."""
    instance, layout, p = problem.instance, problem.layout, problem.tables
    customers = p.customer[batch.visits].tolist()
    teams: list[str | None] = [None] * len(customers)
    if instance.teams:
        chosen = p.option_team[batch.visits * p.teams + team_in(batch.options)]
        teams = [instance.teams[team].id for team in chosen.tolist()]
    ids = [instance.places[source].id for source in layout.source_places.tolist()]
    reloads = [None if at == NO_DEPOT else ids[at] for at in reload_places(p, batch).tolist()]

    routes = []
    for slot in np.flatnonzero(batch.sizes).tolist():
        kind, day = layout.types[batch.types[slot]], int(days[slot])
        served = range(batch.starts[slot], batch.starts[slot] + batch.sizes[slot])
        day_corners = corners[day] if corners is not None and kind.floor else None
        stops = tuple(
            Stop(
                ids[customers[at]],
                teams[at],
                _positions(problem, customers[at], day_corners),
                reload=reloads[at],
            )
            for at in served
        )
        end = home = batch.homes[slot]
        if instance.destinations:
            end = p.exit_place[customers[served[-1]] * p.exits + batch.exits[slot]]
        end_id = None if kind.open else kind.end or ids[end]
        route = Route(kind.id, ids[home], end_id, stops, day + 1 if p.days > 1 else None)
        routes.append(route if moments is None else timed(problem, route, kind, moments[slot]))
    return routes


def timed(problem: Problem, route: Route, kind: VehicleType, moments: Ints) -> Route:
    def moment(ticks: int, earliest: float, latest: float) -> float:
        time = problem.layout.hours.origin + ticks / problem.units.time.scale
        return min(max(round(time, _TIME_DECIMALS), earliest), latest)

    leaving, *rests = moments.tolist()
    departure = start = problem.instance.start_of(kind)
    if kind.latest_start is not None:
        departure = moment(leaving, start, kind.latest_start)
        route = replace(route, departure=departure)
    breaks = tuple(
        None if ticks == NOT_TAKEN else moment(ticks, max(rest.earliest, departure), rest.latest)
        for rest, ticks in zip(kind.breaks, rests, strict=False)
    )
    return replace(route, breaks=breaks or None)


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
    """The keys of a plan that visits all it must."""
    p, batch = problem.tables, in_slots(problem, plan)
    _require_whole_patterns(problem, p.customer[batch.visits], p.slot_day[batch.route_of_stop])
    _require_whole_orders(problem.instance, plan)
    return encode(p, batch)


def in_slots(problem: Problem, plan: Plan) -> Batch:
    """Every slot. Each of a type's routes on one day has a higher one than the last."""
    layout, p = problem.layout, problem.tables
    kinds = {kind.id: index for index, kind in enumerate(layout.types)}
    spares = [iter(slots) for slots in layout.fleet.slots_by_group()]
    route_in: dict[int, Route] = {}
    for route in (route for route in plan.routes if route.stops):
        slot = next(spares[((route.day or 1) - 1) * p.types + kinds[route.vehicle]], None)
        if slot is None:
            raise InputError(f"the plan has more routes of {route.vehicle!r} than keys can hold")
        route_in[slot] = route
    used = sorted(route_in)
    batch = batch_of(problem, [route_in[slot] for slot in used])
    homes = np.maximum(layout.type_homes[p.slot_type], p.customers)
    exits, sizes = np.zeros((2, p.slots), np.int64)
    homes[used], exits[used], sizes[used] = batch.homes, batch.exits, batch.sizes

    customers = batch.visits
    nth = np.zeros_like(customers)
    nth[np.argsort(customers, kind="stable")] = ranks_within(np.bincount(customers))
    visits = np.where(nth == 0, customers, p.later_visits[customers] + nth - 1)
    return Batch(visits, batch.options, sizes, p.slot_type, homes, exits)


def batch_of(problem: Problem, routes: Sequence[Route]) -> Batch:
    """Routes that have stops, with each stop as its customer's first visit. Where one chooses what
    a rule forbids (a depot, a team, a destination), the batch has something allowed."""
    instance, layout, p = problem.instance, problem.layout, problem.tables
    kinds = {kind.id: index for index, kind in enumerate(layout.types)}
    types = np.array([kinds[route.vehicle] for route in routes], np.int64)
    homes, exits = np.maximum(layout.type_homes[types], p.customers), np.zeros_like(types)
    visits, options = [], []
    for number, route in enumerate(routes):
        for stop in route.stops:
            visits.append(visit := layout.place_of[stop.customer])
            team = _team(instance, layout.customers[visit], stop.team)
            options.append(option_of(team, _reload(p, layout, types[number], stop.reload)))
        start, end = layout.place_of[route.start], layout.place_of[route.end or route.start]
        if 0 <= start - p.customers < p.depots:
            homes[number] = start
        if p.exits > 1:
            exits[number] = (p.exit_place[visits[-1] * p.exits :][: p.exits] == end).argmax()
    sizes = [len(route.stops) for route in routes]
    return Batch(
        *(np.array(each, np.int64) for each in (visits, options, sizes, types, homes, exits))
    )


def _reload(p: Tables, layout: Layout, kind: int, depot: str | None) -> int:
    if depot is None or not layout.has_reloads:
        return 0
    places = p.reload_place.reshape(p.types, -1)[kind]
    return 1 + int((places == layout.place_of[depot]).argmax())


def _team(instance: Instance, customer: Customer, team: str | None) -> int:
    eligible = [t.id for t in instance.teams if t.id in (customer.team_service or [t.id])]
    return eligible.index(team) if team in eligible else 0


def _require_whole_patterns(problem: Problem, customers: Ints, days: Ints) -> None:
    layout = problem.layout
    visited: list[list[int]] = [[] for _ in layout.customers]
    for customer, day in zip(customers.tolist(), days.tolist(), strict=True):
        visited[customer].append(1 << day)
    for customer, masks, patterns in zip(layout.customers, visited, layout.patterns, strict=True):
        if not masks and customer.id in problem.instance.optional_ids:
            continue
        if len(set(masks)) != len(masks) or sum(masks) not in patterns:
            raise InputError(
                f"the starting plan visits customer {customer.id!r} {len(masks)} times; it must "
                "visit every customer once on each day of one pattern"
            )


def _require_whole_orders(instance: Instance, plan: Plan) -> None:
    places = {
        stop.customer: (number, position)
        for number, route in enumerate(plan.routes)
        for position, stop in enumerate(route.stops)
    }
    for name, members in instance.groups.items():
        if (served := sum(member.id in places for member in members)) != 1:
            raise InputError(
                f"the starting plan serves {served} customers of group {name!r}; it must serve one"
            )
    for shipment in instance.shipments:
        pickup, delivery = places.get(shipment.pickup), places.get(shipment.delivery)
        is_carried = pickup and delivery and pickup[0] == delivery[0] and pickup < delivery
        if (pickup or delivery) and not is_carried:
            raise InputError(
                f"the starting plan does not carry the shipment from {shipment.pickup!r} to "
                f"{shipment.delivery!r}; put both on one route, the pickup first"
            )
