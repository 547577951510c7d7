"""Reads a table of best-known objectives, as a person or a spreadsheet saves it."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import PurePath

from gpusolve.errors import InputError, located
from gpusolve.files import PathLike
from gpusolve.formats.rows import Row, quoted
from gpusolve.formats.text import UnknownEncoding, read_text

_DELIMITERS = ",;\t|"
_DECIMAL_COMMA = re.compile(r"\d+,\d+")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[,.]\d{3}")


def read_best_known(path: PathLike) -> dict[str, float]:
    """The columns `instance` and `value`, by name in lower case. A blank value is left out."""
    try:
        text = read_text(path)
    except UnknownEncoding as error:
        text = error.text  # An accent in another column does no harm.
    values: dict[str, float] = {}
    with located(path):
        delimiter, cells = _cells(text)
        mark = _decimal_mark(delimiter, [word for _, _, word in cells])
        for row, name, word in cells:
            if not name or "\ufffd" in name:
                fix = "save the file as UTF-8" if name else "fill it in"
                raise row.error(f"the instance's name cannot be read; {fix}")
            value = _value(row, word, mark)
            if values.setdefault(name.casefold(), value) != value:
                raise row.error(f"{quoted(name)} has another value above; keep one")
    return values


def look_up(values: dict[str, float], file: str, name: str) -> float | None:
    """A row may give the file's path, its name with or without the suffix, or the name inside."""
    path = PurePath(file)
    aliases = (alias.casefold() for alias in (path.as_posix(), path.name, path.stem, name))
    return next((values[alias] for alias in aliases if alias in values), None)


def _cells(text: str) -> tuple[str, list[tuple[Row, str, str]]]:
    for delimiter in _DELIMITERS:
        records = _records(text, delimiter)
        for _, cells in records:
            header = [cell.casefold() for cell in cells]
            if "instance" in header and "value" in header:
                return delimiter, list(_below(header, records))
    raise InputError("no line names the columns 'instance' and 'value'; add that header")


def _below(
    header: list[str], records: Iterator[tuple[Row, list[str]]]
) -> Iterator[tuple[Row, str, str]]:
    width = max(index for index, name in enumerate(header) if name) + 1
    for row, cells in records:
        if any(cells[width:]):
            raise row.error(
                "more cells than the header has; write numbers with a decimal point "
                "and no thousands mark, and put text that has commas in quotes"
            )
        named = dict(zip(header, cells, strict=False))
        if named.get("value") and [cell.casefold() for cell in cells] != header:
            yield row, named.get("instance", ""), named["value"]


def _records(text: str, delimiter: str) -> Iterator[tuple[Row, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield Row(reader.line_num, ""), [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None


def _decimal_mark(delimiter: str, words: list[str]) -> str | None:
    """The mark that the values show beyond doubt, or None: 27.591 alone may be 27591."""
    clear = [word for word in words if not _MAYBE_THOUSANDS.fullmatch(word)]
    if any(_DECIMAL_COMMA.fullmatch(word) for word in clear):
        return ","
    # Spreadsheets that write decimal commas separate cells with something else.
    return "." if delimiter == "," or any("." in word for word in clear) else None


def _value(row: Row, word: str, mark: str | None) -> float:
    if _MAYBE_THOUSANDS.fullmatch(word) and word[-4] != mark:
        whole, fraction = word[:-4], word[-3:]
        raise row.error(
            f"{quoted(word)} may have a thousands mark; "
            f"write {whole}{fraction} or {whole}.{fraction}0"
        )
    decimal_comma = mark == "," and _DECIMAL_COMMA.fullmatch(word)
    return row.amount(word.replace(",", ".") if decimal_comma else word, "value")
