"""Random days under way, and what a new plan owes the old one, worked out from plans alone."""

import random
from itertools import combinations_with_replacement, pairwise, permutations, product
from math import inf
from typing import NamedTuple

from msgspec.structs import replace
from random_instances import random_features
from random_orders import planted_orders, random_order_features

import gpusolve
from gpusolve import Instance, Plan, Route, Stop, check
from gpusolve.checking.trips import drive
from gpusolve.model.loads import has_any

SLACK = 1e-5


class Day(NamedTuple):
    instance: Instance
    old: Plan  # checked, and with labels
    now: float | None
    move_cost: float

    @property
    def options(self):
        return {"start_from": self.old, "now": self.now, "move_cost": self.move_cost}


def one_day_features(seed):
    features = (*random_features(seed, 0.15), *random_order_features(seed))
    return tuple(name for name in features if name not in ("days", "patterns"))


def random_day(seed, customers, features):
    """A planted plan that lacks a few orders, with stops done early or late, and some locked."""
    rng = random.Random(f"day {seed}")
    instance, plan = planted_orders(seed, customers, features)
    if rng.random() < 0.7:
        vehicles = [replace(kind, latest_start=1e4) for kind in instance.vehicles]
        instance = gpusolve.replace(instance, vehicles=vehicles)
    new = {each.id for each in instance.customers if rng.random() < 0.15}
    for shipment in instance.shipments:
        ends = {shipment.pickup, shipment.delivery}
        new = new | ends if shipment.pickup in new else new - ends
    routes = []
    for number, route in enumerate(plan.routes):
        kept = [
            replace(s, locked=rng.random() < 0.15) for s in route.stops if s.customer not in new
        ]
        if kept:
            stops = (replace(kept[0], reload=None), *kept[1:])
            routes.append(replace(route, stops=stops, label=f"R{number}"))
    old, move_cost = check(instance, Plan(tuple(routes))), rng.choice([0, 0, 3, 40])
    if instance.days > 1:
        return Day(instance, old, None, move_cost)
    times = sorted(stop.finish for route in old.routes for stop in route.stops)
    now = times[rng.randrange(1 + len(times) // 2)] + rng.choice([0, 0.5])
    routes = []
    for trip in drive(instance, old.routes):
        pace, stops = rng.choice([0.5, 1, 1.1, inf]), []
        for stop in trip.stops:
            done_at = trip.departure + pace * (stop.finish - trip.departure)
            is_known = done_at <= now and rng.random() < 0.7
            stops.append(replace(stop, done_at=done_at if is_known else None))
        routes.append(replace(trip.route, stops=tuple(stops)))
    return Day(instance, check(instance, Plan(tuple(routes))), now, move_cost)


def moved(old, new):
    before = {(stop.customer, route.label) for route in old.routes for stop in route.stops}
    known = {name for name, _ in before}
    after = ((stop.customer, route.label) for route in new.routes for stop in route.stops)
    return {name for name, label in after if name in known and (name, label) not in before}


def broken_promises(day, new):
    """Each way in which a checked plan changes what the day has fixed."""
    instance, now = day.instance, day.now
    trips = {trip.route.label or trip.number: trip for trip in drive(instance, new.routes)}
    for old in drive(instance, day.old.routes):
        trip = trips.get(old.route.label)
        locked = {stop.customer for stop in old.stops if stop.locked}
        if locked and locked != {
            stop.customer for stop in (trip.stops if trip else ()) if stop.locked
        }:
            yield f"{old.label} lost a locked stop"
        if now is not None and old.departure < now - SLACK:
            trips.pop(old.route.label, None)
            yield from _rewritten(instance, old, trip, now) if trip else [f"{old.label} is gone"]
    for trip in trips.values():
        if now is not None and trip.departure < now - SLACK:
            yield f"{trip.label} leaves in the past"


def _rewritten(instance, old, new, now):
    def outset(trip):
        begun = [at if at is not None and at < now - SLACK else None for at in trip.break_starts]
        kept = [was is not None and was < now - SLACK for was in old.break_starts]
        return trip.vehicle.id, trip.depot.id, trip.departure, [*map(_if, kept, begun)]

    def decisions(stops):
        return [(s.customer, s.team, s.reload, s.done_at) for s in stops]

    if outset(old) != outset(new):
        yield f"{old.label} set out otherwise"
    fixed = 1
    for at, stop in enumerate(old.stops):
        if stop.done_at is not None:
            fixed = max(fixed, at + 1)
        if stop.finish < now - SLACK:
            fixed = min(at + 2, len(old.stops))
    if decisions(old.stops[:fixed]) != decisions(new.stops[:fixed]):
        yield f"{old.label} has other first stops"
        return
    for was, stop in zip(old.stops[:fixed], new.stops, strict=False):
        if was.finish < now - SLACK and abs(was.finish - stop.finish) > SLACK:
            yield f"{was.customer} was finished at another time"
    count = sum(haul.first < fixed for haul in old.hauls)
    for was, haul in zip(old.hauls[:count], new.hauls, strict=False):
        if {c.id for c in was.customers if has_any(c.demand)} != {
            c.id for c in haul.customers if has_any(c.demand)
        }:
            yield f"{old.label_of(was)} carries other goods"
    on_board = {each.id for haul in new.hauls[:count] for each in haul.customers}
    for shipment in instance.shipments:
        picked_up = any(stop.customer == shipment.pickup for stop in old.stops[:fixed])
        if picked_up and shipment.delivery not in on_board:
            yield f"{shipment.delivery} left the trip that carries it"
    if old.stops[-1].finish < now - SLACK and len(new.stops) > fixed:
        if not new.stops[fixed].reload:
            yield f"{old.label} was over"
        elif max(new.reload_spans[count - 1][1], new.hauls[count].release) < now - SLACK:
            yield f"{old.label} leaves again in the past"


def _if(condition, value):
    return value if condition else None


def best_of_the_rest(day):
    """The least objective with move costs, over every feasible plan that keeps the promises. For
    one depot and one type, whose new routes may as well leave at once."""
    instance, old, now = day.instance, day.old, day.now
    (kind,), (depot,) = instance.vehicles, instance.depots
    blank = Route(kind.id, depot.id, depot.id, (), departure=now)
    routes = [*old.routes, *[blank] * (kind.count - len(old.routes))]
    known = {stop.customer: stop for route in old.routes for stop in route.stops}
    firsts = [route.stops[: route.departure < now] for route in routes]
    fixed = {stop.customer for first in firsts for stop in first}
    rest = [
        replace(known.get(c.id, Stop(c.id)), reload=None)
        for c in instance.customers
        if c.id not in fixed
    ]
    best = inf
    for tails in _deals(
        rest, len(routes), instance.optional_ids, depot.id if kind.reloads else None
    ):
        whole = (
            replace(r, stops=(*first, *tail))
            for r, first, tail in zip(routes, firsts, tails, strict=True)
        )
        plan = check(instance, Plan(tuple(route for route in whole if route.stops)))
        value = plan.objective + day.move_cost * len(moved(old, plan))
        if plan.feasible and value < best and not any(broken_promises(day, plan)):
            best = value
    return best


def _deals(stops, routes, optional, reload):
    """Every way to put the stops in order on so many routes, with or without reloads."""
    ways = (
        [s, *[replace(s, reload=reload)] * bool(reload), *[None] * (s.customer in optional)]
        for s in stops
    )
    for chosen in product(*ways):
        served = list(filter(None, chosen))
        for cuts in combinations_with_replacement(range(len(served) + 1), routes - 1):
            for order in permutations(served):
                yield [order[a:b] for a, b in pairwise([0, *cuts, len(served)])]
