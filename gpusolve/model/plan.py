"""A plan: routes of stops, and what `check` works out about them."""

import re
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from msgspec import Struct, field

from gpusolve.model.quantities import Amount, Number

if TYPE_CHECKING:
    from pandas import DataFrame

COST_TERMS = ("travel", "driving", "labour", "lateness", "vehicles", "depots", "skipped", "working")
_FRAME_TYPES = {
    **dict.fromkeys(("route", "day", "stop"), "int64"),
    **dict.fromkeys(("vehicle", "depot", "destination", "customer", "team", "reload"), "string"),
}


class Position(Struct, frozen=True, forbid_unknown_fields=True):
    """The lower-left corner of an item on the floor."""

    x: Number
    y: Number


class Stop(Struct, frozen=True, omit_defaults=True):
    """One visit. `check` fills in the times: `start` and `finish` are those of the service.
    `reload` is the depot at which the vehicle reloads just before it. `done_at` is when its
    service really finished, and a `locked` stop stays on its route when the day is planned again.
    """

    customer: str
    team: str | None = None
    items: tuple[Position, ...] | None = None
    arrival: float | None = None
    start: float | None = None
    finish: float | None = None
    lateness: float | None = None
    reload: str | None = None
    done_at: Amount | None = None
    locked: bool = False


class Route(Struct, frozen=True, omit_defaults=True):
    """One vehicle's day, from the depot `start` to `end`. `check` fills in the totals.

    An open route has no `end`. `breaks` has a start for each of the type's, or None if not owed.
    `label` is what a sheet calls the route, where that is not its place in the plan, or what
    the route that it continues was called.
    """

    vehicle: str
    start: str
    end: str | None
    stops: tuple[Stop, ...]
    day: int | None = None
    load: float | dict[str, float] | None = None
    distance: float | None = None
    duration: float | None = None
    on_time_share: float | None = None
    departure: Number | None = None
    breaks: tuple[Number | None, ...] | None = None
    label: str | None = None


def route_labels(routes: Sequence[Route]) -> list[str]:
    """What people call each route: its `label`, unless two would be alike, or its number."""
    numbers = [str(index + 1) for index in range(len(routes))]
    labels = [str(route.label or number) for route, number in zip(routes, numbers, strict=True)]
    return labels if len(set(labels)) == len(labels) else numbers


def as_number(label: str) -> int | str:
    """A route's label as a number, if it reads the same that way."""
    return int(label) if re.fullmatch(r"[1-9][0-9]{0,8}", label) else label


class Plan(Struct, frozen=True):
    """Routes, with their price and verdict once `check` has seen them.

    Each of `violations` starts with the name of the rule that is broken. `run` records how the
    plan was made. `use_variance` is given wherever the imbalance is defined. `rules` names the
    user's own rules that priced it, each with a digest of what it works out. `reasons` says why
    `solve` left each customer out.
    """

    routes: tuple[Route, ...]
    instance: str = ""
    feasible: bool = False
    objective: float = float("nan")
    terms: dict[str, float] = field(default_factory=dict)
    use_variance: float | None = None
    unserved: tuple[str, ...] = ()
    violations: tuple[str, ...] = ()
    run: dict[str, Any] = field(default_factory=dict)
    rules: dict[str, str] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return (
            f"<Plan for {self.instance!r}: {len(self.routes)} routes, "
            f"objective {self.objective:.10g}, feasible {self.feasible}>"
        )

    def to_frame(self) -> "DataFrame":
        """A pandas table with a row for each stop, whose numbers are not rounded."""
        try:
            from pandas import DataFrame
        except ImportError as error:
            # By name, because the errors' annotations already import this module.
            raise import_module("gpusolve.model.errors").BackendError(
                f"to_frame needs pandas, which could not be imported ({error}); "
                "run `pip install pandas`"
            ) from None
        rows = list(_stop_rows(self.routes))
        names = dict.fromkeys(name for row in rows or _stop_rows([_BLANK]) for name in row)
        types = {name: _FRAME_TYPES.get(name, "float64") for name in names}
        if any(isinstance(row["route"], str) for row in rows):
            types["route"] = "string"
        return DataFrame(rows, columns=list(names)).astype(types)


_BLANK = Route("", "", None, (Stop(""),))


def _stop_rows(routes: Sequence[Route]) -> Iterator[dict[str, object]]:
    for route, label in zip(routes, route_labels(routes), strict=True):
        loads = route.load if isinstance(route.load, dict) else {"": route.load}
        for position, stop in enumerate(route.stops, 1):
            yield {
                "route": as_number(label),
                "day": 1 if route.day is None else route.day,
                "vehicle": route.vehicle,
                "depot": route.start,
                "destination": route.end,
                "departure": route.departure,
                "stop": position,
                "customer": stop.customer,
                "team": stop.team,
                "reload": stop.reload,
                "arrival": stop.arrival,
                "start": stop.start,
                "finish": stop.finish,
                "lateness": stop.lateness,
                **{f"route_load_{kind}" if kind else "route_load": n for kind, n in loads.items()},
                "route_distance": route.distance,
                "route_duration": route.duration,
            }
