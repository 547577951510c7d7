"""A plan: routes of stops, and what `check` works out about them."""

from typing import Any

from msgspec import Struct, field

from gpusolve.model.quantities import Number


class Position(Struct, frozen=True, forbid_unknown_fields=True):
    """The lower-left corner of an item on the floor."""

    x: Number
    y: Number


class Stop(Struct, frozen=True, omit_defaults=True):
    """One visit. `check` fills in the times: `start` and `finish` are those of the service.
    `reload` is the depot at which the vehicle reloads just before it."""

    customer: str
    team: str | None = None
    items: tuple[Position, ...] | None = None
    arrival: float | None = None
    start: float | None = None
    finish: float | None = None
    lateness: float | None = None
    reload: str | None = None


class Route(Struct, frozen=True, omit_defaults=True):
    """One vehicle's day, from the depot `start` to `end`. `check` fills in the totals.

    An open route has no `end`. `breaks` has a start for each of the type's, or None if not owed.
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


class Plan(Struct, frozen=True):
    """Routes, with their price and verdict once `check` has seen them.

    Each of `violations` starts with the name of the rule that is broken. `run` records how the
    plan was made. `use_variance` is given wherever the imbalance is defined.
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

    def __repr__(self) -> str:
        return (
            f"<Plan for {self.instance!r}: {len(self.routes)} routes, "
            f"objective {self.objective:.10g}, feasible {self.feasible}>"
        )
