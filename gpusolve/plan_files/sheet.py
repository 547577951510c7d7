"""A plan as a table with a row for each stop, for every format that holds one."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from functools import cached_property
from math import isfinite
from typing import NamedTuple

from gpusolve.model.instance import Instance
from gpusolve.model.loads import has_any
from gpusolve.model.parts import Customer, Place, VehicleType
from gpusolve.model.plan import Plan, Route, Stop, as_number, route_labels
from gpusolve.model.rules.marks import marks_as_text
from gpusolve.model.stated_units import units
from gpusolve.model.times import SECONDS, time_of_day
from gpusolve.plan_files.sheet_times import (
    HUNDREDTHS,
    NOT_OWED,
    exact_times,
    rounded_shifts,
)

# The input's other columns go after `vehicle` and `customer`.
_COLUMNS = (
    "route date day vehicle depot departure stop reload customer window due arrival start finish "
    "done_at locked lateness demand pickup shipment team items breaks destination return "
    "route_load route_distance route_duration distance_unit time_unit x y exact_times rules"
)
_TAKEN = frozenset([*_COLUMNS.split(), "kind", "reason", "stops", "latitude", "longitude"])
# No workbook may hold these, and a carriage return does not survive in one.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


class ClockCell(NamedTuple):
    """A time of day."""

    minutes: float
    text: str

    def __str__(self) -> str:
        return self.text


Cell = str | float | ClockCell | date | None


class PlanColumn(NamedTuple):
    """`of_use` is false where the instance leaves it empty, or with nothing to tell."""

    name: str
    cells: list[Cell]
    of_use: bool = True

    @property
    def is_shown(self) -> bool:
        """Even a plan with no stops must read back."""
        return self.of_use or self.name in ("route", "customer")


class PlanSheet:
    """The tables of a checked plan. Clock times are rounded to `clock_steps` in a minute."""

    def __init__(self, plan: Plan, instance: Instance, clock_steps: int) -> None:
        self.plan, self.instance = plan, instance
        self.steps = clock_steps if instance.clock_times else HUNDREDTHS
        taken = set(_TAKEN)
        self._headings = _detail_headings(instance.places, taken)
        self._fleet_headings = _detail_headings(instance.vehicles, taken)

    @cached_property
    def routes(self) -> list[PlanColumn]:
        """A row for each route."""
        types = {each.id: each for each in self.instance.vehicles}
        drivers = _details([types.get(r.vehicle) for r in self.plan.routes], self._fleet_headings)
        return self._in_order(self._route_columns(), vehicle=drivers)

    @cached_property
    def stops(self) -> list[PlanColumn]:
        """A row for each stop, which repeats its route's cells."""
        owners = [row for row, route in enumerate(self.plan.routes) for _ in route.stops]
        stops = [stop for route in self.plan.routes for stop in route.stops]
        customers = self.customers(stop.customer for stop in stops)
        repeated = [c._replace(cells=[c.cells[row] for row in owners]) for c in self.routes]
        own = [*self._stop_columns(stops), *self._order_columns(customers)]
        drivers = [column for column in repeated if column.name in self._fleet_headings.values()]
        return self._in_order([*repeated, *own], vehicle=drivers, customer=self.details(customers))

    @cached_property
    def left_out(self) -> list[PlanColumn]:
        """A row for each customer whom no route visits."""
        customers = self.customers(self.plan.unserved)
        why: list[Cell] = [self.plan.reasons.get(each.id) for each in customers]
        own = [PlanColumn("reason", why, any(why)), *self.details(customers)]
        return self._in_order(self._order_columns(customers), customer=own)

    def customers(self, ids: Iterable[str]) -> list[Customer]:
        index, first = self.instance.place_index, len(self.instance.depots)
        return [self.instance.customers[index[each] - first] for each in ids]

    def details(self, places: Sequence[Place | None]) -> list[PlanColumn]:
        """The input's other columns, but for those that say nothing of these places."""
        return _details(places, self._headings)

    def _in_order(
        self, own: Iterable[PlanColumn], **details: Sequence[PlanColumn]
    ) -> list[PlanColumn]:
        named = {c.name: c._replace(of_use=c.of_use and _has_values(c)) for c in own}
        return [
            column
            for name in filter(named.__contains__, _COLUMNS.split())
            for column in (named[name], *details.get(name, ()))
        ]

    def _route_columns(self) -> Iterator[PlanColumn]:
        instance, routes = self.instance, self.plan.routes
        shifts, lossless = rounded_shifts(self.plan, instance, self.steps)

        def column(name: str, cell: Callable[[Route], Cell], of_use: bool = True) -> PlanColumn:
            return PlanColumn(name, [cell(route) for route in routes], of_use)

        def leaves(route: Route) -> float:
            return instance.start_time if route.departure is None else route.departure

        yield PlanColumn("route", [as_number(label) for label in route_labels(routes)])
        yield column("date", lambda route: _date(instance.date, route.day or 1))
        several_days = instance.days > 1 or any(route.day for route in routes)
        yield column("day", lambda route: 1 if route.day is None else route.day, several_days)
        yield column("vehicle", lambda route: route.vehicle, len(instance.vehicles) > 1)
        yield column("depot", lambda route: route.start, len(instance.depots) > 1)
        ends_vary = any(route.end != route.start for route in routes) or any(
            each.end or each.open for each in instance.vehicles
        )
        yield column("destination", lambda route: route.end, ends_vary)
        yield PlanColumn("departure", [self._moment(leaves(route)) for route in shifts])
        yield PlanColumn("breaks", [self._breaks(route) for route in shifts])
        yield column("return", lambda route: self._moment(leaves(route) + (route.duration or 0)))
        loaded = any(has_any(route.load or 0) for route in routes)
        yield column("route_load", lambda route: _load(route.load), loaded)
        yield column("route_distance", lambda route: _rounded(route.distance))
        yield column("route_duration", lambda route: _rounded(route.duration))
        distance_unit, time_unit = units(instance)
        yield column("distance_unit", lambda _: distance_unit)
        yield column("time_unit", lambda _: time_unit)
        yield column("exact_times", exact_times, not lossless)
        yield column("rules", lambda _: marks_as_text(self.plan.rules))

    def _stop_columns(self, stops: Sequence[Stop]) -> Iterator[PlanColumn]:
        def column(name: str, cell: Callable[[Stop], Cell], of_use: bool = True) -> PlanColumn:
            return PlanColumn(name, [cell(stop) for stop in stops], of_use)

        yield PlanColumn(
            "stop", [n + 1 for route in self.plan.routes for n in range(len(route.stops))]
        )
        yield column("reload", lambda stop: stop.reload)
        yield column("team", lambda stop: stop.team)
        yield column("items", _corners)
        yield (arrival := column("arrival", lambda stop: self._moment(stop.arrival)))
        start = column("start", lambda stop: self._moment(stop.start))
        finish = column("finish", lambda stop: self._moment(stop.finish))
        yield start._replace(of_use=start.cells != arrival.cells)
        yield finish._replace(of_use=finish.cells != start.cells)
        yield column("done_at", lambda stop: self._as_reported(stop.done_at))
        yield column("locked", lambda stop: "yes" if stop.locked else None)
        yield column("lateness", lambda stop: _rounded(stop.lateness))

    def _order_columns(self, customers: Sequence[Customer]) -> Iterator[PlanColumn]:
        def column(name: str, cell: Callable[[Customer], Cell], of_use: bool = True) -> PlanColumn:
            return PlanColumn(name, [cell(customer) for customer in customers], of_use)

        yield column("customer", lambda each: each.id)
        yield column("window", self._windows)
        yield column("due", lambda each: self._moment(each.due))
        delivers = any(has_any(each.demand) for each in customers)
        collects = any(has_any(each.pickup) for each in customers)
        yield column("demand", lambda each: _load(each.demand), delivers)
        yield column("pickup", lambda each: _load(each.pickup), collects)
        yield column("shipment", self._shipment)
        yield column("x", lambda each: _as_given(each.x))
        yield column("y", lambda each: _as_given(each.y))

    def _moment(self, time: float | None) -> Cell:
        if time is None or not isfinite(time):
            return time
        shown = round(time * self.steps) / self.steps
        return (
            ClockCell(shown, time_of_day(shown, self.steps)) if self.instance.clock_times else shown
        )

    def _as_reported(self, time: float | None) -> Cell:
        """Not rounded as other times are, since the route's clock goes on from it."""
        if time is None or not self.instance.clock_times:
            return time
        return ClockCell(time, time_of_day(time, SECONDS))

    def _breaks(self, route: Route) -> str:
        starts = (NOT_OWED if at is None else spelt(self._moment(at)) for at in route.breaks or ())
        return "; ".join(starts)

    def _windows(self, customer: Customer) -> str:
        def moment(time: float) -> str:
            return time_of_day(time) if self.instance.clock_times else spelt(_rounded(time))

        if customer.windows:
            return "; ".join(f"{moment(a)} to {moment(b)}" for a, b in customer.windows)
        if customer.deadline is None:
            return f"from {moment(customer.ready)}" if customer.ready else ""
        opening = f"{moment(customer.ready)} to" if customer.ready else "by"
        return f"{opening} {moment(customer.deadline)}"

    def _shipment(self, customer: Customer) -> str:
        """`5 to b` at a shipment's pickup, and `5 from a` at its delivery."""
        if (each := self.instance.shipment_of.get(customer.id)) is None:
            return ""
        other = f"to {each.delivery}" if customer.id == each.pickup else f"from {each.pickup}"
        return f"{spelt(_load(each.amount)) or 0} {other}"


