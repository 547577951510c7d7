"""Road distances or times as a square table, or as a table of pairs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusolve.formats.numerals import readings
from gpusolve.formats.rows import quoted
from gpusolve.formats.spreadsheet.cells import clock_minutes
from gpusolve.formats.spreadsheet.columns import is_total
from gpusolve.formats.spreadsheet.legs import (
    DISTANCE,
    IF_NOT_MINUTES,
    LONGEST_LIKELY_LEG,
    TIME,
    Legs,
    Measure,
    may_be_a_leg,
)
from gpusolve.formats.spreadsheet.places import tidy
from gpusolve.formats.spreadsheet.roads import RoadTable, positions_among
from gpusolve.formats.spreadsheet.synonyms import TOTALS, key, keys, words
from gpusolve.formats.table import Record, Table, possible_tables
from gpusolve.model.errors import InputError, listing
from gpusolve.model.quantities import MAX_MATRIX_PLACES, Matrix
from gpusolve.model.validation import refuse_large_matrix

_ENDS = (
    keys("origin from source start src orig input von origen مبدا"),
    keys("destination to target end dst dest nach destino مقصد"),
)
_NAMING_AN_END = keys("id name node place stop location index code no point")
_ANY_MEASURE = keys("value cost weight")
_LONGEST_LINE = 200 * MAX_MATRIX_PLACES
_CELLS_AT_ONCE = 20_000
_ROWS_TO_RECOGNISE = 3
_FEWEST_TO_MIRROR = 3
_AROUND_A_TITLE = '\n\t ,;"'


def parse_roads(text: str, subject: str, title: str, decimal: str | None) -> RoadTable | None:
    """The text's table, if it is either kind. Unless it says otherwise, it holds `subject`.

    `title` is the name of its sheet, which may give a unit.
    """
    for table in possible_tables(text, _LONGEST_LINE):
        if columns := _columns_of_pairs(table, subject):
            return _completed(_pairs(table, *columns, decimal))
        if layout := _square_layout(table):
            measure, notes = _measure(layout.corner, table.titles(), title, subject)
            if _rows_are_destinations(layout.corner):
                notes.append(f"by the corner {quoted(layout.corner)}, legs go from column to row")
            return _completed(_square(table, layout, measure, decimal), notes)
    return None


def _measure(
    corner: str, titles: Sequence[str], sheet: str, subject: str
) -> tuple[Measure, list[str]]:
    """What a square table holds. A title is free text, so a note says what was made of it."""
    hints = {text: Measure.named_in(text) for text in (corner, *titles, sheet)}
    text = max(hints, key=lambda each: (bool(hints[each].unit), bool(hints[each].subject)))
    measure = replace(hints[text], subject=hints[text].subject or subject)
    if text not in titles or (measure.subject == subject and measure.unit in (None, "minutes")):
        return measure, []
    holds = (measure.subject or "").replace("_", " ") + f" in {measure.unit}" * bool(measure.unit)
    return measure, [f"by the title {quoted(text.strip(_AROUND_A_TITLE))}, the table holds {holds}"]


class _Layout(NamedTuple):
    """Where a square table's cells are: its rows' labels, and the column under each label."""

    side: int
    corner: str
    columns: dict[int, str]


def _width(cells: Sequence[str]) -> int:
    return max(index for index, cell in enumerate(cells) if cell) + 1


def _opening(table: Table) -> list[Record]:
    """The first rows, or none if the header cannot be theirs."""
    try:
        return list(islice(_rows(table), _ROWS_TO_RECOGNISE))
    except InputError:
        return []


def _square_layout(table: Table) -> _Layout | None:
    if not (rows := _opening(table)):
        return None
    header, width = table.header.cells, _width(rows[0].cells)
    first = next(at for at, cell in enumerate(rows[0].cells) if cell)
    # R writes no cell above the rows' labels.
    if header[0] and not first and width > _width(header) and may_be_a_leg(rows[0].text(width - 1)):
        header = ["", *header]
    for side in (first, width - 1):
        columns = {at: tidy(label) for at, label in enumerate(header) if label and at != side}
        known = positions_among(list(columns.values()), [row.text(side) for row in rows])
        if len(known) - known.count(None) >= max(1, min(len(rows), len(columns)) - 1):
            columns = {at: name for at, name in columns.items() if not _is_aside(name, rows, at)}
            corner = header[side] if side < len(header) else ""
            # A symmetric table with no labels has the same numbers along its top and its side.
            if len(columns) > 1 and 0 in readings(corner).values():
                raise table.header.cell(0).error(
                    "this table lacks labels; put the places' ids along its top and down its side, "
                    "with the corner empty"
                )
            return _Layout(side, corner, columns) if len(columns) > 1 else None
    return None


def _is_aside(label: str, rows: Sequence[Record], column: int) -> bool:
    """Whether a column holds remarks or totals."""
    texts = [text for row in rows if (text := row.text(column))]
    return key(label) in TOTALS or (len(texts) > 1 and not any(map(may_be_a_leg, texts)))


def _square(table: Table, layout: _Layout, measure: Measure, decimal: str | None) -> RoadTable:
    at, labels = table.header.cell(0), list(layout.columns.values())
    size, columns = len(labels), {label: index for index, label in enumerate(labels)}
    refuse_large_matrix(size, f"line {at.line}")
    if len(columns) < size:
        twice = next(label for index, label in enumerate(labels) if columns[label] != index)
        raise at.error(f"two columns are labelled {quoted(twice)}; delete one")
    sample = (row.text(column) for row in _rows(table) for column in layout.columns)
    legs = Legs(measure, islice(sample, _CELLS_AT_ONCE), table.delimiter, decimal)
    width = max(_width(table.header.cells), layout.side + 1, max(layout.columns) + 1)
    pick = itemgetter(*layout.columns)
    matrix, lines = np.empty((size, size)), dict[int, int]()
    for row in _rows(table):
        label = row.cell(layout.side)
        origin = columns.get(tidy(label.text))
        origin = positions_among(labels, [label.text])[0] if origin is None else origin
        if origin is None and key(label.text) in TOTALS:
            continue
        if origin is None:
            raise label.error(f"no column is labelled {quoted(label.text)}, as this row is")
        if origin in lines:
            raise label.error(f"{quoted(label.text)} is on line {lines[origin]} too; delete one")
        if any(row.cells[width:]):
            raise label.error(
                f"more cells than line {at.line} has labels; put quotes around a number or label "
                f"that has {table.delimiter!r}"
            )
        cells = list(pick(row.cells + [""] * (width - len(row.cells))))
        lines[origin], cells[origin] = row.line, ""
        matrix[origin] = legs.values(cells, [row.line] * size)
    if lacking := [quoted(label) for n, label in enumerate(labels) if n not in lines]:
        raise at.error(f"no row is labelled {listing(lacking)}; add one for each column")
    # The first row is the depot, if the table is the whole instance.
    order = list(lines)
    if order != sorted(order):
        matrix, labels = matrix[np.ix_(order, order)], [labels[n] for n in order]
    if _rows_are_destinations(layout.corner):
        matrix = matrix.T.copy()
    return _table(labels, [(legs, matrix)])


def _rows_are_destinations(corner: str) -> bool:
    """As `To \\ From` says, or a pivot table's `destination`. A lone `to` points along the top."""
    ends = [word for word in words(corner[:200]) if word in _ENDS[0] | _ENDS[1]]
    if len(ends) == 1:
        return key(corner) in ("destination", "destinationid")
    return bool(ends) and ends[0] in _ENDS[1] and ends[1] in _ENDS[0]


