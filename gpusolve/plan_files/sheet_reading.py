"""Read a plan from a sheet, which a person may have edited and a spreadsheet saved again."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import zip_longest

from msgspec.structs import replace

from gpusolve.formats.numerals import plain, readings
from gpusolve.formats.rows import Row, letters, quoted
from gpusolve.formats.sheets.dates import split_date
from gpusolve.formats.sheets.notation import is_yes
from gpusolve.formats.sheets.synonyms import NOTHING
from gpusolve.formats.tables.table import Source, Table, find_table
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.parts import VehicleType
from gpusolve.model.plan import Plan, Position, Route, Stop
from gpusolve.model.rules.marks import marks_in
from gpusolve.model.times import DAY
from gpusolve.plan_files.sheet import heading_key
from gpusolve.plan_files.sheet_ids import Ids
from gpusolve.plan_files.sheet_times import read_breaks, read_exact_times, read_time, time_meant
from gpusolve.search.departures import has_free_departure, with_departures

# The other columns are worked out again.
_DECISIONS = (
    "route day vehicle depot destination stop customer team items reload departure breaks "
    "done_at locked exact_times rules"
)
_ADDED_BY_HAND = {"DONEAT": "done_at", "LOCKED": "locked"}  # however they are punctuated
_CORNER = re.compile(r"\(([^\s()]++) ([^\s()]++)\) *")
_WHOLE = re.compile(r"0*([0-9]{1,15})(?:[.,]0{1,2})?")

Rows = Sequence[dict[str, Row]]

_log = logging.getLogger("gpusolve")


def find_plan_table(source: Source) -> Table | None:
    return find_table(source, lambda cells: {"route", "customer"} <= set(map(heading_key, cells)))


def parse_table(table: Table, instance: Instance, keep_unknown: bool = False) -> Plan:
    """The routes in a table, with stops in the order of `stop`, or else of the rows.

    With `keep_unknown`, an id that the instance lacks stays, as the cell names it.
    """
    names = [_ADDED_BY_HAND.get(letters(each)) or heading_key(each) for each in table.header.cells]
    columns = {name: names.index(name) if name in names else None for name in _DECISIONS.split()}
    groups: dict[str, list[dict[str, Row]]] = defaultdict(list)
    for record in table.records():
        row = {name: record.cell(index) for name, index in columns.items()}
        if not (label := plain(row["route"].text).removeprefix("'")):
            raise row["route"].error("the route is empty; fill it in")
        groups[whole[1] if (whole := _WHOLE.fullmatch(label)) else label].append(row)
    labels = sorted(groups, key=int) if all(map(_WHOLE.fullmatch, groups)) else list(groups)
    reader = _Reader(instance, keep_unknown)
    routes = [reader.route(label, groups[label]) for label in labels]
    if labels == [str(number + 1) for number in range(len(labels))]:
        routes = [replace(route, label=None) for route in routes]
    stated = dict.fromkeys(row["rules"].text for rows in groups.values() for row in rows)
    timed = tuple(routes) if keep_unknown else with_departures(instance, routes)
    return Plan(timed, rules=marks_in(", ".join(stated)))


class _Reader:
    def __init__(self, instance: Instance, keep_unknown: bool) -> None:
        self._instance, self._keep_unknown = instance, keep_unknown
        self._types = {each.id: each for each in instance.vehicles}
        self._vehicles = Ids(self._types, "vehicle")
        self._depots = Ids((each.id for each in instance.depots), "depot")
        self._customers = Ids((each.id for each in instance.customers), "customer")
        self._teams = Ids((each.id for each in instance.teams), "team")
        self._places = Ids(instance.place_index, "place")

    def route(self, label: str, rows: Rows) -> Route:
        name = self._choice(self._vehicles, len(self._types), _common(rows, "vehicle"))
        vehicle = self._types.get(name) or VehicleType(name)
        start = self._choice(self._depots, len(self._instance.depots), _common(rows, "depot"))
        end, day = _common(rows, "destination"), _common(rows, "day")
        if any(row["stop"].text for row in rows):
            rows = sorted(rows, key=lambda row: _number(row["stop"], "stop"))
        route = Route(
            vehicle.id,
            start,
            self._id(self._places, end) if end.text else _usual_end(vehicle, start),
            tuple(self._stop(row, vehicle) for row in rows),
            day.whole(plain(day.text).replace(",", "."), "day") if day.text else None,
            breaks=self._breaks(vehicle, rows),
            label=label,
        )
        return replace(route, departure=self._departure(vehicle, route, rows))

    def _id(self, ids: Ids, cell: Row) -> str:
        is_gone = self._keep_unknown and cell.text and ids.find(cell) is None
        return cell.text if is_gone else ids.require(cell)

    def _choice(self, ids: Ids, choices: int, cell: Row) -> str:
        """A sheet that was written when there was no choice has no column for it."""
        if cell.text:
            return self._id(ids, cell)
        return "" if self._keep_unknown and choices > 1 else ids.require_if_several(cell)

    def _stop(self, row: dict[str, Row], vehicle: VehicleType) -> Stop:
        customer, team, reload = row["customer"], row["team"], row["reload"]
        return Stop(
            self._id(self._customers, customer),
            self._id(self._teams, team) if team.text else None,
            _positions(row["items"]),
            reload=self._id(self._depots, reload) if reload.text else None,
            done_at=self._done_at(row["done_at"], vehicle),
            locked=_is_locked(row["locked"]),
        )

    def _done_at(self, cell: Row, vehicle: VehicleType) -> float | None:
        if cell.text.lower() in NOTHING:
            return None
        instance = self._instance
        time = read_time(cell, split_date(cell.text)[1] or cell.text, "done_at")
        if time < 0:
            raise cell.error(f"done_at must not be negative, as {quoted(cell.text)} is")
        on_clock = instance.clock_times and ":" in cell.text
        is_after_midnight = on_clock and time + DAY / 2 < instance.start_of(vehicle)
        return time + DAY * is_after_midnight

    def _departure(self, vehicle: VehicleType, route: Route, rows: Rows) -> float | None:
        """A row that is moved to another route brings its old departure along."""
        instance, earliest = self._instance, self._instance.start_of(vehicle)
        latest = earliest if vehicle.latest_start is None else vehicle.latest_start
        stated: Counter[float] = Counter()
        for row in rows:
            if (cell := row["departure"]).text:
                exact, *_ = read_exact_times(row["exact_times"].text) or [None]
                written = read_time(cell, cell.text, "departure")
                stated[time_meant(written, exact, earliest, latest, instance.clock_times)] += 1
        if len(stated) == 1:
            return next(iter(stated))
        if not has_free_departure(instance, vehicle):
            departure, choice = None, "the one that its vehicle must keep"
        elif route.breaks or self._keep_unknown:  # They were timed for it, or it may be past.
            departure, choice = max(stated, key=stated.__getitem__, default=None), "the commonest"
        else:
            departure, choice = None, "the one that suits its stops"
        if stated and not self._keep_unknown:
            _log.warning(
                "Note: the rows of route %s give different departures; taking %s.",
                quoted(route.label or "")[1:-1],
                choice,
            )
        return departure

    def _breaks(self, vehicle: VehicleType, rows: Rows) -> tuple[float | None, ...] | None:
        starts = read_breaks(_common(rows, "breaks"))
        texts = (row["exact_times"].text for row in rows if row["breaks"].text)
        exact = read_exact_times(next(texts, ""))[1:]
        for index, (start, rest, meant) in enumerate(zip_longest(starts, vehicle.breaks, exact)):
            if start is not None and rest is not None:
                on_clock = self._instance.clock_times
                starts[index] = time_meant(start, meant, rest.earliest, rest.latest, on_clock)
        return tuple(starts) or None


def _common(rows: Rows, name: str) -> Row:
    """A cell of the whole route, which may be filled in on any of its rows."""
    first, *others = [row[name] for row in rows if row[name].text] or [rows[0][name]]
    for other in others:
        if other.text != first.text:
            raise other.error(
                f"this route has another {name} on line {first.line}; use one, or empty the cell "
                "of a stop that was moved"
            )
    return first


def _is_locked(cell: Row) -> bool:
    try:
        return cell.text.lower() not in NOTHING and is_yes(cell.text, "locked")
    except InputError as error:
        raise cell.error(str(error)) from None


def _usual_end(vehicle: VehicleType, start: str) -> str | None:
    return None if vehicle.open else vehicle.end or start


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
