"""Add 20 orders to 1,000 at midday, beside plain insertion: python benchmarks/replanning.py"""

import logging
import random
import time

import click
import harness
import numpy as np
from msgspec.structs import replace

import gpusolve
from gpusolve import Instance, Plan, Route, Stop
from gpusolve.checking.past import finished_count
from gpusolve.checking.route_rules import route_violations
from gpusolve.checking.trips import drive
from gpusolve.cli.console import say
from gpusolve.instances import generate
from gpusolve.model.distances import distances
from gpusolve.model.quantities import TOLERANCE

_ORDERS, _NEW_ORDERS = 1000, 20
_SECONDS, _MORNING_SECONDS = 1.0, 5.0
_TIME_LIMIT = 0.6  # A run of few generations may overrun its limit.
_SHARE_FINISHED = 0.3


def morning_and_noon(family: str, collects: bool, seed: int) -> tuple[Instance, Plan, float]:
    """The day's orders, a plan that lacks the new ones, and the time at which they come in. New
    deliveries need a vehicle that has not left, and any can collect."""
    whole = generate(family, _ORDERS + _NEW_ORDERS, seed)
    vehicles = [replace(kind, count=None, latest_start=1e6) for kind in whole.vehicles]
    new = random.Random(seed).sample(whole.customers, _NEW_ORDERS)
    old = [each for each in whole.customers if each not in new]
    morning = gpusolve.replace(whole, customers=old, vehicles=vehicles)
    plan = gpusolve.solve(morning, time_limit=_MORNING_SECONDS, threads=1, seed=seed)
    finishes = [stop.finish or 0.0 for route in plan.routes for stop in route.stops]
    new = [replace(each, ready=0.0, deadline=None) for each in new]
    if collects:
        new = [replace(each, demand=0.0, pickup=each.demand) for each in new]
    noon = gpusolve.replace(morning, customers=old + new)
    return noon, plan, float(np.quantile(finishes, _SHARE_FINISHED))


def plain_insertion(instance: Instance, plan: Plan, now: float) -> Plan:
    """Each new order at the feasible position with the least detour, or on a route of its own."""
    routes, index, home = list(plan.routes), instance.place_index, instance.depots[0].id
    fixed = [finished_count(r.stops, now) + 1 if (r.departure or 0) < now else 0 for r in routes]
    for order in instance.customers[-_NEW_ORDERS:]:
        options, own = [], index[order.id]
        spare = Route(instance.vehicles[0].id, home, home, (), departure=now)
        for number, (route, first) in enumerate(zip([*routes, spare], [*fixed, 0], strict=True)):
            path = np.array([0, *(index[stop.customer] for stop in route.stops), 0])
            detours = distances(instance, path[:-1], own) + distances(instance, own, path[1:])
            detours -= distances(instance, path[:-1], path[1:])
            if not (first and order.demand):
                options += [(detours[at], number, at, route) for at in range(first, len(detours))]
        for _, number, at, route in sorted(options):
            trial = replace(route, stops=(*route.stops[:at], Stop(order.id), *route.stops[at:]))
            if not any(route_violations(instance, drive(instance, [trial]))):
                fixed += [0] * (number == len(routes))
                routes[number : number + 1] = [trial]
                break
    return gpusolve.check(instance, Plan(tuple(routes)))


@click.command()
@click.option("--backend", default="auto")
@click.option("--threads", type=int, default=1)
@click.option("--seed", type=int, default=1)
def replanning(backend: str, threads: int, seed: int) -> None:
    """The seconds are those of the whole call of `solve`, once its kernels are compiled."""
    logging.disable(logging.WARNING)
    misses = []
    for family in ("cvrp", "windows"):
        for collects in (False, True):
            instance, plan, now = morning_and_noon(family, collects, seed)
            plain = plain_insertion(instance, plan, now)
            options = {"start_from": plan, "now": now, "backend": backend, "threads": threads}
            gpusolve.solve(instance, generations=1, **options)
            began = time.monotonic()
            found = gpusolve.solve(instance, time_limit=_TIME_LIMIT, seed=seed, **options)
            seconds = time.monotonic() - began
            name = f"{family} with new {'collections' if collects else 'deliveries'}"
            say(
                f"{name}: {found.objective:,.0f} in {seconds:.2f} s, {len(found.run['moved'])} "
                f"moved; plain insertion {plain.objective:,.0f} "
                f"({found.objective / plain.objective - 1:+.2%})"
            )
            is_good = (
                found.feasible and plain.feasible and found.objective <= plain.objective + TOLERANCE
            )
            misses += [name] * (not is_good or seconds > _SECONDS)
    raise SystemExit(
        not harness.verdict(f"no worse than plain insertion, in {_SECONDS:g} s", misses)
    )


if __name__ == "__main__":
    replanning()
