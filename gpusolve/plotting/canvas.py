"""Figures in which a user's names stay text, as PNG, PDF or SVG."""

import io
import logging
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from gpusolve.plotting.lettering import choose_fonts, lack_of_fonts, pdf_of, plain_text

WIDTH = 10.0
INK, GREY, ALARM = "#222222", "#8a8a8a", "#d7191c"
# No red, which marks what is wrong.
_PALETTE = "1f77b4 ff7f0e 2ca02c 9467bd 8c564b e377c2 17becf a8a818 393b79 0b6e5f c49c48 7f8fa6"
COLOURS = tuple(f"#{code}" for code in _PALETTE.split())

_STYLE = {
    "font.size": 9,
    "figure.titlesize": 11,
    "axes.titlesize": 9,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "figure.constrained_layout.w_pad": 0.08,
    "figure.constrained_layout.h_pad": 0.06,
}
# What XML cannot hold, and what would reorder the text around a name.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]")
_POINTS_PER_INCH = 72

_log = logging.getLogger("gpusolve")


class Tip(NamedTuple):
    """Text that an SVG shows when the pointer rests on a point."""

    axes: Axes
    x: float
    y: float
    text: str
    more: Sequence[str] = ()  # further lines


@dataclass(frozen=True)
class Panel:
    """One view of a plan, `height` inches tall."""

    title: str
    height: float
    draw: Callable[[SubFigure], Sequence[Tip]]


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def label(text: str, most: int = 24) -> str:
    """A user's name, fit to be drawn."""
    text = _UNPRINTABLE.sub(" ", text)
    return text if len(text) <= most else f"{text[: most - 1]}…"


class _Picture(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows other figures only once pyplot has been used."""
        output = io.BytesIO()
        with plain_text(_STYLE):
            self.savefig(output, format="png")
        return output.getvalue()


def to_figure(panels: Sequence[Panel], dpi: int) -> Figure:
    with _drawn(panels) as (figure, _):
        _choose_fonts(figure)
        figure.set_dpi(dpi)
        figure.draw_without_rendering()  # Ticks take their style when they are first drawn.
    return figure


def to_png(panels: Sequence[Panel], dpi: int) -> bytes:
    output = io.BytesIO()
    with _drawn(panels) as (figure, _):
        _choose_fonts(figure)
        figure.savefig(output, format="png", dpi=dpi, metadata={"Software": None})
    return output.getvalue()


def to_pdf(panels: Sequence[Panel]) -> bytes:
    with _drawn(panels) as (figure, _):
        _choose_fonts(figure)
        return pdf_of(figure)


def to_svg(panels: Sequence[Panel]) -> str:
    output = io.StringIO()
    with _drawn(panels) as (figure, tips):
        figure.savefig(output, format="svg", metadata={"Date": None, "Creator": None})
        spots = "".join(_spot(tip, figure.bbox.height) for tip in tips)
    drawing, end, _ = output.getvalue().rpartition("</svg>")
    return f'{drawing}<g fill="none" pointer-events="all">\n{spots}</g>\n{end}\n'


@contextmanager
def _drawn(panels: Sequence[Panel]) -> Iterator[tuple[Figure, list[Tip]]]:
    with plain_text(_STYLE):
        heights = [panel.height for panel in panels]
        figure = _Picture((WIDTH, sum(heights)), _POINTS_PER_INCH, layout="constrained")
        grid = figure.add_gridspec(len(panels), height_ratios=heights)
        tips: list[Tip] = []
        for row, panel in enumerate(panels):
            part = figure.add_subfigure(grid[row])
            part.suptitle(panel.title, x=0.01, ha="left", weight="bold")
            tips += panel.draw(part)
        yield figure, tips


def _spot(tip: Tip, height: float) -> str:
    x, y = tip.axes.transData.transform((tip.x, tip.y))
    text = escape("\n".join(label(line, 300) for line in (tip.text, *tip.more)))
    return f'<circle cx="{x:.1f}" cy="{height - y:.1f}" r="4"><title>{text}</title></circle>\n'


def _choose_fonts(figure: Figure) -> None:
    if missing := choose_fonts(figure):
        _log.warning("%s", lack_of_fonts(missing))
