"""The values in a spreadsheet's cells: amounts, degrees, times of day and durations."""

import re
from collections.abc import Mapping, Sequence

from gpusolve.formats.numerals import plain, readings
from gpusolve.formats.rows import Row, quoted
from gpusolve.formats.spreadsheet.columns import DURATIONS, MOMENTS, Column
from gpusolve.formats.spreadsheet.synonyms import QUANTITIES, UNITS, key
from gpusolve.formats.table import Numbers, Record

_AMOUNTS = [name for name in QUANTITIES if name not in MOMENTS + DURATIONS]
_NUMERIC = ("x", "y", "latitude", "longitude", "lat_lon", *_AMOUNTS, *MOMENTS, *DURATIONS)
_HALVES = {"window": ("ready", "deadline"), "lat_lon": ("latitude", "longitude")}
_BETWEEN = {"window": re.compile(r"-| to | bis | تا "), "lat_lon": re.compile(r", |;|,(?=[^,]*$)")}
_NOTHING = ("", "-", "\u2013", "\u2014", "n/a", "na", "none", "null")
_MINUTES = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60}
_CLOCK = re.compile(
    r"(\d{1,3})(?:[:h]([0-5]\d)(?::([0-5]\d))?|(?= ?[ap]))(?: ?([ap])\.? ?m\.?)?", re.IGNORECASE
)
_WITH_UNIT = re.compile(r"([\d.,]++) ?([^\W\d]++)\.?")
_CLOCK_WITHOUT_COLON = re.compile(r"(?:[01]?\d|2[0-4])[.,][0-5]\d|0\d[0-5]\d")
_ANGLE = re.compile(
    r"(-?[\d.,]++) ?[°º]? ?(?:([\d.,]++) ?['\u2032] ?(?:([\d.,]++) ?(?:\"|\u2033|'') ?)?)?([NSEW]?)"
)
_LONGEST_LIKELY_SERVICE = 5 * 60


class Cells:
    """Each field's values, one for each record, with None for an empty cell."""

    def __init__(
        self,
        records: Sequence[Record],
        columns: Mapping[str, Column],
        delimiter: str,
        decimal: str | None,
    ) -> None:
        self.clock_times = False
        self._units: dict[str, str | None] = {}
        # Columns repeat themselves, so each text is read once, on the first line that has it.
        self._cells: dict[str, list[Row]] = {}
        texts: dict[str, tuple[list[str], list[str]]] = {}
        for field in filter(columns.__contains__, _NUMERIC):
            column = [record.text(columns[field].index) for record in records]
            lines: dict[str, int] = {}
            for text, record in zip(column, records, strict=True):
                lines.setdefault(text, record.line)
            cells = [
                Row(line, text) for text, line in lines.items() if text.lower() not in _NOTHING
            ]
            for half, name in enumerate(_HALVES.get(field, (field,))):
                self._units[name] = columns[field].unit
                self._cells[name] = (
                    [_half(c, field, half) for c in cells] if name != field else cells
                )
                texts[name] = column, [cell.text for cell in cells]
        # Two coordinates come from one source, so either settles the decimal mark of both.
        planar = self._cells.get("x", []) + self._cells.get("y", [])
        groups = [planar if name in ("x", "y") else cells for name, cells in self._cells.items()]
        self._numbers = Numbers(delimiter, groups, decimal)
        self._positions = {name: position for position, name in enumerate(self._cells)}
        self._refuse_doubtful_moments()
        self.values: dict[str, list[float | None]] = {}
        for name, (column, distinct) in texts.items():
            pairs = zip(distinct, self._cells[name], strict=True)
            found = {text: self._value(name, cell) for text, cell in pairs if cell.text}
            self.values[name] = list(map(found.get, column))

    def _value(self, name: str, cell: Row) -> float:
        if name in ("latitude", "longitude"):
            return degrees(cell, name)
        if name not in MOMENTS + DURATIONS:
            return self._number(name, cell)
        unit, time = self._units[name], clock_minutes(cell.text)
        if time is None:
            word, own_unit = split_unit(cell.text)
            if not readings(word):
                raise cell.error(
                    f"{name} must be a time such as 08:30, with no date, or a number of minutes, "
                    f"not {quoted(cell.text)}"
                )
            scale = _MINUTES.get(own_unit or unit or "", 1.0)
            return scale * self._number(name, Row(cell.line, word))
        if name in MOMENTS:
            self.clock_times = True
        elif cell.text.count(":") == 1 and unit not in ("clock", "hours"):
            unlikely = name == "service" and time >= _LONGEST_LIKELY_SERVICE
            if unlikely or (unit is not None and time >= 60):
                raise cell.error(
                    f"{name} {quoted(cell.text)} may be hours or minutes; write it as h:mm:ss, "
                    "or as a number of minutes"
                )
        return time

    def _number(self, name: str, cell: Row) -> float:
        fix = ", or give --decimal point or --decimal comma"
        value = self._numbers.value(self._positions[name], cell, name, fix)
        if value < 0 and name not in ("x", "y"):
            raise cell.error(f"{name} must be 0 or more, not {quoted(cell.text)}")
        return value

    def _refuse_doubtful_moments(self) -> None:
        """A bare number counts minutes, which 8.30, 0830, or a 9 beside 08:30 hardly mean."""
        names = [name for name in MOMENTS if name in self._cells]
        on_clock = any(clock_minutes(c.text) is not None for n in names for c in self._cells[n])
        bare = [
            (name, cell, min(found.values()))
            for name in names
            if self._units[name] not in _MINUTES
            for cell in self._cells[name]
            if any((found := readings(cell.text)).values())
        ]
        within_a_day = all(value <= 24 for _, _, value in bare)
        marked = [_CLOCK_WITHOUT_COLON.fullmatch(plain(cell.text)) for _, cell, _ in bare]
        padded = any(match and match[0].isdecimal() for match in marked)
        if bare and (
            on_clock or padded or (within_a_day and (all(marked) or "latitude" in self._cells))
        ):
            name, cell, _ = bare[0]
            raise cell.error(
                f"{name} {quoted(cell.text)} may be a time of day or a number of minutes; write "
                "every time like 08:30, or end the column's heading with (min) or (h)"
            )


