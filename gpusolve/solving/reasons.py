"""Why each order is left out: the search finds its best insertion, and the checker judges that."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from gpusolve.backends.reference import NumpyBackend
from gpusolve.checking.own_rules import apply_rules
from gpusolve.checking.plan_rules import depot_violations
from gpusolve.checking.route_rules import route_violations
from gpusolve.checking.trips import Trip, drive
from gpusolve.checking.wording import number
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan, Route
from gpusolve.problem.batch import Batch
from gpusolve.problem.problem import Problem
from gpusolve.problem.translation import in_slots
from gpusolve.search.departures import timed_routes
from gpusolve.search.engine import Engine
from gpusolve.search.orders import Placing, try_orders
from gpusolve.solving.under_way import UnderWay

_NO_VEHICLE = "departure: no route under way may take it, and no other vehicle may still leave"
_NO_ROOM = "loading: at best, its items do not fit on the floor of {}"
_UNSERVED = "unserved: the search did not find its place; allow more time"

Placings = Mapping[int, Placing]  # by visit


class _Order(NamedTuple):
    customers: tuple[str, ...]  # The first stands for all in the search.
    skip_cost: float | None


def with_reasons(instance: Instance, plan: Plan) -> Plan:
    """For a feasible plan that no search made."""
    if not (plan.feasible and plan.unserved):
        return plan
    return replace(plan, reasons=reasons(Engine(Problem(instance), NumpyBackend()), instance, plan))


def reasons(
    engine: Engine, instance: Instance, plan: Plan, under_way: UnderWay | None = None
) -> dict[str, str]:
    """A sentence for each unserved customer of a checked plan, but a group's other members."""
    if not (orders := list(_left_out(instance, plan))):
        return {}
    problem, place_of = engine.problem, engine.problem.layout.place_of
    batch = in_slots(
        problem, Plan(tuple(under_way.as_searched(plan.routes)) if under_way else plan.routes)
    )
    by_customer: dict[int, dict[int, Placing]] = defaultdict(dict)
    for visit, placing in try_orders(
        engine, batch, [place_of[o.customers[0]] for o in orders]
    ).items():
        by_customer[int(problem.tables.customer[visit])][visit] = placing
    placed = {
        order: {v: at for name in order.customers for v, at in by_customer[place_of[name]].items()}
        for order in orders
    }
    broken = {order: at for order, at in placed.items() if at and _any_of(at).violation > 0}
    judge = _Judge(problem, instance, plan, batch, under_way.as_given if under_way else list)
    sentences = dict(zip(broken, judge.verdicts(list(broken.values())), strict=True))
    for order in (order for order in orders if order not in broken):
        sentences[order] = _price(problem, order, placed[order]) if placed[order] else _NO_VEHICLE
    found = {name: sentences[order] for order in orders for name in order.customers}
    return {name: found[name] for name in plan.unserved if name in found}


def _left_out(instance: Instance, plan: Plan) -> Iterator[_Order]:
    unserved = set(plan.unserved)
    for each in instance.customers if unserved else ():
        if each.id not in unserved:
            continue
        if shipment := instance.shipment_of.get(each.id):
            if each.id == shipment.pickup:
                yield _Order((shipment.pickup, shipment.delivery), shipment.skip_cost)
        elif each.group is None:
            yield _Order((each.id,), each.skip_cost)
    for members in instance.groups.values():
        if unserved.issuperset(each.id for each in members):
            yield _Order((members[0].id,), None)


def _any_of(placings: Placings) -> Placing:
    return next(iter(placings.values()))


def _price(problem: Problem, order: _Order, placings: Placings) -> str:
    if order.skip_cost is None:
        return _UNSERVED
    saved = order.skip_cost * problem.instance.objective.cost
    added = _any_of(placings).cost / problem.units.cost.scale + saved
    return (
        f"skip_cost: serving it would add {number(added)}, and leaving it out costs {number(saved)}"
    )


class _Judge:
    """Names the rule that an insertion breaks."""

    def __init__(
        self,
        problem: Problem,
        instance: Instance,
        plan: Plan,
        batch: Batch,
        as_given: Callable[[Sequence[Route]], list[Route]],
    ) -> None:
        self._problem, self._instance, self._plan = problem, instance, plan
        self._batch, self._as_given = batch, as_given

    def verdicts(self, insertions: Sequence[Placings]) -> Iterator[str]:
        if not insertions:
            return
        trips = drive(self._instance, self._plan.routes)
        by_first_stop = {(trip.customers[0].id, trip.day): trip for trip in trips}
        layout, p, batch = self._problem.layout, self._problem.tables, self._batch
        changed = [
            (slot, placings)
            for placings in insertions
            for slot in dict.fromkeys(placing.slot for placing in placings.values())
        ]
        trials = iter(drive(self._instance, self._as_given(self._routes(changed))))
        for placings in insertions:
            pairs = []
            for slot in dict.fromkeys(placing.slot for placing in placings.values()):
                trial, before = next(trials), None
                if batch.sizes[slot]:
                    first = layout.customers[p.customer[batch.stops_of(slot)[0]]]
                    before = by_first_stop[first.id, trial.day]
                trial.name = before.name if before else "new"
                pairs.append((before, trial))
            yield self._verdict(trips, pairs)

    def _verdict(self, trips: Sequence[Trip], pairs: Sequence[tuple[Trip | None, Trip]]) -> str:
        faults = self._faults([trial for _, trial in pairs])
        old = [before for before, _ in pairs if before]
        if any(depot.capacity is not None for depot in self._instance.depots):
            others = [trip for trip in trips if all(trip is not each for each in old)]
            faults += depot_violations(self._instance, others + [trial for _, trial in pairs])
        known = set(self._plan.violations)
        if fault := next((each for each in faults if each not in known), None):
            rule, _, what = fault.partition(": ")
            return f"{rule}: at best, {what.rpartition('; ')[0] or what}"
        trial = pairs[0][1]
        return _NO_ROOM.format(trial.label) if trial.vehicle.floor else _UNSERVED

    def _faults(self, trials: Sequence[Trip]) -> list[str]:
        """A trial has no positions for its items, so the checker cannot judge its floor."""
        found = [*route_violations(self._instance, trials), *apply_rules(self._instance, trials)[1]]
        return [fault for fault in found if not fault.startswith("loading:")]

    def _routes(self, changed: Sequence[tuple[int, Placings]]) -> list[Route]:
        p, batch = self._problem.tables, self._batch
        visits, options, sizes, ends = list[int](), list[int](), [], []
        for slot, placings in changed:
            own = {visit: placing for visit, placing in placings.items() if placing.slot == slot}
            stops = batch.stops_of(slot).tolist()
            choices = batch.options[batch.starts[slot] :][: len(stops)].tolist()
            for visit, placing in own.items():  # A pickup comes before its delivery.
                at = stops.index(placing.prev) + 1 if placing.prev < p.visits else 0
                choices[at : at + 1] = [placing.option, placing.next_option][: len(stops) - at + 1]
                stops.insert(at, visit)
            visits, options = visits + stops, options + choices
            sizes.append(len(stops))
            ends.append((_any_of(own).home, _any_of(own).exit))
        slots = [slot for slot, _ in changed]
        homes, exits = np.array(ends).T
        trials = Batch(
            np.array(visits), np.array(options), np.array(sizes), p.slot_type[slots], homes, exits
        )
        return timed_routes(self._problem, trials, p.slot_day[slots])
