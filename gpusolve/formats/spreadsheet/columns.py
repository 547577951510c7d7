"""Which column of a spreadsheet holds which field."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from gpusolve.formats.numerals import plain
from gpusolve.formats.rows import Row, quoted
from gpusolve.formats.spreadsheet.synonyms import COLUMNS, FIELDS, QUANTITIES, UNITS, key
from gpusolve.formats.table import Record, Table, find_table
from gpusolve.model.errors import InputError, listing, suggestion
from gpusolve.model.fields import definitions, quantities
from gpusolve.model.parts import Customer

MOMENTS = (*(name for name, kind in QUANTITIES.items() if kind == "moment"), "window")
DURATIONS = tuple(name for name, kind in QUANTITIES.items() if kind == "duration")
IGNORE = "ignore"

_PAIRS = (("x", "y"), ("latitude", "longitude"), ("lat_lon",))
# Sheets have other uses for these words, such as a pickup's address or a customer's price group.
_EVERYDAY_WORDS = ("pickup", "release", "group")
_ONLY_IN_JSON = {
    key(name) for name in definitions(Customer) if name not in (*FIELDS, *_EVERYDAY_WORDS)
}
_OPEN_TO_DOUBT = [name for name, kind in quantities(Customer).items() if kind != "cost"]
_WITH_UNIT = re.compile(r"(.+?)\s*[(\[](.*)[)\]]|(.+)[\s_/](\w+)", re.DOTALL)
_FIGURE = re.compile(r"\W{0,2}\d[-+\d\s.,:/']*+(?:\S{0,5}|[ap]m\W+[\d:. ]+[ap]m)", re.IGNORECASE)
_LONGEST_HEADING = 200


@dataclass(frozen=True)
class Column:
    """`unit` is the one that a heading names: minutes, hours, seconds, clock, other or none."""

    index: int
    heading: str
    field: str | None
    unit: str | None = None
    chosen: bool = False


def find_sheet(text: str, choices: Mapping[str, str]) -> Table | None:
    """The table whose header names coordinates, if the text has one."""
    for heading, field in choices.items():
        if field != IGNORE and field not in FIELDS:
            fix = suggestion(field, (*FIELDS, IGNORE))
            raise InputError(f"--column {heading}: there is no field {field!r}; {fix}")
    return find_table(text, lambda cells: bool(_whole_pairs(_fields(cells, choices))))


def refuse_other_tables(text: str, choices: Mapping[str, str]) -> None:
    """Raise if the text is a table of places that lacks only their coordinates."""
    table = find_table(text, lambda cells: bool(_fields(cells, choices)))
    if table is not None:
        raise table.header.cell(0).error(
            f"no coordinates among the columns {_headings(table.header.cells)}; name two of them "
            "x and y, or latitude and longitude, in the file or with --column HEADING=FIELD "
            "(addresses are not looked up)"
        )


def assign_columns(
    header: Record, records: Sequence[Record], choices: Mapping[str, str], notes: list[str]
) -> dict[str, Column]:
    """Each field's column. One that is not used is refused, or else named in `notes`."""
    at, keys = header.cell(0), set(map(key, header.cells))
    if {"route", "stop", "customer"} <= keys:
        raise InputError("this is a plan, not an instance; give the instance file first")
    for heading in choices:
        if key(heading) not in keys:
            raise at.error(f"--column: none is {heading!r}; {suggestion(heading, header.cells)}")
    columns: dict[str, Column] = {}
    unused = []
    every = [_column(index, heading, choices) for index, heading in enumerate(header.cells)]
    for column in sorted(every, key=_precedence):
        cells = [text for record in records if (text := record.text(column.index))]
        field = column.field
        if field == IGNORE or not (cells or any(field in pair for pair in _PAIRS)):
            continue
        if field in _EVERYDAY_WORDS and not column.chosen and not any(map(_is_figure, cells)):
            field = "remark"
        if field == "remark" or (field in columns and field in ("id", "name", "number")):
            unused.append(column)
        elif field is None:
            _refuse_if_it_may_matter(at, column, cells)
            unused.append(column)
        elif field in columns:
            raise at.error(
                f"the columns {_headings([columns[field].heading, column.heading])} both give "
                f"{field}; leave one out, as with {_choice(column, IGNORE)}"
            )
        else:
            columns[field] = column
    _require_sense(at, columns)
    naming = [name for name in ("id", "name", "number") if name in columns]
    unused += [columns[name] for name in naming[1:]]
    if guessed := [column for column in columns.values() if _is_guess(column)]:
        meanings = (f"{quoted(column.heading)} as {column.field}" for column in guessed)
        notes.append(f"reading {', '.join(meanings)}")
    if unused:
        names = [each.heading or f"column {each.index + 1}" for each in unused]
        notes.append(f"not using the column{'s' * (len(names) > 1)} {_headings(names, len(names))}")
    return columns


