"""Tables that fit the page of a plain `article`, and need only `booktabs`.

So lines are broken here and not by TeX, and a large table is cut into several `tabular`s.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from math import ceil
from textwrap import wrap
from typing import NamedTuple

from gpusolve.studies.reports.tables import Emphasis, ReportTable, printable

# In points, for type of 8 on 10. The page is 550 high, less a caption and a heading.
_PAGE_WIDTH, _EM = 345, 8
_LEAST_GAP, _USUAL_GAP = 6, 12
_MOST_LINES = 44
_LINE_LENGTHS = range(80, 13, -2)  # in characters
_LINE_LENGTH_IF_CUT = 24
# In ems, no less than Computer Modern's at this size.
_WIDTHS = {
    letter: width
    for letters, width in (
        ("ijlf.,:;!' -", 0.36),
        ("rstI()[]", 0.43),
        ("0123456789acegoz/_$*?", 0.54),
        ("bdhknpquvxyJS", 0.6),
        ("ABCDEFGHKLNOPQRTUVXYZw+=<>&", 0.83),
        ("m%#@", 0.89),
    )
    for letter in letters
}
_WIDEST, _BOLDER = 1.1, 1.16
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
    }
)
_COMMANDS: dict[Emphasis, str] = {"bold": r"\textbf", "italic": r"\textit"}


class _Column(NamedTuple):
    """The lines of its heading, and then of each cell."""

    at: int
    side: str
    cells: list[list[str]]
    width: float


def escaped(text: str) -> str:
    if re.fullmatch(r"-[0-9.]+", text):
        return f"$-${text[1:]}"
    return re.sub("-(?=-)", "-{}", printable(text).translate(_ESCAPES))


def to_latex(table: ReportTable) -> str:
    tabulars = [
        _tabular(table, columns, rows) for columns in _across(table) for rows in _down(columns)
    ]
    lines = [
        r"% Needs \usepackage{booktabs}.",
        f"% Columns: {len(table.columns)}. Rows: {len(table.rows)}.",
        r"\begingroup\fontsize{8}{10}\selectfont",
        "\\par\\bigskip\n".join(tabulars) + r"\endgroup",
    ]
    return "\n".join(lines) + "\n"


def _across(table: ReportTable) -> list[list[_Column]]:
    """The columns of each piece. Every piece repeats the names that open the rows."""
    texts = [[printable(column.title) for column in table.columns], *table.cells()]
    bold = {at for (_, at), kind in table.emphasis.items() if kind == "bold"}

    def wrapped(length: int) -> list[_Column]:
        return [
            _column(at, each, table.columns[at].spell is not None, at in bold, length)
            for at, each in enumerate(zip(*texts, strict=True))
        ]

    if _fits(wrapped(_LINE_LENGTHS[-1])):
        return [next(filter(_fits, map(wrapped, _LINE_LENGTHS)))]
    columns = wrapped(_LINE_LENGTH_IF_CUT)
    names = list(takewhile(lambda column: column.side == "l", columns))[:2]
    rest = columns[len(names) :]
    if not all(_fits([*names, column]) for column in rest):
        columns = wrapped(_LINE_LENGTHS[-1])
        names, rest = columns[: len(names)], columns[len(names) :]
    fewest = len(_pieces(names, rest, len(rest)))
    even = (_pieces(names, rest, most) for most in range(ceil(len(rest) / fewest), len(rest) + 1))
    return next(pieces for pieces in even if len(pieces) == fewest)


def _column(at: int, texts: Sequence[str], is_number: bool, is_bold: bool, length: int) -> _Column:
    title, *body = texts
    cells = [[text] if is_number or len(text) <= length else wrap(text, length) for text in body]
    lines = {line for cell in cells for line in cell}
    word = min(max(map(len, title.split()), default=1), length)
    heading = wrap(title, max([word, length // 4, *map(len, lines)]))
    widest = max(map(_width, lines), default=0) * (_BOLDER if is_bold else 1)
    width = max([widest, *map(_width, heading)])
    return _Column(at, "r" if is_number else "l", [heading, *cells], width)


def _width(text: str) -> float:
    minus = 0.5 * text.startswith("-")
    return _EM * (minus + sum(_WIDTHS.get(letter, _WIDEST) for letter in text))


def _fits(columns: Sequence[_Column]) -> bool:
    return _gap(columns) >= _LEAST_GAP


def _gap(columns: Sequence[_Column]) -> float:
    """The room that the page leaves between two columns."""
    return (_PAGE_WIDTH - sum(column.width for column in columns)) / max(1, len(columns) - 1)


def _pieces(names: list[_Column], rest: list[_Column], most: int) -> list[list[_Column]]:
    pieces: list[list[_Column]] = []
    for column in rest:
        if pieces and len(pieces[-1]) < most and _fits([*names, *pieces[-1], column]):
            pieces[-1].append(column)
        else:
            pieces.append([column])
    return [[*names, *piece] for piece in pieces]


def _down(columns: Sequence[_Column]) -> Iterator[range]:
    """The rows of each page, counting the heading as row 0."""
    heights = [max(1, *map(len, row)) for row in zip(*(c.cells for c in columns), strict=True)]
    first, used = 1, heights[0]
    for row in range(1, len(heights)):
        if used + heights[row] > _MOST_LINES and row > first:
            yield range(first, row)
            first, used = row, heights[0]
        used += heights[row]
    yield range(first, len(heights))


def _tabular(table: ReportTable, columns: Sequence[_Column], rows: range) -> str:
    def cell(column: _Column, row: int) -> str:
        text = r"\\".join(map(escaped, column.cells[row]))
        if len(column.cells[row]) > 1:
            level = "t" if row else "b"
            return rf"\begin{{tabular}}[{level}]{{@{{}}{column.side}@{{}}}}{text}\end{{tabular}}"
        kind = table.emphasis.get((row - 1, column.at))
        return f"{_COMMANDS[kind]}{{{text}}}" if kind else text

    header, *body = (" & ".join(cell(each, row) for each in columns) + r" \\" for row in (0, *rows))
    sides = "".join(column.side for column in columns)
    gap = min(max(_gap(columns), _LEAST_GAP), _USUAL_GAP)
    lines = [rf"\setlength{{\tabcolsep}}{{{int(gap / 2)}pt}}%"]
    lines += [rf"\noindent\begin{{tabular}}{{@{{}}{sides}@{{}}}}", r"\toprule", header, r"\midrule"]
    return "\n".join([*lines, *body, r"\bottomrule", r"\end{tabular}%", ""])