def _rows(table: Table) -> Iterator[Record]:
    return table.records(_LONGEST_LINE, ragged=True)


def _columns_of_pairs(
    table: Table, subject: str
) -> tuple[tuple[int, int], dict[int, Measure]] | None:
    """The columns of the origin and the destination, and those of the measures."""
    headings = [set(words(cell[:200])) for cell in table.header.cells]
    ends = [
        [at for at, said in enumerate(headings) if said & names and said <= names | _NAMING_AN_END]
        for names in _ENDS
    ]
    if not all(ends):
        return None
    origin, target = (min(each, key=lambda at: "id" not in headings[at]) for each in ends)
    measures = {
        at: measure
        for at, cell in enumerate(table.header.cells)
        if at not in (origin, target) and (measure := Measure.of_column(cell)).subject
    } or {at: Measure(subject) for at, said in enumerate(headings) if said & _ANY_MEASURE}
    windows = any(clock_minutes(row.text(origin)) is not None for row in _opening(table))
    return ((origin, target), measures) if measures and not windows else None


def _pairs(
    table: Table, ends: tuple[int, int], measures: dict[int, Measure], decimal: str | None
) -> RoadTable:
    at = table.header.cell(0)
    for subject in (DISTANCE, TIME):
        rivals = [table.header.cells[n] for n, each in measures.items() if each.subject == subject]
        if len(rivals) > 1:
            raise at.error(f"{listing(map(quoted, rivals))} all give the {subject}; keep one")
    opening = list(islice(table.records(), _CELLS_AT_ONCE))
    if not opening:
        raise InputError("there are no rows below the header; add a row for each pair of places")
    sample = [row.text(column) for row in opening for column in measures]
    legs = {n: Legs(each, sample, table.delimiter, decimal) for n, each in measures.items()}
    labels: dict[str, int] = {}
    matrices = np.full((len(legs), 0, 0), np.nan)
    records = (row for row in table.records() if all(map(row.text, ends)) or not is_total(row))
    while rows := list(islice(records, _CELLS_AT_ONCE)):
        pairs = np.array([[_place(labels, row, end) for end in ends] for row in rows])
        rows = [row for row, (origin, target) in zip(rows, pairs, strict=True) if origin != target]
        origins, targets = pairs[pairs[:, 0] != pairs[:, 1]].T
        matrices = _grown(matrices, len(labels))
        for matrix, (column, reader) in zip(matrices, legs.items(), strict=True):
            values = reader.values([row.text(column) for row in rows], [row.line for row in rows])
            values[np.isnan(values)] = np.inf
            before = matrix[origins, targets]
            matrix[origins, targets] = values
            differs = (matrix[origins, targets] != values) | (
                (before != values) & ~np.isnan(before)
            )
            if differs.any():
                row = rows[int(differs.argmax())]
                raise row.cell(0).error(
                    f"the leg from {quoted(row.text(ends[0]))} to {quoted(row.text(ends[1]))} is "
                    "given twice, and differently; delete one"
                )
    size = len(labels)
    _refuse_two_spellings(list(labels), ~np.isnan(matrices[0, :size, :size]))
    found = [
        (each, matrix[:size, :size]) for each, matrix in zip(legs.values(), matrices, strict=True)
    ]
    return _table(list(labels), found)