def spelt(cell: Cell) -> str:
    if cell is None:
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def writable(text: str) -> str:
    """`text` with its control characters spelt out, as in \\x07. Tabs and line breaks stay."""
    if text.isprintable():
        return text
    return _UNWRITABLE.sub(lambda match: ascii(match[0])[1:-1], re.sub(r"\r\n?", "\n", text))


def _details(
    parts: Sequence[Place | VehicleType | None], names: Mapping[str, str]
) -> list[PlanColumn]:
    given = [(part and part.details) or {} for part in parts]
    columns = (PlanColumn(name, [each.get(own) for each in given]) for own, name in names.items())
    return [column for column in columns if any(column.cells)]


def _detail_headings(parts: Iterable[Place | VehicleType], taken: set[str]) -> dict[str, str]:
    """A name for each heading of the input that no column of a plan can be taken for."""
    names: dict[str, str] = {}
    for heading in dict.fromkeys(each for part in parts for each in part.details or ()):
        name, copies = heading, 0
        while heading_key(name) in taken:
            copies += 1
            name = f"{heading} (input{f' {copies}' * (copies > 1)})"
        taken.add(heading_key(name))
        names[heading] = name
    return names


def heading_key(heading: str) -> str:
    """`Exact Times` is `exact_times`."""
    visible = "".join(char for char in heading if char.isprintable() or char.isspace())
    return "_".join(visible.lower().split())


def _has_values(column: PlanColumn) -> bool:
    return any(cell not in (None, "") for cell in column.cells)


def _date(first: str | None, day: int) -> Cell:
    try:
        return first and date.fromisoformat(first) + timedelta(day - 1)
    except (ValueError, OverflowError):
        return first


def _rounded(value: float | None) -> float | None:
    """Two decimals, or three digits where the value is too small for that."""
    if value is None:
        return None
    return round(value, 2) if abs(value) >= 1 else float(f"{round(value, 9):.3g}")


def _as_given(value: float | None) -> float | None:
    """Six decimals keep what a person typed, and place a stop within a step on the globe."""
    if value is None:
        return None
    return round(value, 6) if abs(value) >= 0.1 else float(f"{value:.6g}")


def _load(load: float | Mapping[str, float] | None) -> Cell:
    if isinstance(load, Mapping):
        return ", ".join(f"{kind} {spelt(_as_given(amount))}" for kind, amount in load.items())
    return _as_given(load)


def _corners(stop: Stop) -> str:
    return " ".join(f"({item.x:.12g} {item.y:.12g})" for item in stop.items or ())
