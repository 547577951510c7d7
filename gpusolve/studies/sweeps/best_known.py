"""Reads a table of best-known objectives, as a person or a spreadsheet saves it."""

from collections.abc import Iterable, Mapping
from pathlib import PurePath

from gpusolve.formats.rows import quoted
from gpusolve.formats.tables.numbers import Numbers
from gpusolve.formats.tables.table import Source, find_table
from gpusolve.formats.text import read_text
from gpusolve.model.errors import InputError, located
from gpusolve.system.files import PathLike

ELIDED = ".../"  # In sweep.json, the start of an absolute path.


def read_best_known(path: PathLike, column: str = "value") -> dict[str, float]:
    """A column, if it is there, by `instance` in lower case. A blank cell is left out."""
    source = Source(read_text(path))
    values: dict[str, float] = {}
    with located(path):
        table = find_table(
            source, lambda cells: {"instance", "value"} <= set(map(str.lower, cells))
        )
        if table is None:
            raise InputError("no line names the columns 'instance' and 'value'; add that header")
        header = [cell.lower() for cell in table.header.cells]
        if column not in header:
            return {}
        rows = [
            (record.cell(header.index("instance")).text, row)
            for record in table.records()
            if (row := record.cell(header.index(column))).text
        ]
        (numbers,) = Numbers.of([[row.text for _, row in rows]], table.delimiter, mark=None)
        for name, row in rows:
            if not name:
                raise row.error("the instance's name is empty; fill it in")
            with located(f"line {row.line}"):
                value = numbers.value(row.text, column)
            if value < 0:
                raise row.error(f"{column} must be 0 or more, not {value:g}")
            if values.setdefault(name.casefold(), value) != value:
                raise row.error(f"{quoted(name)} has another {column} above; keep one")
    return values


def read_best_vehicles(
    path: PathLike, settings: Iterable[Mapping[str, object]]
) -> dict[str, float]:
    """Only runs that put the fewest vehicles first are held against the records' vehicles."""
    is_wanted = any(each.get("fewest_vehicles") for each in settings)
    return read_best_known(path, "vehicles") if is_wanted else {}


def look_up(values: dict[str, float], file: str, name: str) -> float | None:
    """A row may give the file's path, its name with or without the suffix, or the name inside."""
    path = PurePath(file)
    paths = [path.as_posix()]
    if file.startswith(ELIDED):
        end = "/" + file.removeprefix(ELIDED).casefold()
        paths += [each for each in values if each.endswith(end)]
    aliases = (alias.casefold() for alias in (*paths, path.name, path.stem, name))
    return next((values[alias] for alias in aliases if alias in values), None)