def _refuse_two_spellings(labels: list[str], listed: NDArray[np.bool_]) -> None:
    origins, targets = (
        [labels[at] for at in np.flatnonzero(~listed.any(axis=axis))] for axis in (0, 1)
    )
    for origin, at in zip(origins, positions_among(targets, origins), strict=True):
        if at is not None and targets[at] != origin:
            raise InputError(
                f"{quoted(origin)} is only an origin, and {quoted(targets[at])} only a "
                "destination; spell them alike"
            )


def _place(labels: dict[str, int], row: Record, column: int) -> int:
    if (label := row.text(column)) not in labels and (label := tidy(label)) not in labels:
        if not label:
            raise row.cell(0).error("the origin or the destination is empty; fill it")
        refuse_large_matrix(len(labels) + 1, f"line {row.line}")
        labels[label] = len(labels)
    return labels[label]


def _grown(matrices: Matrix, size: int) -> Matrix:
    held = matrices.shape[1]
    if size <= held:
        return matrices
    more = min(max(size, 2 * held), MAX_MATRIX_PLACES) - held
    return np.pad(matrices, ((0, 0), (0, more), (0, more)), constant_values=np.nan)


def _table(labels: list[str], found: Sequence[tuple[Legs, Matrix]]) -> RoadTable:
    matrices = {legs.subject: matrix for legs, matrix in found}
    unit = next((legs.unit for legs, _ in found if legs.subject == DISTANCE), None)
    doubts = (_doubt_about_unit(legs, matrix) for legs, matrix in found if legs.subject == TIME)
    notes = list(filter(None, doubts))
    return RoadTable(labels, matrices.get(DISTANCE), matrices.get(TIME), unit, notes=notes)


def _doubt_about_unit(legs: Legs, minutes: Matrix) -> str | None:
    known = np.isfinite(minutes)
    if 0 < minutes.max(where=known, initial=0) < 1:
        return f"no leg takes a minute; {IF_NOT_MINUTES}"
    if legs.unit is None and 2 * (known & (minutes > LONGEST_LIKELY_LEG)).sum() > known.sum():
        return (
            "most legs take over five hours; if the times are seconds, say so in their heading or "
            "the corner cell, as in 'time (s)'"
        )
    return None


def _completed(table: RoadTable, earlier: Sequence[str] = ()) -> RoadTable:
    """With no road where nothing is given, unless only half of a symmetric table is."""
    notes = {*earlier, *table.notes}
    for matrix in (table.distance, table.travel_time):
        if matrix is None:
            continue
        np.fill_diagonal(matrix, 0)
        blank = np.isnan(matrix)
        unfilled = blank if blank.any() else (matrix == 0) & ~np.eye(len(matrix), dtype=bool)
        if _is_triangle(unfilled):
            matrix[unfilled] = matrix.T[unfilled]
            notes.add("each leg is given one way only, so it is taken as the same both ways")
        elif count := int(blank.sum()):
            matrix[blank] = np.inf
            notes.add(f"there is no road for the legs that are not given ({count:,})")
    return replace(table, notes=sorted(notes))


def _is_triangle(legs: NDArray[np.bool_]) -> bool:
    """Taken at its word, a triangle would let no vehicle come back, or come back for nothing."""
    steps = np.array_equal(np.sort(legs.sum(axis=1)), np.arange(len(legs)))
    return len(legs) >= _FEWEST_TO_MIRROR and steps and not (legs & legs.T).any()
