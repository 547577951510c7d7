"""What a feature tells the search. Its header, its struct and its twin all take its name."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from enum import Enum, auto
from typing import ClassVar

from gpusolve.model.instance import Instance
from gpusolve.model.quantities import Matrix
from gpusolve.problem.arithmetic import Fields
from gpusolve.problem.layout import Layout
from gpusolve.problem.units import Units


class Pricing(Enum):
    """How an insertion is priced under a rule. kernels/route/rule.cuh has the hooks."""

    SUMMED = auto()  # by adding and subtracting the fields of legs and stops
    JOINED = auto()  # by `on_join`
    DRIVEN = auto()  # by driving the rest of the route, where `on_join` leaves it a chance


class Feature(ABC):
    needs_clock: ClassVar[bool] = False
    reads_duration: ClassVar[bool] = False  # of a candidate route that is not driven to its end
    # Whether two routes can be better than one that takes the load of both.
    splits_routes: ClassVar[bool] = True
    # Whether it only narrows a classic search, which then does best hot and seldom feasible.
    # None goes with the other features, and alone counts as False.
    is_light: ClassVar[bool | None] = False
    caches: ClassVar[tuple[str, ...]] = ()  # tables that kernels write, with no effect on results

    @staticmethod
    @abstractmethod
    def applies_to(instance: Instance) -> bool: ...

    @staticmethod
    def largest_cost(layout: Layout, horizon: float) -> float:
        """A bound on what it adds to the objective, given one on the sum of all durations."""
        return 0.0

    @staticmethod
    def least_prices(layout: Layout) -> Matrix | float:
        """Per visit, about the least that it adds to the objective wherever the visit goes. It may
        be negative. A step gives up once even these prices are too much."""
        return 0.0

    @staticmethod
    def least_time_price(layout: Layout) -> float:
        """About the least that it adds to the objective for each unit of a route's duration."""
        return 0.0

    @staticmethod
    def defines(layout: Layout) -> dict[str, str | int]:
        """Macros that only its own header reads."""
        return {}

    @staticmethod
    @abstractmethod
    def tables(layout: Layout, units: Units) -> Fields: ...


def are_light(features: Sequence[type[Feature]], instance: Instance) -> bool:
    verdicts = {feature.is_light for feature in features} - {None}
    return instance.days == 1 and (not features or verdicts == {True})


class RouteRule(Feature):
    """Something that one route decides. By default, every candidate route is driven for it."""

    needs_clock = True
    times_legs: ClassVar[bool] = False  # `pace` and `time_matrix` must then give the least times

    @staticmethod
    def pricing(has_windows: bool, times_legs: bool) -> Pricing:
        """`times_legs` says whether any of the instance's rules does."""
        return Pricing.DRIVEN

    @staticmethod
    def looks_ahead(instance: Instance) -> bool:
        """Whether it must see a trip's stops before the trip. Candidates are then driven whole."""
        return False


class Term(Feature):
    """Something that the whole plan decides."""

    limits: ClassVar[bool] = False  # It can make a plan infeasible.
    shakes: ClassVar[bool] = False
    quotes_only_add: ClassVar[bool] = False  # no part of a quote is ever negative
    sums_routes: ClassVar[bool] = False  # no route affects what another adds
