"""A plan for a spreadsheet: one row per stop."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from gpusolve.formats.numerals import plain, readings
from gpusolve.formats.rows import Row, quoted
from gpusolve.formats.table import Table, find_table
from gpusolve.model.errors import suggestion
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan, Position, Route, Stop
from gpusolve.model.times import clock_time_to_the_second

_COLUMNS = (
    "route day vehicle depot destination stop customer x y demand team "
    "arrival start finish lateness items route_load route_distance route_duration"
)
_CORNER = re.compile(r"\(([^\s()]++) ([^\s()]++)\) *")


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky else text


def plan_to_csv(plan: Plan, instance: Instance) -> str:
    """The rows of a checked plan, under a header."""
    customers = {customer.id: customer for customer in instance.customers}
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(_COLUMNS.split())
    for number, route in enumerate(plan.routes, 1):
        head = [*map(_cell, (number, route.day or 1, route.vehicle, route.start, route.end))]
        totals = [*map(_cell, (route.load, route.distance, route.duration))]
        for position, stop in enumerate(route.stops, 1):
            customer = customers[stop.customer]
            corners = [f"({item.x:.12g} {item.y:.12g})" for item in stop.items or ()]
            visit = (position, customer.id, customer.x, customer.y, customer.demand, stop.team)
            moments = (stop.arrival or 0.0, stop.start or 0.0, stop.finish or 0.0)
            shown = map(clock_time_to_the_second, moments) if instance.clock_times else moments
            times = (*shown, stop.lateness)
            writer.writerow([*head, *map(_cell, visit + times), " ".join(corners), *totals])
    text = output.getvalue()
    # Without the mark, Excel reads other scripts in the system's code page.
    return text if text.isascii() else "\ufeff" + text


def _cell(value: object) -> str:
    if value is None:
        return ""
    return spreadsheet_text(value) if isinstance(value, str) else f"{value:.12g}"


def find_plan_table(text: str) -> Table | None:
    return find_table(text, lambda cells: {"route", "customer"} <= set(map(str.lower, cells)))


def parse_csv(table: Table, instance: Instance) -> Plan:
    """The routes in a table, with stops in the order of `stop`, or else of the rows."""
    names = [name.lower() for name in table.header.cells]
    columns = {name: names.index(name) if name in names else None for name in _COLUMNS.split()}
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
    end, day = common("destination"), common("day")
    if any(row["stop"].text for row in rows):
        rows = sorted(rows, key=lambda row: _number(row["stop"], "stop"))
    stops = tuple(
        Stop(
            _id(row["customer"], known["customer"], "customer"),
            _id(row["team"], known["team"], "team") if row["team"].text else None,
            _positions(row["items"]),
        )
        for row in rows
    )
    return Route(
        vehicle,
        start,
        _id(end, instance.place_index, "place") if end.text else start,
        stops,
        day.whole(plain(day.text), "day") if day.text else None,
    )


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
