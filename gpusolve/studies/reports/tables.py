"""A table, as CSV and Markdown. Names in it stay text in each."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import floor, log10
from statistics import median_low
from typing import Any, Literal

from gpusolve.studies.sweeps.results import csv_text

Emphasis = Literal["bold", "italic"]

# Control codes, bidirectional overrides, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_MARKDOWN_SPECIAL = re.compile(r"[\\`*_{}\[\]#|~$@:]")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def count(value: float) -> str:
    return f"{value:.0f}"


def amount(value: float) -> str:
    """As a column's `spell`, it gives the whole column the decimals that suit its values."""
    return amounts([value])(value)


def amounts(values: Iterable[float | None]) -> Callable[[float], str]:
    """No decimals for whole numbers. Otherwise two, or three figures of the middle value."""
    sizes = [size for value in values if value and (size := round(abs(value), 9))]
    if all(size == round(size) for size in sizes):
        return fixed(0)
    return fixed(max(2, 2 - floor(log10(median_low(sizes)))))


def fixed(digits: int) -> Callable[[float], str]:
    return lambda value: f"{value:z.{digits}f}"


def probability(value: float) -> str:
    return f"{value:.4f}" if value >= 0.0001 else "<0.0001"


@dataclass(frozen=True)
class ReportColumn:
    """`key` heads the CSV file, and `title` the others. A column with no `spell` holds text."""

    key: str
    title: str
    spell: Callable[[float], str] | None = None


INSTANCE, SETTING = ReportColumn("instance", "Instance"), ReportColumn("setting", "Setting")
PROBLEM = ReportColumn("problem", "Problem")


@dataclass(frozen=True)
class ReportTable:
    """`name` names the files. None in a row is a figure that is not defined. `emphasis` is by row
    and column."""

    name: str
    title: str
    note: str
    columns: Sequence[ReportColumn]
    rows: Sequence[Sequence[Any]]
    emphasis: Mapping[tuple[int, int], Emphasis] = field(default_factory=dict)

    def cells(self) -> Iterator[list[str]]:
        spells = [
            amounts(row[at] for row in self.rows) if column.spell is amount else column.spell or str
            for at, column in enumerate(self.columns)
        ]
        for row in self.rows:
            yield [
                "" if value is None else printable(spell(value))
                for spell, value in zip(spells, row, strict=True)
            ]

    def without_blank(self, *keys: str) -> "ReportTable":
        """Leaves out those of these columns that hold nothing."""
        kept = [
            at
            for at, column in enumerate(self.columns)
            if column.key not in keys or any(row[at] not in (None, "") for row in self.rows)
        ]
        return replace(
            self,
            columns=[self.columns[at] for at in kept],
            rows=[[row[at] for at in kept] for row in self.rows],
            emphasis={(row, kept.index(at)): kind for (row, at), kind in self.emphasis.items()},
        )

    def to_csv(self) -> str:
        return csv_text([column.key for column in self.columns], self.rows)

    def to_markdown(self) -> str:
        header = [_markdown(printable(column.title)) for column in self.columns]
        rule = ["---:" if column.spell else "---" for column in self.columns]
        body = [[_markdown(cell) for cell in row] for row in self.cells()]
        for (row, at), kind in self.emphasis.items():
            stars = "**" if kind == "bold" else "*"
            body[row][at] = f"{stars}{body[row][at]}{stars}"
        return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *body))


def _markdown(text: str) -> str:
    text = _MARKDOWN_SPECIAL.sub(r"\\\g<0>", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
