"""Reads a table of other solvers' runs, as a script or a spreadsheet saves it."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from gpusolve.formats.rows import quoted
from gpusolve.formats.sheets.synonyms import NOTHING, key, tidy
from gpusolve.formats.tables.numbers import Numbers
from gpusolve.formats.tables.sources import sources_in
from gpusolve.formats.tables.table import Source, Table, find_table
from gpusolve.formats.tables.workbook import is_workbook
from gpusolve.formats.text import read_text
from gpusolve.model.errors import InputError, located

_NUMBERS = "seed", "objective", "seconds"
_COLUMNS = "instance", "method", *_NUMBERS, "plan"
_BLANK = {*NOTHING, "inf", "infinity", "infeasible"}  # Solvers print these for a run with no plan.


class OtherRun(NamedTuple):
    """`place` names its row in messages. Paths in it are from `folder`."""

    place: str
    folder: Path
    instance: str
    method: str
    seed: int
    objective: float | None
    seconds: float | None
    plan: str


def read_other_runs(path: Path) -> list[OtherRun]:
    """Where there are no seeds, a method's runs on an instance are numbered from 1."""
    sources = sources_in(path, "", None) if is_workbook(path) else [Source(read_text(path))]
    with located(path):
        tables = [table for each in sources if (table := find_table(each, _is_header))]
        if not tables:
            raise InputError(
                "no line names the columns 'instance', 'method', and 'objective' or 'plan'; "
                "add that header"
            )
        runs = [run for table in tables for run in _runs(table, path)]
        if not runs:
            raise InputError("there are no runs under the header; add a row for each")
    return runs


def _is_header(cells: list[str]) -> bool:
    keys = set(map(key, cells))
    return {"instance", "method"} <= keys and bool({"objective", "plan"} & keys)


def _runs(table: Table, path: Path) -> Iterator[OtherRun]:
    header = [key(cell) for cell in table.header.cells]
    if twice := [name for name in _COLUMNS if header.count(name) > 1]:
        raise table.header.error(f"two columns are called {twice[0]!r}; keep one")
    places = {name: header.index(name) for name in _COLUMNS if name in header}
    records = list(table.records())
    rows = [
        dict.fromkeys(_COLUMNS, "")
        | {
            name: text
            for name, at in places.items()
            if (text := each.text(at)).lower() not in _BLANK
        }
        for each in records
    ]
    readers = Numbers.of([[row[name] for row in rows] for name in _NUMBERS], table.delimiter, None)
    counts: Counter[tuple[str, str]] = Counter()
    spellings: dict[str, str] = {}
    sheet = f"sheet {table.source.sheet!r}: " if table.source.sheet else ""
    for record, row in zip(records, rows, strict=True):
        line = f"{sheet}line {record.line}"
        with located(line):
            instance, method = (_name(row[name], name) for name in ("instance", "method"))
            method = spellings.setdefault(normalize("NFKC", method).casefold(), method)
            seed, objective, seconds = (
                _amount(reader, row[name], name)
                for name, reader in zip(_NUMBERS, readers, strict=True)
            )
            counts[instance, method] += 1
            if seed is None:
                seed = counts[instance, method]
            if seed != int(seed):
                raise InputError(f"seed must be a whole number, not {quoted(row['seed'])}")
        details = instance, method, int(seed), objective, seconds, row["plan"]
        yield OtherRun(f"{path}: {line}", path.parent, *details)


def _name(text: str, column: str) -> str:
    if not text:
        raise InputError(f"the {column} is empty; fill it in")
    return tidy(text)


def _amount(reader: Numbers, text: str, column: str) -> float | None:
    value = reader.value(text, column) if text else None
    if value is not None and value < 0:
        raise InputError(f"{column} must be 0 or more, not {value:g}")
    return value
