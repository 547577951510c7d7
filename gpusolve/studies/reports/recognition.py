"""Tells the files of a report or of a tuning, which another may replace."""

import csv
import io
import re
import tomllib
from pathlib import Path

from gpusolve.formats.text import read_text
from gpusolve.plotting.recognition import PICTURE
from gpusolve.system.outputs import OutputKind, head_of

_PAGE = b"""content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">"""
_LATEX = re.compile(
    rb"% Needs \\usepackage{booktabs}\.\n"
    rb"(?:% Columns: (\d+)\. Rows: (\d+)\.|\\begin{tabular}{([lr]+)})"
)
_DOCUMENT = b"% A report of gpusolve."
_CURVES = re.compile(rb"(instance,)?setting,(steps|seconds),rpd_percent,best_seed,worst_seed\r\n")
_MARKDOWN = re.compile(r"\| .* \|\n(?:\| ---:? )+\|\n(?:\| .* \|\n)*+")
_NO_TABLE = "this file is not a report's table"


def _is_csv_of_report(path: Path) -> bool:
    """It has no mark of its own, but the shape of the LaTeX table beside it."""
    if _CURVES.match(head_of(path)):
        return True
    latex = path.with_suffix(".tex").read_bytes()
    try:
        header, *rows = csv.reader(io.StringIO(read_text(path)))
    except csv.Error:
        return False
    if not (head := _LATEX.match(latex)):
        return False
    # Up to 0.2.0, a table did not state its shape.
    shape = (len(head[3]), latex.count(b" \\\\\n") - 1) if head[3] else (int(head[1]), int(head[2]))
    return shape == (len(header), len(rows))


def _is_latex_of_report(path: Path) -> bool:
    head = head_of(path)
    return head.startswith(_DOCUMENT) or bool(_LATEX.match(head))


REPORT = OutputKind("this file is not a report", lambda path: _PAGE in head_of(path))
REPORT_FILES = {
    ".svg": PICTURE,
    ".pdf": PICTURE,
    ".csv": OutputKind(_NO_TABLE, _is_csv_of_report),
    ".md": OutputKind(_NO_TABLE, lambda path: bool(_MARKDOWN.fullmatch(read_text(path)))),
    ".tex": OutputKind(_NO_TABLE, _is_latex_of_report),
}
BEST_ARGUMENTS = OutputKind(
    "this file is not a line of options",
    lambda path: bool(re.fullmatch(r"(--.*)?\n", read_text(path))),
)
BEST_TABLE = OutputKind(
    "this file is not just a [solve] table",
    lambda path: [*tomllib.loads(read_text(path))] == ["solve"],
)
