"""A spreadsheet and its settings as an instance."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

from gpusolve.formats.numerals import readings
from gpusolve.formats.rows import MAX_DEPOTS, quoted
from gpusolve.formats.spreadsheet.cells import Cells, clock_minutes, typed_minutes
from gpusolve.formats.spreadsheet.columns import DURATIONS, MOMENTS, Column, assign_columns
from gpusolve.formats.spreadsheet.places import Entry, read_entries
from gpusolve.formats.spreadsheet.settings import DECIMAL_MARKS, Settings
from gpusolve.formats.spreadsheet.synonyms import TOTALS, key
from gpusolve.formats.table import Record, Table
from gpusolve.model.errors import InputError, listing
from gpusolve.model.fields import limits
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer, VehicleType
from gpusolve.model.quantities import MAX_CUSTOMERS

_MINUTES_PER_HOUR = 60
_TIME_LIMITS = [name for name in limits(Customer) if name in MOMENTS + DURATIONS]
_POSITIONS = ("x", "y", "latitude", "longitude", "lat_lon")

_log = logging.getLogger("gpusolve")


def parse(table: Table, name: str, settings: Settings, undecoded: InputError | None) -> Instance:
    """Whatever is left out or assumed is logged as a warning.

    `undecoded` is raised if a letter that could not be decoded is needed.
    """
    notes: list[str] = []
    records = _records(table)
    if undecoded and "\ufffd" in "".join(table.header.cells):
        raise undecoded
    columns = assign_columns(table.header, records, settings.columns or {}, notes)
    used = (record.text(column.index) for record in records for column in columns.values())
    if undecoded and any("\ufffd" in text for text in used):
        raise undecoded
    records = _places_among(records, columns, notes)
    cells = Cells(records, columns, table.delimiter, DECIMAL_MARKS.get(settings.decimal or ""))
    entries = read_entries(records, columns, cells, settings.depot)
    start_time, max_duration = _working_hours(entries, settings, cells.clock_times)
    speed = (settings.speed or _MINUTES_PER_HOUR) / _MINUTES_PER_HOUR
    vehicle = VehicleType(
        "vehicle", settings.vehicles, settings.capacity, speed=speed, max_duration=max_duration
    )

    def places(kind: str) -> Any:
        return [{"id": entry.id, **entry.fields} for entry in entries if entry.kind == kind]

    instance = Instance(
        depots=places("depot"),
        customers=places("customer"),
        vehicles=(vehicle,),
        name=name,
        destinations=places("destination"),
        distance="haversine" if "latitude" in cells.values else "euclidean",
        start_time=start_time or 0.0,
        clock_times=cells.clock_times or clock_minutes(settings.start_time or "") is not None,
    )
    if settings.capacity is not None and not {"demand", "pickup"} & columns.keys():
        raise table.header.cell(0).error(
            "--capacity needs a column of demands; name it demand, or use --column HEADING=demand"
        )
    for note in notes + _assumptions(instance, settings, start_time):
        _log.warning("Note on %s: %s.", quoted(name), note)
    return instance


def _records(table: Table) -> list[Record]:
    records: list[Record] = []
    for record in table.records():
        if len(records) == MAX_CUSTOMERS + MAX_DEPOTS:
            raise record.cell(0).error(f"this is over the limit of {MAX_CUSTOMERS:,} customers")
        records.append(record)
    return records


def _places_among(
    records: Sequence[Record], columns: Mapping[str, Column], notes: list[str]
) -> list[Record]:
    positions = [columns[name].index for name in _POSITIONS if name in columns]
    width = max(column.index for column in columns.values()) + 1
    places = []
    for record in records:
        first = next(filter(None, record.cells))
        if key(first) not in TOTALS:
            places.append(record)
        elif any(record.text(index) for index in positions):
            raise record.cell(0).error(
                f"{quoted(first)} looks like a row of totals; delete it, or rename it if a place"
            )
        else:
            notes.append(f"skipping the totals on line {record.line}")
    if not places:
        raise InputError("there are no rows below the header; add a row for each place")
    if short := [record.line for record in places if len(record.cells) < width]:
        notes.append(f"taking the missing last cells of line {listing(short)} as empty")
    return places


def _working_hours(
    entries: Sequence[Entry], settings: Settings, on_clock: bool
) -> tuple[float | None, float | None]:
    """The start time and the longest route, within the hours on the depots' rows."""
    depots = [entry for entry in entries if entry.kind == "depot"]
    hours = [(each.fields.pop("ready", None), each.fields.pop("deadline", None)) for each in depots]
    for depot, own in zip(depots, hours, strict=True):
        if own != hours[0]:
            raise depot.at.error(f"all depots need the same hours as line {depots[0].at.line}")
    opens, closes = hours[0]
    start = _option_minutes(settings.start_time, "--start-time")
    longest = _option_minutes(settings.max_duration, "--max-duration")
    if on_clock and start and start <= 24 and readings(settings.start_time or ""):
        raise InputError(f"--start-time {start:g} may be an hour or minutes; write it like 08:30")
    if start is None:
        start = opens
    elif start < (opens or 0) or (closes is not None and start > closes):
        raise depots[0].at.error("--start-time is outside this depot's hours; change either")
    spans = [longest, None if closes is None else closes - (start or 0)]
    return start, min((span for span in spans if span is not None), default=None)


def _option_minutes(word: str | None, option: str) -> float | None:
    time = None if word is None else typed_minutes(word.strip())
    if time is None and word is not None:
        raise InputError(f"{option} must be like 08:30, or a number of minutes, not {word!r}")
    return time


def _assumptions(instance: Instance, settings: Settings, start_time: float | None) -> list[str]:
    notes, customers, on_globe = [], instance.customers, instance.distance == "haversine"
    if settings.capacity is None and any(each.demand or each.pickup for each in customers):
        notes.append("with no --capacity, a vehicle can carry any load")
    timed = instance.vehicles[0].max_duration is not None or any(
        getattr(customer, name) is not None for customer in customers for name in _TIME_LIMITS
    )
    if settings.speed is None and (instance.clock_times or (on_globe and timed)):
        pace = "km" if on_globe else "units of distance"
        notes.append(f"with no --speed, vehicles cover {_MINUTES_PER_HOUR} {pace} an hour")
    if start_time is None and instance.clock_times:
        notes.append("with no --start-time, routes leave at 00:00")
    return notes
