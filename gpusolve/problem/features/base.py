"""What a feature tells the search. Its header, its struct and its twin all take its name."""

from abc import ABC, abstractmethod
from typing import ClassVar

from gpusolve.model.instance import Instance
from gpusolve.problem.arithmetic import Fields
from gpusolve.problem.layout import Layout
from gpusolve.problem.units import Units


class Feature(ABC):
    # False where one more stop can lower a route's score, so a costly step must not be cut short.
    prices_only_rise: ClassVar[bool] = True
    needs_clock: ClassVar[bool] = False
    # Whether two routes can be better than one that takes the load of both.
    splits_routes: ClassVar[bool] = True
    caches: ClassVar[tuple[str, ...]] = ()  # tables that kernels write, with no effect on results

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
    """Something that one route decides."""

    needs_clock = True


class Term(Feature):
    """Something that the whole plan decides."""

    shakes: ClassVar[bool] = False
    quotes_only_add: ClassVar[bool] = False  # no part of a quote is ever negative
    sums_routes: ClassVar[bool] = False  # no route affects what another adds
