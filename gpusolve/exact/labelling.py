"""Fills a catalogue by growing all routes together, one stop at a time.

A label is a route so far. Of labels with the same customers, last stop and team, only those that
no other beats are grown further. The arithmetic here only nominates routes: `check` judges and
prices every plan made of them.
"""

import math
import time
from collections.abc import Collection, Iterator
from statistics import NormalDist
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from gpusolve.checking.legs import leg_times
from gpusolve.exact.catalogue import DEPOT, Catalogue, bits, patterns
from gpusolve.exact.dominance import undominated
from gpusolve.exact.packing import floor_shares, overfull
from gpusolve.exact.program import Floats, Integers
from gpusolve.model.distances import distances
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.quantities import TOLERANCE

MOST_CUSTOMERS = 63  # one bit each
MOST_EXTENSIONS = 10_000_000
MOST_COLUMNS = 500_000  # routes, each counted once for every day that it may run
MOST_FLEETS = 200  # pairs of a vehicle type and a depot


class Labels(NamedTuple):
    step: Integers
    members: Integers
    days: Integers
    place: Integers
    team: Integers
    load: Floats
    cost: Floats
    clock: Floats
    squares: Floats  # of the leg times
    latest_end: Floats  # that the ride limits of the members allow

    def take(self, which: NDArray[Any]) -> "Labels":
        return Labels(*(column[which] for column in self))


def refuse(cause: str) -> NoReturn:
    raise InputError(
        f"too large for the exact solver: {cause}. Use another algorithm, such as the default"
    )


def fleets(instance: Instance) -> list[tuple[int, int]]:
    """The pairs of a vehicle type and a depot that can start a route."""
    pairs = []
    for kind, vehicle in enumerate(instance.vehicles):
        for home, depot in enumerate(instance.depots):
            if vehicle.count != 0 and vehicle.depot in (None, depot.id):
                pairs.append((kind, home))
        if len(pairs) > MOST_FLEETS:
            refuse(f"it takes at most {MOST_FLEETS} pairs of a vehicle type and a depot")
    return pairs


def list_routes(instance: Instance, terms: Collection[str], deadline: float) -> Catalogue:
    """A catalogue that holds a best plan for any goal over `terms`, unless time runs out."""
    if (size := len(instance.customers)) > MOST_CUSTOMERS:
        refuse(f"it has {size:,} customers, and the limit is {MOST_CUSTOMERS}")
    growers = [_Grower(instance, kind, home, terms) for kind, home in fleets(instance)]
    layers = [grower.at_depot() for grower in growers]
    steps, step_count = [np.zeros((0, 3), np.int64)], 0
    routes: list[list[NDArray[Any]]] = [[np.zeros(0, np.int64)] * 6 + [np.zeros(0)] * 3]
    extensions = columns = previous = 0
    complete = True
    while complete and (coming := sum(map(_Grower.count_extensions, growers, layers))):
        extensions += coming
        # Fast growth does not stop dead, so the layer after this one is counted at half the rate.
        expected = coming * coming // (2 * previous) if previous > 20_000 else 0
        if extensions + expected > MOST_EXTENSIONS:
            refuse(f"its routes can be extended in over {MOST_EXTENSIONS:,} ways")
        previous = coming
        for index, grower in enumerate(growers):
            layer = grower.grow(layers[index], deadline)
            if layer is None:
                complete = False
                break
            steps.append(np.column_stack([layer.step, layer.place - grower.first, layer.team]))
            layers[index] = layer._replace(step=step_count + np.arange(len(layer.step)))
            step_count += len(layer.step)
            done = grower.finish(layers[index])
            same = [np.full(len(done.step), value) for value in (grower.kind, grower.home)]
            whole = [*same, done.place, done.step, done.members, done.days]
            routes.append([*whole, done.load, done.cost, done.clock - instance.start_time])
            columns += int(np.bitwise_count(done.days).sum())
            if columns > MOST_COLUMNS:
                refuse(f"it has over {MOST_COLUMNS:,} routes to choose from")
    table = (np.concatenate(column) for column in zip(*routes, strict=True))
    return Catalogue(instance, complete, np.concatenate(steps), *table)


