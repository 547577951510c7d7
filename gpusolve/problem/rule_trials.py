"""Tries a user's rules on sample routes. That finds most mistakes before a search, and shows how
large the rules' numbers are."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from gpusolve.checking.order_rules import shipment_violations
from gpusolve.checking.own_rules import Ruling, rulings
from gpusolve.checking.route_rules import route_violations
from gpusolve.checking.terms import cost_and_time
from gpusolve.checking.trips import Trip, drive
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer, VehicleType
from gpusolve.model.plan import Route, Stop
from gpusolve.model.rules.tracing import require_repeatable
from gpusolve.problem.randomness import Random

_SINGLES, _SWAPS, _SHORT_ROUTE, _LONGEST_ROUTE = 128, 24, 10, 4096
_HEADROOM = 64  # over the dearest sample
_SWAY_OF_ILLEGAL_ROUTES = 4096  # the most by which they may pass the dearest legal one


@dataclass(frozen=True)
class RuleSizes:
    most_charges: list[float]  # per rule, for one route
    usual_amounts: list[float]  # per requirement, for one stop
    usual_change: float  # in all charges, when two stops in a row change places


def try_rules(
    instance: Instance, customers: Sequence[Customer], types: Sequence[VehicleType], stops: float
) -> RuleSizes:
    """Near ones of `customers` stand together. A usual route has this many `stops`."""
    for rule in instance.traced_rules.values():
        require_repeatable(rule)
    pairs = _drive(instance, types, list(_swapped_pairs(customers, stops)), share=2)
    singles = [[customer] for customer in customers[:: 1 + len(customers) // _SINGLES]]
    trips = [*pairs, *_drive(instance, types, singles)]
    for kind in types:
        trips += _drive(instance, [kind], list(_scattered(customers, stops)))
    tried = _rulings(instance, trips)
    legal = {id(trip) for trip in trips if _is_legal(instance, trip)}
    sound = [(trip, found) for trip, found in zip(trips, tried, strict=True) if found]
    built_in = max(cost_and_time(instance, [trip])["travel"] for trip in trips)

    most_charges, usual_amounts = [], []
    for name, rule in instance.traced_rules.items():
        dearest = max(found[name].charge for _, found in sound)
        of_legal = [found[name].charge for trip, found in sound if id(trip) in legal]
        if of_legal:
            dearest = min(dearest, _SWAY_OF_ILLEGAL_ROUTES * max(*of_legal, built_in, 1.0))
        most = _power_of_two(_HEADROOM * (max(dearest, built_in) or 1.0))
        most_charges.append(most * bool(rule.charges))
        for nth in range(len(rule.requirements)):
            limits = [(found[name].limits[nth], len(trip.customers)) for trip, found in sound]
            usual_amounts.append(_power_of_two(_usual_amount(limits)))
    changes = [
        abs(sum(first[name].charge - second[name].charge for name in first))
        for first, second in zip(tried[: len(pairs) : 2], tried[1 : len(pairs) : 2], strict=True)
        if first and second
    ]
    return RuleSizes(most_charges, usual_amounts, median(changes or [0.0]))


def _power_of_two(value: float) -> float:
    return math.ldexp(1.0, math.frexp(min(max(value, 1e-100), 1e100))[1])


def _usual_amount(limits: Sequence[tuple[tuple[float, float], int]]) -> float:
    """From each sample's value, limit and number of stops."""
    values = [abs(value) / max(stops, 2) for (value, _), stops in limits if value]
    return median(
        values or [abs(limit) for (_, limit), _ in limits if 0 < abs(limit) < math.inf] or [1]
    )


def _swapped_pairs(customers: Sequence[Customer], stops: float) -> Iterator[list[Customer]]:
    """A short route through near customers, and then the same with two of them swapped."""
    size = min(max(2, round(min(stops, _SHORT_ROUTE))), len(customers))
    for nth in range(_SWAPS if size > 1 else 0):
        first, at = nth * (len(customers) - size + 1) // _SWAPS, nth % (size - 1)
        route = list(customers[first : first + size])
        yield route
        yield [*route[:at], route[at + 1], route[at], *route[at + 2 :]]


def _scattered(customers: Sequence[Customer], stops: float) -> Iterator[list[Customer]]:
    """Routes in no order, of up to twice the usual length."""
    order = np.argsort(Random(0).at(np.arange(len(customers))), kind="stable").tolist()
    size = math.ceil(min(2 * stops, len(customers), _LONGEST_ROUTE))
    while size:
        yield [customers[index] for index in order[:size]]
        order, size = order[size:] + order[:size], size // 2


def _drive(
    instance: Instance,
    types: Sequence[VehicleType],
    samples: Sequence[Sequence[Customer]],
    share: int = 1,
) -> list[Trip]:
    """The types take turns, each with `share` samples."""
    routes = []
    any_team: Sequence[str | None] = [*(team.id for team in instance.teams), None]
    for nth, sample in enumerate(samples):
        kind = types[nth // share % len(types)]
        start = kind.depot or instance.depots[0].id
        end = kind.end or (instance.destinations[0].id if instance.destinations else start)
        stops = tuple(Stop(each.id, next(iter(each.team_service or any_team))) for each in sample)
        routes.append(Route(kind.id, start, None if kind.open else end, stops))
    return drive(instance, routes)


def _is_legal(instance: Instance, trip: Trip) -> bool:
    return not any(route_violations(instance, [trip])) and not any(
        shipment_violations(instance, [trip])
    )


def _rulings(instance: Instance, trips: Sequence[Trip]) -> list[dict[str, Ruling]]:
    """A rule need not make sense of a route that no plan may have, which then has no rulings."""
    found, mistakes = [], []
    for trip in trips:
        try:
            found.append(rulings(instance, trip))
        except InputError as mistake:
            if _is_legal(instance, trip):
                raise
            found.append({})
            mistakes.append(mistake)
    if not any(found):
        raise mistakes[0]
    return found
