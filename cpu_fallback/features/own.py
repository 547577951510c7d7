"""The twin of kernels/features/own.cuh. It runs the user's methods on arrays, leg by leg."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from gpusolve.cpu_fallback.core.totals import Schedule
from gpusolve.cpu_fallback.features.base import RouteRule, rules
from gpusolve.model.quantities import Matrix
from gpusolve.model.rules.running import run_method
from gpusolve.model.rules.traced import Input, Step, Traced
from gpusolve.problem.arithmetic import BREACH, COST, VIOLATION, Ints, ranks_within
from gpusolve.problem.batch import Batch
from gpusolve.problem.options import split_into_trips
from gpusolve.problem.tables import Tables

_OPERATIONS: Mapping[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "<": np.less,
    "<=": np.less_equal,
    "==": np.equal,
    "!=": np.not_equal,
    "&": np.logical_and,
    "|": np.logical_or,
    "~": np.logical_not,
    "where": np.where,
    "minimum": lambda a, b: np.where((a < b) | np.isnan(a), a, b),
    "maximum": lambda a, b: np.where((a > b) | np.isnan(a), a, b),
    "sqrt": np.sqrt,
    "abs": lambda a: np.where(a < 0, -a, a),
}


def _apply(step: Step, *operands: Matrix) -> Matrix:
    return np.asarray(_OPERATIONS[str(step.action)](*operands), np.float64)


class Own(RouteRule):
    @np.errstate(all="ignore")
    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        p, scores = self.p, super().price(batch, schedule)
        facts, weights = _Facts(p, batch, schedule), iter(p.own_weight)
        for rule, most in zip(p.rule_source.rules, p.own_most_charge, strict=True):
            routes = np.arange(len(batch.sizes))
            read = facts.reader(routes, routes)
            _, outcomes = run_method(rule, "on_finish", facts.drive(rule), read, _apply)
            if charges := [each.value for each in outcomes if each.limit is None]:
                amount = sum(charges) + np.zeros(len(routes))
                is_sound = np.isfinite(amount)
                ticks = np.clip(amount, 0, most) * p.own_money_scale + 0.5
                scores[:, COST] += np.where(is_sound, ticks, 0).astype(np.int64)
                scores[:, VIOLATION] += _violation(is_sound, amount - most, 0, BREACH / most)
            for value, limit, _place in (each for each in outcomes if each.limit is not None):
                excess = value - limit
                is_sound = np.isfinite(value) & ~np.isnan(excess)
                scores[:, VIOLATION] += _violation(is_sound, excess, p.own_tolerance, next(weights))
        return scores


def _violation(is_sound: Ints, excess: Matrix, tolerance: float, weight: float) -> Ints:
    overrun = BREACH // 8 + np.floor(np.minimum(excess * weight, 2.0**36))
    return np.where(is_sound, np.where(excess > tolerance, overrun, 0), BREACH).astype(np.int64)


class _Facts:
    """All that a rule can read of a batch, for every leg, stop or route at once."""

    def __init__(self, p: Tables, batch: Batch, schedule: Schedule) -> None:
        self._p, self._batch, self._schedule = p, batch, schedule
        self._columns: dict[Input, Matrix] = {}

    def drive(self, rule: Traced) -> dict[str, Matrix]:
        """The state at the end of each route."""
        counts = self._schedule.legs
        state = {name: np.full(len(counts), value) for name, value in rule.start.items()}
        stop_after = np.full(len(self._schedule.lengths), -1)
        stop_after[self._schedule.to_stops] = np.arange(len(self._batch.visits))

        def advance(method: str, routes: Ints, rows: Ints) -> None:
            before = {name: values[routes] for name, values in state.items()}
            after, _ = run_method(rule, method, before, self.reader(routes, rows), _apply)
            for name, values in after.items():
                state[name][routes] = values

        firsts = np.cumsum(counts) - counts
        for nth in range(counts.max(initial=0)):
            routes = np.flatnonzero(counts > nth)
            advance("on_leg", routes, firsts[routes] + nth)
            stops = stop_after[firsts[routes] + nth]
            advance("on_stop", routes[stops >= 0], stops[stops >= 0])
        return state

    def reader(self, routes: Ints, rows: Ints) -> Callable[[Input], Matrix]:
        """For these legs, stops or routes, which are of those `routes`."""

        def read(wanted: Input) -> Matrix:
            if wanted.name == "constant":
                return np.array(wanted.number or 0.0)
            if wanted not in self._columns:
                self._columns[wanted] = np.asarray(self._column(wanted), np.float64)
            return self._columns[wanted][routes if wanted.name == "vehicle.data" else rows]

        return read

    def _column(self, wanted: Input) -> Matrix | Ints:
        p, batch, schedule = self._p, self._batch, self._schedule
        match wanted.name:
            case "vehicle.data":
                column = p.rule_source.column(wanted)
                return np.asarray(p.own_vehicle_data.reshape(-1, p.types)[column, batch.types])
            case "stop.data":
                return self._of_stops(p.own_stop_data, wanted)
            case "leg.load" | "stop.demand" | "route.load":
                return np.asarray(
                    self._load(wanted) / p.own_load_scale[p.rule_source.column(wanted)]
                )
            case "leg.distance" | "route.distance":
                lengths = schedule.lengths
                whole = wanted.name == "route.distance"
                return np.asarray(
                    (schedule.total(lengths) if whole else lengths) / p.own_distance_scale
                )
            case "leg.time":
                return np.asarray(schedule.leg_times / p.own_time_scale)
            case "route.duration":
                return np.asarray(schedule.durations / p.own_time_scale)
            case "stop.position":
                return ranks_within(batch.sizes) + 1
            case "route.stops":
                return batch.sizes
        return np.asarray(p.own_origin + self._moments[wanted.name] / p.own_time_scale)

    def _of_stops(self, table: Ints, wanted: Input) -> Ints:
        column = self._p.rule_source.column(wanted)
        return np.asarray(table.reshape(self._p.visits, -1)[self._batch.visits, column])

    @cached_property
    def _moments(self) -> dict[str, Ints]:
        schedule, services = self._schedule, self._p.service[self._batch.visits]
        for rule in rules(self._p):
            services = rule.service_times(self._batch, services)
        starts = schedule.finishes - services
        return {
            "leg.departure": schedule.leg_starts,
            "stop.arrival": np.minimum(schedule.arrivals, starts),
            "stop.start": starts,
            "stop.finish": schedule.finishes,
        }

    def _load(self, wanted: Input) -> Ints:
        p, legs = self._p, self._schedule
        off, on = self._of_stops(p.own_brought, wanted), self._of_stops(p.own_taken_on, wanted)
        if wanted.name == "stop.demand":
            return off
        trips, _ = split_into_trips(p, self._batch)
        after = trips.total(off)[trips.route_of_stop] + trips.so_far(on - off)
        before = after - on + off
        if wanted.name == "route.load":
            return self._batch.most(np.maximum(before, after))
        # A leg to a depot, or to the route's end, carries what the last stop left on board.
        last_stops = np.searchsorted(legs.to_stops, np.arange(len(legs.lengths))) - 1
        loads = after[last_stops]
        loads[legs.to_stops] = before
        return np.asarray(loads)