def clock_minutes(word: str) -> float | None:
    """The minutes in 08:30, 8:30:15, 8h30 or 8:30 pm."""
    match = _CLOCK.fullmatch(plain(word))
    if match is None:
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (match[4].lower() == "p")
    return 60 * hours + minutes + seconds / 60


def split_unit(word: str) -> tuple[str, str | None]:
    """The number and the unit of time in `10 min`, or the word itself if it has no such unit."""
    match = _WITH_UNIT.fullmatch(plain(word))
    unit = UNITS.get(key(match[2])) if match else None
    return (match[1], unit) if match and unit in _MINUTES else (word, None)


def typed_minutes(word: str) -> float | None:
    """An option's value as 08:30, 90 or 1.5h."""
    if (time := clock_minutes(word)) is not None:
        return time
    number, unit = split_unit(word)
    value = readings(number).get(".")
    return None if value is None or value < 0 else value * _MINUTES[unit or "minutes"]


def degrees(cell: Row, name: str) -> float:
    """An angle as 35.7, 35.7 N or 35°42'0"N. It is too small to have a thousands mark."""
    hemispheres, limit = ("NS", 90) if name == "latitude" else ("EW", 360)
    parts, side, number = [cell.text], "", readings(cell.text)
    if number and abs(value := min(number.values(), key=abs)) <= limit:
        return value
    if not number and (match := _ANGLE.fullmatch(plain(cell.text).upper())):
        parts, side = [match[1], match[2] or "0", match[3] or "0"], match[4]
    found = [readings(part) for part in parts]
    if not all(found) or side not in hemispheres:
        raise cell.error(f"{name} must be in degrees, such as 35.7, not {quoted(cell.text)}")
    value = sum(min(map(abs, each.values())) / 60**place for place, each in enumerate(found))
    if value > limit:
        raise cell.error(
            f"{name} {quoted(cell.text)} is not on the globe; correct it, or see whether latitude "
            "and longitude are swapped"
        )
    return -value if "-" in plain(parts[0])[:1] or side in ("S", "W") else value


def _half(cell: Row, field: str, half: int) -> Row:
    text = plain(cell.text)
    if field == "lat_lon" and text.count(",") > 1 and ", " not in text:
        halves = text.split(";")
    else:
        halves = _BETWEEN[field].split(text)
    if len(halves) != 2:
        example = "08:30-12:00" if field == "window" else "35.7, 51.4"
        raise cell.error(f"{field} must be two values, as in {example}, not {quoted(cell.text)}")
    return Row(cell.line, halves[half].strip())
