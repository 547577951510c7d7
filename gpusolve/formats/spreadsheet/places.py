"""A spreadsheet's rows as depots, customers and destinations."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gpusolve.formats.numerals import plain, readings
from gpusolve.formats.rows import Row, quoted
from gpusolve.formats.spreadsheet.cells import Cells, degrees
from gpusolve.formats.spreadsheet.columns import Column
from gpusolve.formats.spreadsheet.synonyms import DEPOT_NAMES, KINDS, YES_OR_NO, key
from gpusolve.formats.table import Record
from gpusolve.model.errors import InputError, suggestion
from gpusolve.model.fields import quantities
from gpusolve.model.parts import Customer, Depot, Destination

_ON_THE_PLANE = {"longitude": "x", "latitude": "y"}
_FIELDS_OF = {
    "depot": ("x", "y", *quantities(Depot), "ready", "deadline"),  # the last two: its hours
    "customer": ("x", "y", *quantities(Customer)),
    "destination": ("x", "y", *quantities(Destination)),
}


@dataclass(slots=True)
class Entry:
    """A place, with the fields that its row fills in."""

    at: Row
    id: str
    kind: str
    fields: dict[str, float]


def read_entries(
    records: Sequence[Record], columns: Mapping[str, Column], cells: Cells, depot: str | None
) -> list[Entry]:
    naming = [columns[name].index for name in ("id", "name", "number") if name in columns]
    entries: dict[str, Entry] = {}
    for number, record in enumerate(records):
        at = record.cell(naming[0]) if naming else Row(record.line, str(number + 1))
        name = _tidy(at.text)
        if not name:
            raise at.error(
                f"the cell under {quoted(_heading(columns, naming[0]))} is empty; fill it"
            )
        if name in entries:
            raise at.error(
                f"{quoted(name)} is on line {entries[name].at.line} too; give each row its own "
                "name, or add a column named id"
            )
        fields = {
            _ON_THE_PLANE.get(field, field): value
            for field, values in cells.values.items()
            if (value := values[number]) is not None
        }
        labels = [record.text(index) for index in naming]
        entries[name] = Entry(at, name, _kind(record, columns.get("type"), labels), fields)
    on_globe = "latitude" in cells.values
    if depot is not None:
        _choose_depot(entries, depot, on_globe)
    if not any(entry.kind == "depot" for entry in entries.values()):
        raise InputError(
            "no row is the depot; name one 'depot', pick one as in "
            f"--depot {quoted(next(iter(entries)))}, or give --depot {_point(on_globe)}"
        )
    for entry in entries.values():
        _require_fitting_fields(entry, on_globe)
    return list(entries.values())


def _tidy(name: str) -> str:
    """One spelling for names that look the same."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def _heading(columns: Mapping[str, Column], index: int) -> str:
    return next(column.heading for column in columns.values() if column.index == index)


def _point(on_globe: bool) -> str:
    return "LATITUDE,LONGITUDE" if on_globe else "X,Y"


def _kind(record: Record, column: Column | None, labels: Sequence[str]) -> str:
    if column is None or not (cell := record.cell(column.index)).text:
        named = any(key(label).rstrip("0123456789") in DEPOT_NAMES for label in labels)
        return "depot" if named else "customer"
    kinds = KINDS | YES_OR_NO if "depot" in key(column.heading) else KINDS
    if (kind := kinds.get(key(cell.text))) is None:
        raise cell.error(
            f"{quoted(cell.text)} under {quoted(column.heading)} is not a kind of place; write "
            f"depot, customer or destination, or give --column {column.heading + '=ignore'!r}"
        )
    return kind


def _choose_depot(entries: dict[str, Entry], choice: str, on_globe: bool) -> None:
    choice = _tidy(choice)
    alike = [name for name in entries if plain(name).casefold() == plain(choice).casefold()]
    chosen = entries.get(alike[0] if len(alike) == 1 else choice)
    words = [word.strip() for word in plain(choice).split(",")]
    if chosen is None and not (len(words) == 2 and all(map(readings, words))):
        raise InputError(
            f"--depot {choice!r} is neither a row nor {_point(on_globe)}; "
            f"{suggestion(choice, entries)}"
        )
    for entry in entries.values():
        if entry is not chosen and entry.kind == "depot":
            raise entry.at.error(f"{quoted(entry.id)} is a depot already; leave out --depot")
    if chosen is None:
        if "depot" in entries:
            raise entries["depot"].at.error("--depot needs the name 'depot'; rename this row")
        chosen = entries["depot"] = Entry(Row(0, ""), "depot", "depot", _position(words, on_globe))
    chosen.kind = "depot"


def _position(words: Sequence[str], on_globe: bool) -> dict[str, float]:
    if not on_globe:
        return {"x": readings(words[0])["."], "y": readings(words[1])["."]}
    try:
        latitude, longitude = Row(0, words[0]), Row(0, words[1])
        return {"y": degrees(latitude, "latitude"), "x": degrees(longitude, "longitude")}
    except InputError:
        raise InputError(f"--depot is not on the globe; give {_point(on_globe)}") from None


def _require_fitting_fields(entry: Entry, on_globe: bool) -> None:
    fields, name = entry.fields, quoted(entry.id)
    for angle, axis in _ON_THE_PLANE.items():
        if axis not in fields:
            raise entry.at.error(f"{name} has no {angle if on_globe else axis}; fill it in")
    for field in [field for field in fields if field not in _FIELDS_OF[entry.kind]]:
        if fields.pop(field):
            fix = "; --capacity gives the vehicles' capacity" * (field == "capacity")
            raise entry.at.error(
                f"{name} is a {entry.kind}, which cannot have a {field}; clear that cell{fix}"
            )
    if fields.get("deadline", float("inf")) < fields.get("ready", 0):
        raise entry.at.error(
            f"the deadline of {name} is before its ready time; swap or correct them, and write "
            "a time after midnight like 25:30"
        )
