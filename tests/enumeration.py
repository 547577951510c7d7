"""The optimum of a tiny instance (about 5 customers) by brute force, priced by `checking` alone.

It tries no reloads, breaks or later departures.
"""

from functools import cache
from itertools import combinations, permutations, product

from gpusolve.checking import check
from gpusolve.checking.order_rules import shipment_violations
from gpusolve.checking.route_rules import route_violations
from gpusolve.checking.terms import cost_and_time
from gpusolve.checking.trips import drive
from gpusolve.model.plan import Plan, Position, Route, Stop
from gpusolve.model.quantities import TOLERANCE


def enumerate_optimum(instance):
    """The best feasible plan, checked, or None if there is none."""
    weights = instance.objective
    best = None

    def hopeless(cost, duration, makespan):
        partial = weights.cost * cost + weights.duration * duration + weights.makespan * makespan
        return best is not None and partial >= best.objective

    for plan in feasible_plans(instance, hopeless):
        if best is None or plan.objective < best.objective:
            best = plan
    return best


def feasible_plans(instance, hopeless=lambda cost, duration, makespan: False):
    """Every feasible plan, but for those that another order of the same stops and load beats in
    both cost and duration, and those whose first routes are already `hopeless`."""
    options = cache(lambda group: _routes_for(instance, group))
    counts = {vehicle.id: vehicle.count for vehicle in instance.vehicles}

    def complete(waiting, routes, cost, duration, makespan):
        if hopeless(cost, duration, makespan):
            return
        if not waiting:
            plan = check(instance, Plan(routes))
            if plan.feasible:
                yield plan
            return
        day, first = waiting[0]
        others = [customer for when, customer in waiting[1:] if when == day]
        for size in range(len(others), -1, -1):
            for company in combinations(others, size):
                group = (first, *company)
                rest = [visit for visit in waiting if visit[0] != day or visit[1] not in group]
                for price, time, route in options(group):
                    used = sum(r.vehicle == route.vehicle and r.day == day for r in routes)
                    if used != counts[route.vehicle]:
                        more = (
                            *routes,
                            Route(route.vehicle, route.start, route.end, route.stops, day),
                        )
                        yield from complete(
                            rest, more, cost + price, duration + time, max(makespan, time)
                        )

    any_day = [(day,) for day in range(1, instance.days + 1)]
    choices = [
        [*(customer.patterns or any_day), *[()] * (customer.id in instance.optional_ids)]
        for customer in instance.customers
    ]
    for chosen in product(*choices):
        visits = sorted((day, customer) for customer, days in enumerate(chosen) for day in days)
        yield from complete(visits, (), 0.0, 0.0, 0.0)


def every_plan(instance):
    """Each way to deal the customers into routes of the one type from the one depot, checked."""
    (vehicle,), (depot,) = instance.vehicles, instance.depots

    def splits(names):
        if not names:
            yield []
        for size in range(len(names)):
            for company in combinations(names[1:], size):
                rest = [name for name in names[1:] if name not in company]
                for first, others in product(permutations((names[0], *company)), splits(rest)):
                    yield [Route(vehicle.id, depot.id, depot.id, tuple(map(Stop, first))), *others]

    for routes in splits([customer.id for customer in instance.customers]):
        yield check(instance, Plan(tuple(routes)))


def route_cost(instance, trip):
    """Without what depends on the other routes: the depot's opening, and who is left out."""
    terms = cost_and_time(instance, [trip])
    return terms["cost"] - terms["depots"] - terms["skipped"]


def _routes_for(instance, group):
    """(cost, duration, route) for the legal routes over `group`."""
    customers = [instance.customers[index] for index in group]
    any_team = [team.id for team in instance.teams] or [None]
    options = []
    for vehicle, depot in product(instance.vehicles, instance.depots):
        corners = _corners(customers, vehicle.floor)
        if corners is None or vehicle.depot not in (None, depot.id):
            continue
        choices = [
            [Stop(c.id, team, corners[c.id]) for team in c.team_service or any_team]
            for c in customers
        ]
        routes = [
            Route(vehicle.id, depot.id, end, order)
            for stops in product(*choices)
            for order in permutations(stops)
            for end in _ends(instance, vehicle, depot)
        ]
        legal = [
            (route_cost(instance, trip), trip.duration, trip)
            for trip in drive(instance, routes)
            if not any(route_violations(instance, [trip]))
            and not any(shipment_violations(instance, [trip]))
        ]
        quickest = {}
        for cost, duration, trip in sorted(legal, key=lambda option: option[:2]):
            if duration < quickest.get(load := trip.hauls[0].peak, float("inf")):
                quickest[load] = duration
                options.append((cost, duration, trip.route))
    return sorted(options, key=lambda option: option[:2])


def _ends(instance, vehicle, depot):
    if vehicle.open or vehicle.end:
        return [vehicle.end]
    return [place.id for place in instance.destinations or [depot]]


def _corners(customers, floor):
    """Each customer's item positions, or None if the items cannot share the floor."""
    if floor is None:
        return {customer.id: None for customer in customers}
    sizes = tuple((item.width, item.length) for customer in customers for item in customer.items)
    packing = brute_force_packing(sizes, floor.width, floor.length)
    if packing is None:
        return None
    corners = iter(packing)
    return {c.id: tuple(Position(*next(corners)) for _ in c.items) or None for c in customers}


@cache
def brute_force_packing(sizes, width, length):
    """An (x, y) for each (width, length), or None. Two rectangles are clear of each other when one
    lies wholly left of or below the other, so this tries those four cases for every pair."""
    room = (width + TOLERANCE, length + TOLERANCE)
    if sum(w * h for w, h in sizes) > room[0] * room[1]:
        return None

    def separate(relations):
        at = [[0.0, 0.0] for _ in sizes]
        for _ in range(len(sizes) + 1):
            pushed = False
            for axis, a, b in relations:
                if at[b][axis] < at[a][axis] + sizes[a][axis]:
                    at[b][axis], pushed = at[a][axis] + sizes[a][axis], True
            if not pushed:
                break
        ends = [(x + w, y + h) for (x, y), (w, h) in zip(at, sizes, strict=True)]
        if pushed or any(x > room[0] or y > room[1] for x, y in ends):
            return None
        for i, j in pairs:
            cases = [(0, i, j), (1, i, j), (0, j, i), (1, j, i)]
            if not any(ends[a][axis] <= at[b][axis] for axis, a, b in cases):
                return next(filter(None, (separate([*relations, case]) for case in cases)), None)
        return at

    largest_first = sorted(range(len(sizes)), key=lambda i: -sizes[i][0] * sizes[i][1])
    pairs = [(i, j) for rank, j in enumerate(largest_first) for i in largest_first[:rank]]
    return separate([])
