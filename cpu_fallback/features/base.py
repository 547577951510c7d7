"""The pricing hooks of a feature's twin, which has the name of its struct."""

from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.core.totals import Schedule, Totals
from gpusolve.model.quantities import Matrix
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.batch import Batch
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables


class TimedLegs(NamedTuple):
    times: Ints
    room_at_start: Ints
    room_at_end: Ints
    stretch: Matrix


class RouteRule:
    """The twin of a struct derived from RouteRule."""

    def __init__(self, p: Tables) -> None:
        self.p = p

    def detours(self, batch: Batch) -> Ints:
        """Per stop, whether it is reached by way of the start depot."""
        return np.zeros(len(batch.visits), bool)

    def carrying_violations(self, kind: int, stops: list[int]) -> Ints:
        """Per stop of a route, what is broken by all that has been taken on so far."""
        return np.zeros(len(stops), np.int64)

    def service_times(self, batch: Batch, services: Ints) -> Ints:
        return services

    def time_legs(
        self,
        types: Ints,
        origins: Ints,
        targets: Ints,
        departures: Ints,
        usual: Ints,
        next_breaks: Ints,
    ) -> TimedLegs | None:
        return None

    def limit_delay(self, visits: Ints, finishes: Ints, room: Ints) -> Ints:
        """By how much these stops can be put back before the rule counts; negative if it does."""
        return room

    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        """What it adds to each route's score."""
        return np.zeros((len(batch.sizes), 3), np.int64)


class Term:
    """The twin of a struct derived from Term."""

    def __init__(self, p: Tables) -> None:
        self.p = p

    def price(self, batch: Batch, plans: Totals) -> Ints:
        """What it adds to each plan's score. Quotes go on from the last plan priced."""
        raise NotImplementedError

    def price_ruined(self, batch: Batch, ruined: Totals, standing: RowPlan, before: Totals) -> Ints:
        """The same for one plan with visits out, as its quotes will measure it. The step began
        from the plan `standing`, which had the totals `before`."""
        return np.asarray(self.price(batch, ruined.by_plan(self.p.slots))[0])

    def quote(self, plan: RowPlan, totals: Totals, slots: Ints, visit: int, after: Totals) -> Ints:
        """Per candidate, the change if `visit` joined its slot to give the route `after`."""
        raise NotImplementedError

    def quote_reloading(self, plan: RowPlan, slots: Ints, routes: Batch) -> Ints:
        """The same with reloads, from each whole route as it would be."""
        return np.zeros((len(slots), 3), np.int64)

    def objects(self, plan: RowPlan, slot: int, visit: int) -> bool:
        """True if a closer look has raised the quote for this insertion."""
        return False

    def note(self, totals: Totals, slot: int, visit: int) -> None:
        """Hear of an insertion just made."""

    def shake(self, plan: RowPlan, totals: Totals, weight: int, random: Random, visit: int) -> None:
        """Make a large move of the term's own."""


def rules(p: Tables) -> list[RouteRule]:
    return _twins(p, RouteRule)


def terms(p: Tables) -> list[Term]:
    return _twins(p, Term)


def _twins(p: Tables, kind: type) -> list[Any]:
    if kind not in p.twins:
        classes = (getattr(import_module(f"{__package__}.{n.lower()}"), n) for n in p.features)
        p.twins[kind] = [twin(p) for twin in classes if issubclass(twin, kind)]
    return p.twins[kind]
