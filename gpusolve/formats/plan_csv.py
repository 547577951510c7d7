"""A plan for a spreadsheet: one row per stop."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from gpusolve.formats.numerals import plain, readings
from gpusolve.formats.rows import Row, quoted
from gpusolve.formats.spreadsheet.cells import clock_minutes
from gpusolve.formats.table import Table, find_table
from gpusolve.model.errors import suggestion
from gpusolve.model.instance import Instance
from gpusolve.model.parts import VehicleType
from gpusolve.model.plan import Plan, Position, Route, Stop
from gpusolve.model.times import clock_time_to_the_second

_COLUMNS = (
    "route day vehicle depot destination stop customer x y demand team "
    "arrival start finish lateness items route_load route_distance route_duration"
)
_EXTRAS = ("pickup", "shipment", "reload", "departure", "breaks")
_NOT_OWED = "none"
_CORNER = re.compile(r"\(([^\s()]++) ([^\s()]++)\) *")
_BREAK = re.compile(r"(?:[^\s;,]|,(?=\d))+(?: ?[ap]m\b)?")


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky else text


def plan_to_csv(plan: Plan, instance: Instance) -> str:
    """The rows of a checked plan, under a header."""
    customers = {customer.id: customer for customer in instance.customers}
    output = io.StringIO()
    writer = csv.writer(output)
    extras = _extra_columns(plan, instance)
    writer.writerow([*_COLUMNS.split(), *extras])
    for number, route in enumerate(plan.routes, 1):
        head = [*map(_cell, (number, route.day or 1, route.vehicle, route.start, route.end))]
        starts = (_NOT_OWED if at is None else _exact(at, instance) for at in route.breaks or ())
        shift = {
            "departure": "" if route.departure is None else _exact(route.departure, instance),
            "breaks": "; ".join(starts),
        }
        totals = [*map(_cell, (route.load, route.distance, route.duration))]
        for position, stop in enumerate(route.stops, 1):
            customer = customers[stop.customer]
            corners = [f"({item.x:.12g} {item.y:.12g})" for item in stop.items or ()]
            visit = (position, customer.id, customer.x, customer.y, customer.demand, stop.team)
            moments = (stop.arrival or 0.0, stop.start or 0.0, stop.finish or 0.0)
            shown = map(clock_time_to_the_second, moments) if instance.clock_times else moments
            times = (*shown, stop.lateness)
            more = shift | {
                "pickup": _cell(customer.pickup),
                "shipment": _shipment_at(customer.id, instance),
                "reload": _cell(stop.reload),
            }
            cells = [*head, *map(_cell, visit + times), " ".join(corners), *totals]
            writer.writerow([*cells, *(more[name] for name in extras)])
    text = output.getvalue()
    # Without the mark, Excel reads other scripts in the system's code page.
    return text if text.isascii() else "\ufeff" + text


def _extra_columns(plan: Plan, instance: Instance) -> list[str]:
    """Those of `_EXTRAS` that the instance or the plan has a use for."""
    used = {
        "pickup": any(customer.pickup for customer in instance.customers),
        "shipment": bool(instance.shipments),
        "reload": any(vehicle.reloads for vehicle in instance.vehicles)
        or any(stop.reload for route in plan.routes for stop in route.stops),
        "departure": any(route.departure is not None for route in plan.routes),
        "breaks": any(route.breaks for route in plan.routes),
    }
    return [name for name in _EXTRAS if used[name]]


def _shipment_at(customer: str, instance: Instance) -> str:
    """`5 to b` at a shipment's pickup, and `5 from a` at its delivery."""
    if (shipment := instance.shipment_of.get(customer)) is None:
        return ""
    other = f"to {shipment.delivery}" if customer == shipment.pickup else f"from {shipment.pickup}"
    return f"{_cell(shipment.amount) or 0} {other}"


def _exact(time: float, instance: Instance) -> str:
    """A time that is read back as it was, since a plan may meet its limits exactly."""
    if instance.clock_times and time >= 0:
        on_clock = clock_time_to_the_second(time)
        if clock_minutes(on_clock) == time:
            return on_clock
    return repr(float(time)).removesuffix(".0")


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, dict):
        return spreadsheet_text(", ".join(f"{kind} {load:.12g}" for kind, load in value.items()))
    return spreadsheet_text(value) if isinstance(value, str) else f"{value:.12g}"


def find_plan_table(text: str) -> Table | None:
    return find_table(text, lambda cells: {"route", "customer"} <= set(map(str.lower, cells)))