def _joined(parts: list[Labels]) -> Labels:
    return Labels(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _limit(value: float | None) -> float:
    return math.inf if value is None else value + TOLERANCE


class _Grower:
    """The routes of one vehicle type from one depot."""

    def __init__(self, instance: Instance, kind: int, home: int, terms: Collection[str]) -> None:
        self.instance, self.kind, self.home = instance, kind, home
        self.vehicle = vehicle = instance.vehicles[kind]
        self.first = len(instance.depots)
        self.capacity = min(_limit(vehicle.capacity), _limit(instance.depots[home].capacity))
        customers, index = instance.customers, instance.place_index
        self.banned: dict[int, list[int]] = {}
        for origin, target in vehicle.banned_arcs:
            self.banned.setdefault(index[target], []).append(index[origin])
        self.open_days = [
            sum(1 << day - 1 for day in set().union(*patterns(instance, c))) for c in customers
        ]
        self.shares = None
        if vehicle.floor is not None:
            self.shares = np.array([floor_shares(c.items, vehicle.floor) for c in customers])
        self.margin = 0.0
        if instance.uncertainty is not None and vehicle.max_duration is not None:
            self.margin = NormalDist().inv_cdf(instance.uncertainty.confidence)
            self.margin *= instance.uncertainty.cv

        self.priced = "cost" in terms
        self.timed = "duration" in terms or "makespan" in terms
        self.rides = any(customer.max_ride is not None for customer in customers)
        traffic, hourly = instance.traffic, self.priced and vehicle.cost_per_time > 0
        self.clock_matters = (
            self.timed
            or self.rides
            or vehicle.max_duration is not None
            or (hourly and traffic is not None)
            or any(c.deadline is not None or (self.priced and c.late_cost) for c in customers)
        )
        # Until `settled`, being earlier can be worse: it may meet slower traffic, or a wait that
        # lengthens a ride. Such labels are never compared.
        self.settled = max(c.ready for c in customers) if self.rides else -math.inf
        if (
            traffic
            and self.clock_matters
            and (not traffic.fifo or hourly or self.margin or self.rides)
        ):
            self.settled = max([self.settled, *traffic.ends])

    def at_depot(self) -> Labels:
        instance = self.instance
        whole = (DEPOT, 0, 2**instance.days - 1, self.home, -1)
        real = (0.0, self.vehicle.fixed_cost, instance.start_time, 0.0, math.inf)
        columns: list[NDArray[Any]] = [np.array([value]) for value in (*whole, *real)]
        return Labels(*columns)

    def count_extensions(self, layer: Labels) -> int:
        return sum(
            int(takes.sum()) * len(self._teams(index)) for index, takes in self._takers(layer)
        )

    def grow(self, layer: Labels, deadline: float) -> Labels | None:
        """The labels with one more stop, whose `step` is still their parent's; None if too late."""
        parts = [layer.take(np.zeros(0, np.int64))]
        for index, takes in self._takers(layer):
            for team, service in self._teams(index):
                if time.monotonic() > deadline:
                    return None
                labels = self._visit(layer.take(np.flatnonzero(takes)), index, team, service)
                parts.append(self._loadable(self._promising(labels)))
        return _joined(parts)

    def finish(self, layer: Labels) -> Labels:
        """The best whole routes that the labels give."""
        ends = [self.instance.place_index[place.id] for place in self.instance.destinations]
        done = _joined([self._in_time(self._drive(layer, end)) for end in ends or [self.home]])
        return done.take(
            undominated(done.members, [done.cost] * self.priced + [done.clock] * self.timed)
        )

    def _takers(self, layer: Labels) -> Iterator[tuple[int, NDArray[np.bool_]]]:
        """Each customer, with the labels that cannot be ruled out before driving there."""
        for index, customer in enumerate(self.instance.customers):
            if customer.vehicles is None or self.vehicle.id in customer.vehicles:
                takes = layer.members & 1 << index == 0
                takes &= layer.load + customer.demand <= self.capacity
                if customer.patterns is not None:
                    takes &= layer.days & self.open_days[index] != 0
                if customer.deadline is not None:
                    takes &= layer.clock <= _limit(customer.deadline)
                yield index, takes

    def _teams(self, index: int) -> list[tuple[int, float]]:
        """The teams that can serve a customer, each with its time."""
        customer, teams = self.instance.customers[index], self.instance.teams
        if not teams:
            return [(-1, customer.service)]
        times = customer.team_service or {team.id: customer.service for team in teams}
        return [(number, times[team.id]) for number, team in enumerate(teams) if team.id in times]

    def _drive(self, labels: Labels, target: int) -> Labels:
        instance, vehicle = self.instance, self.vehicle
        if target in self.banned:
            labels = labels.take(~np.isin(labels.place, self.banned[target]))
        origins = np.arange(self.first + len(instance.customers))
        length = distances(instance, origins, target)[labels.place]
        if instance.traffic is None:
            leg = leg_times(instance, vehicle, origins, target, 0.0)[labels.place]
        else:
            leg = leg_times(instance, vehicle, labels.place, target, labels.clock)
        return labels._replace(
            place=np.full(len(leg), target),
            cost=labels.cost + length * vehicle.cost_per_distance + leg * vehicle.cost_per_time,
            clock=labels.clock + leg,
            squares=labels.squares + leg * leg if self.margin else labels.squares,
        )

    def _visit(self, labels: Labels, index: int, team: int, service: float) -> Labels:
        customer, wage = self.instance.customers[index], 0.0
        if self.instance.teams:
            wage = self.instance.teams[team].cost_per_time
            changes = (labels.team != team) & (labels.step != DEPOT)
            labels = _joined([labels.take(~changes), self._drive(labels.take(changes), self.home)])
        labels = self._drive(labels, self.first + index)
        if customer.deadline is not None:
            labels = labels.take(labels.clock <= _limit(customer.deadline))
        finish = np.maximum(labels.clock, customer.ready) + service
        cost = labels.cost + service * wage
        if customer.due is not None:
            cost += np.maximum(0, finish - customer.due) * customer.late_cost
        served = labels._replace(
            members=labels.members | 1 << index,
            days=labels.days & self.open_days[index],
            team=np.full(len(cost), team),
            load=labels.load + customer.demand,
            cost=cost,
            clock=finish,
            latest_end=np.minimum(labels.latest_end, labels.clock + _limit(customer.max_ride)),
        )
        return self._in_time(served)

    def _in_time(self, labels: Labels) -> Labels:
        if not self.rides and self.vehicle.max_duration is None:
            return labels
        needs = labels.clock - self.instance.start_time + self.margin * np.sqrt(labels.squares)
        in_time = (labels.clock <= labels.latest_end) & (needs <= _limit(self.vehicle.max_duration))
        return labels.take(np.flatnonzero(in_time))

    def _promising(self, labels: Labels) -> Labels:
        criteria = [labels.cost] * self.priced + [labels.clock] * self.clock_matters
        if self.margin:
            criteria.append(labels.squares)
        if self.rides:
            criteria.append(labels.clock - labels.latest_end)
        alone = -1 - np.arange(len(labels.step))
        groups = np.where(labels.clock < self.settled, alone, labels.members)
        return labels.take(undominated(groups, criteria))

    def _loadable(self, labels: Labels) -> Labels:
        if self.shares is None:
            return labels
        # Not a matrix product through BLAS, whose threads the user has not asked for.
        members = bits(labels.members, len(self.shares))
        return labels.take(~overfull(np.einsum("lc,cs->ls", members, self.shares)))