def _column(index: int, heading: str, choices: Mapping[str, str]) -> Column:
    if len(heading) > _LONGEST_HEADING:
        return Column(index, heading, None)
    field, unit = COLUMNS.get(key(heading)), None
    if match := _WITH_UNIT.fullmatch(heading):
        stem, aside = COLUMNS.get(key(match[1] or match[3])), key(match[2] or match[4] or "")
        unit = UNITS.get(aside)
        if stem in ("x", "y") and COLUMNS.get(aside) in ("latitude", "longitude"):
            field = COLUMNS[aside]
        elif stem in MOMENTS + DURATIONS:
            field = field or (stem if unit not in (None, "other") else None)
        elif unit == "other" or (match[1] and stem not in _EVERYDAY_WORDS):
            field = field or stem
    for name, chosen in choices.items():
        if key(name) == key(heading):
            return Column(index, heading, chosen, unit, chosen=True)
    return Column(index, heading, field, unit)


def _is_figure(cell: str) -> bool:
    return _FIGURE.fullmatch(plain(cell[:80])) is not None


def _is_guess(column: Column) -> bool:
    """Whether a heading such as Amount or Duration might have meant something else."""
    open_to_doubt = column.field in (*_OPEN_TO_DOUBT, "window") and not column.chosen
    return open_to_doubt and key(column.field or "") not in key(column.heading)


def _precedence(column: Column) -> tuple[bool, bool]:
    return not column.chosen, key(column.heading) != column.field


def _fields(cells: Sequence[str], choices: Mapping[str, str]) -> set[str]:
    return {field for cell in cells if cell and (field := _column(0, cell, choices).field)}


def _whole_pairs(fields: Collection[str]) -> list[tuple[str, ...]]:
    return [pair for pair in _PAIRS if all(name in fields for name in pair)]


def _refuse_if_it_may_matter(at: Row, column: Column, cells: Sequence[str]) -> None:
    name, ignore = quoted(column.heading), f"or leave it out with {_choice(column, IGNORE)}"
    figures = sum(map(_is_figure, cells))
    if not column.heading:
        # Data frames write their running number under no heading.
        if column.index and figures:
            raise at.error(f"column {column.index + 1} has numbers but no heading; give it one")
    elif key(column.heading) in _ONLY_IN_JSON:
        raise at.error(f"a spreadsheet cannot give {name}; add it to a JSON instance, {ignore}")
    elif 2 * figures >= len(cells):
        near = get_close_matches(key(column.heading), COLUMNS, n=1, cutoff=0.75)
        field = COLUMNS[near[0]] if near and COLUMNS[near[0]] in FIELDS else None
        fix = f"did you mean {field!r}? Say so" if field else "say which field it is"
        raise at.error(
            f"the column {name} is unknown, and its numbers could change the problem; "
            f"{fix} with {_choice(column, field or 'FIELD')}, {ignore}"
        )


def _require_sense(at: Row, columns: Mapping[str, Column]) -> None:
    given = [columns[name] for pair in _PAIRS for name in pair if name in columns]
    if len(given) > len(_whole_pairs(columns)[0]):
        raise at.error(
            f"the columns {_headings([each.heading for each in given])} give more than one "
            f"position; leave the extra ones out, as with {_choice(given[-1], IGNORE)}"
        )
    if "window" in columns and ("ready" in columns or "deadline" in columns):
        raise at.error(
            f"the window is given twice; drop one, as with {_choice(columns['window'], IGNORE)}"
        )
    if "due" in columns and "late_cost" not in columns and not columns["due"].chosen:
        raise at.error(
            f"{quoted(columns['due'].heading)} is a soft limit, which has no effect without a "
            f"late_cost column; add one, or make it hard with {_choice(columns['due'], 'deadline')}"
        )
    if "late_cost" in columns and "due" not in columns:
        raise at.error(
            "late_cost needs a column named due; name it so, or use --column HEADING=due"
        )


def _choice(column: Column, field: str) -> str:
    return f"--column {' '.join(column.heading.split()) + '=' + field!r}"


def _headings(names: Sequence[str], most: int = 12) -> str:
    return listing((quoted(name) for name in names if name), most)