def parse_csv(table: Table, instance: Instance) -> Plan:
    """The routes in a table, with stops in the order of `stop`, or else of the rows."""
    names = [name.lower() for name in table.header.cells]
    wanted = (*_COLUMNS.split(), *_EXTRAS)
    columns = {name: names.index(name) if name in names else None for name in wanted}
    routes: dict[str, list[dict[str, Row]]] = defaultdict(list)
    for record in table.records():
        row = {name: record.cell(index) for name, index in columns.items()}
        if not row["route"].text:
            raise row["route"].error("the route is empty; fill it in")
        routes[plain(row["route"].text)].append(row)
    known = {
        "vehicle": dict.fromkeys(each.id for each in instance.vehicles),
        "depot": dict.fromkeys(each.id for each in instance.depots),
        "customer": dict.fromkeys(each.id for each in instance.customers),
        "team": dict.fromkeys(each.id for each in instance.teams),
    }
    return Plan(tuple(_route(rows, known, instance) for rows in routes.values()))


def _route(
    rows: Sequence[dict[str, Row]], known: dict[str, dict[str, None]], instance: Instance
) -> Route:
    def common(name: str) -> Row:
        first, *others = [row[name] for row in rows if row[name].text] or [rows[0][name]]
        for other in others:
            if other.text != first.text:
                raise other.error(f"this route has another {name} on line {first.line}; use one")
        return first

    vehicle = _id(common("vehicle"), known["vehicle"], "vehicle", optional=True)
    start = _id(common("depot"), known["depot"], "depot", optional=True)
    kind = next(each for each in instance.vehicles if each.id == vehicle)
    end, day, departure = common("destination"), common("day"), common("departure")
    if any(row["stop"].text for row in rows):
        rows = sorted(rows, key=lambda row: _number(row["stop"], "stop"))
    stops = tuple(
        Stop(
            _id(row["customer"], known["customer"], "customer"),
            _id(row["team"], known["team"], "team") if row["team"].text else None,
            _positions(row["items"]),
            reload=_id(row["reload"], known["depot"], "depot") if row["reload"].text else None,
        )
        for row in rows
    )
    return Route(
        vehicle,
        start,
        _id(end, instance.place_index, "place") if end.text else _usual_end(kind, start),
        stops,
        day.whole(plain(day.text), "day") if day.text else None,
        departure=_time(departure, departure.text, "departure") if departure.text else None,
        breaks=_breaks(common("breaks")),
    )


def _usual_end(vehicle: VehicleType, start: str) -> str | None:
    return None if vehicle.open else vehicle.end or start


def _breaks(cell: Row) -> tuple[float | None, ...] | None:
    words = _BREAK.findall(plain(cell.text).lower())
    starts = (None if word in (_NOT_OWED, "-") else _time(cell, word, "breaks") for word in words)
    return tuple(starts) or None


def _time(cell: Row, word: str, name: str) -> float:
    if (minutes := clock_minutes(plain(word))) is not None:
        return minutes
    if not (found := readings(word)):
        raise cell.error(f"{name} must be a time such as 510 or 08:30, not {quoted(word)}")
    if "," in word and len(set(found.values())) > 1:
        raise cell.error(
            f"{name}: the comma in {quoted(word)} can be read in two ways; write a decimal point "
            "and no thousands mark, with a semicolon between breaks"
        )
    return min(found.values(), key=abs)


def _id(cell: Row, known: Collection[str], kind: str, optional: bool = False) -> str:
    """An `optional` cell may be empty where there is no choice."""
    for name in (cell.text, cell.text.removeprefix("'")):
        if name in known:
            return name
    if optional and not cell.text and len(known) == 1:
        return next(iter(known))
    # Cells lose their outer spaces on the way in.
    alike = [name for name in known if spreadsheet_text(name).strip() == cell.text]
    if len(alike) == 1:
        return alike[0]
    fix = suggestion(cell.text, known)
    raise cell.error(f"the instance has no {kind} {quoted(cell.text)}; {fix}")


def _number(cell: Row, name: str) -> float:
    if not (found := readings(cell.text)):
        raise cell.error(f"{name} must be a number, not {quoted(cell.text)}")
    return min(found.values())


def _positions(cell: Row) -> tuple[Position, ...] | None:
    text = plain(cell.text)
    if _CORNER.sub("", text):
        raise cell.error(f"items must be corners such as (0 0) (8 0), not {quoted(text)}")
    corners = _CORNER.findall(text)
    return tuple(Position(cell.signed(x, "x"), cell.signed(y, "y")) for x, y in corners) or None
