"""What a feature provides. Its class has the name of its struct, and its header that name too."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

import numpy as np

from gpusolve.cpu_fallback.arithmetic import Ints

if TYPE_CHECKING:
    from gpusolve.cpu_fallback.batch import Batch, Schedule, Totals
    from gpusolve.cpu_fallback.plan import Plan
    from gpusolve.cpu_fallback.randomness import Random
    from gpusolve.cpu_fallback.tables import Tables
    from gpusolve.model import Instance
    from gpusolve.search.layout import Layout
    from gpusolve.search.units import Units

Fields: TypeAlias = dict[str, Any]  # arrays and NumPy scalars, which kernels read as p.name


class Feature(ABC):
    # False where one more stop can lower a route's score, so a costly step must not be cut short.
    prices_only_rise: ClassVar[bool] = True
    needs_clock: ClassVar[bool] = False

    def __init__(self, p: Tables) -> None:
        self.p = p

    @staticmethod
    @abstractmethod
    def applies_to(instance: Instance) -> bool: ...

    @staticmethod
    def largest_cost(layout: Layout, horizon: float) -> float:
        """A bound on what it adds to the objective, given one on the sum of all durations."""
        return 0.0

    @staticmethod
    @abstractmethod
    def tables(layout: Layout, units: Units) -> Fields: ...


class Rule(Feature):
    """Something that one route decides. The twin of a struct derived from Rule."""

    needs_clock = True

    def detours(self, batch: Batch) -> Ints:
        """Per stop, whether it is reached by way of the start depot."""
        return np.zeros(len(batch.visits), bool)

    def service_times(self, batch: Batch, services: Ints) -> Ints:
        return services

    def leg_times(
        self, types: Ints, origins: Ints, targets: Ints, departures: Ints, usual: Ints
    ) -> Ints:
        return usual

    def price(self, batch: Batch, schedule: Schedule) -> Ints:
        """What it adds to each route's score."""
        return np.zeros((len(batch.sizes), 3), np.int64)


class Term(Feature):
    """Something that the whole plan decides. The twin of a struct derived from Term."""

    shakes: ClassVar[bool] = False
    quotes_only_add: ClassVar[bool] = False  # no part of a quote is ever negative
    sums_routes: ClassVar[bool] = False  # no route affects what another adds

    @abstractmethod
    def price(self, batch: Batch, plans: Totals) -> Ints:
        """What it adds to each plan's score. Quotes go on from the last plan priced."""

    @abstractmethod
    def quote(self, plan: Plan, totals: Totals, slots: Ints, visit: int, after: Totals) -> Ints:
        """Per candidate, the change if `visit` joined its slot to give the route `after`."""

    def objects(self, plan: Plan, slot: int, visit: int) -> bool:
        """True if a closer look has raised the quote for this insertion."""
        return False

    def note(self, totals: Totals, slot: int, visit: int) -> None:
        """Hear of an insertion just made."""

    def shake(self, plan: Plan, weight: int, random: Random, visit: int) -> None:
        """Make a large move of the term's own."""
