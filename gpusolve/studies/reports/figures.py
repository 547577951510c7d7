"""The reports' plots, as SVG and PDF, at the width of an `article`'s text."""

import io
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import ceil, inf
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import NDArray

from gpusolve.plotting.lettering import choose_fonts, pdf_of, plain_text
from gpusolve.studies.reports.tables import ReportTable, printable

MOST_CURVES = 10

_WIDTH = 4.77
_STYLE: dict[Any, Any] = {
    "font.size": 7,
    "axes.titlesize": 7,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
}
_DASHES = ("-", "--", "-.", ":")
_MARKS = "os^Dvx+<>p"


@dataclass
class Drawing:
    """`missing_letters` are those that no font could give the PDF."""

    svg: str = ""
    pdf: bytes = b""
    missing_letters: Collection[str] = ()


@dataclass(frozen=True)
class Picture:
    """`points` are what it draws, for a CSV file."""

    name: str
    title: str
    note: str
    drawing: Drawing
    points: ReportTable | None = None


class Curve(NamedTuple):
    """RPD `at` some seconds or steps: the mean, and that of the best and the worst seed."""

    at: NDArray[np.float64]
    mean: NDArray[np.float64]
    best: NDArray[np.float64]
    worst: NDArray[np.float64]


def box_plot(rpds: Mapping[str, Sequence[float]]) -> Drawing:
    labels = [_short(label, 30) for label in rpds]
    lines = max(label.count("\n") for label in labels)
    with _drawing(0.5 + (0.24 + 0.07 * lines) * len(labels)) as (figure, drawing):
        axes = figure.subplots()
        for row, values in enumerate(rpds.values(), 1):
            _box(axes, row, values)
        axes.set_ylim(len(labels) + 0.5, 0.5)
        axes.set_yticks(range(1, len(labels) + 1), labels)
        axes.set_xlabel("RPD (%)")
        axes.grid(False, axis="y")
    return drawing


def _box(axes: Axes, row: int, values: Sequence[float]) -> None:
    """`Axes.boxplot` would import pyplot, and choose the backend of the user's whole program."""
    (box,) = boxplot_stats(np.array(values))
    left, right, low, high = box["q1"], box["q3"], row - 0.3, row + 0.3
    line: dict[str, Any] = {"color": "black", "linewidth": 0.7}
    axes.plot([box["whislo"], box["whishi"]], [row, row], marker="|", markersize=8, **line)
    corners = [left, right, right, left], [low, low, high, high]
    axes.fill(*corners, facecolor="#dbe9f6", edgecolor="black", linewidth=0.7, zorder=2)
    axes.plot([box["med"]] * 2, [low, high], zorder=3, **line)
    axes.plot(box["mean"], row, "D", markersize=4, color="C3", zorder=3)
    axes.plot(box["fliers"], [row] * len(box["fliers"]), "ko", markersize=3, fillstyle="none")


def convergence(
    panels: Mapping[str, Mapping[str, Curve]], labels: Sequence[str], axis: str
) -> Drawing:
    """For each panel's title, the curve of each label."""
    down, across = _layout(len(panels), most_across=2 if len(panels) <= 8 else 3)
    legend = _Legend(labels)
    with _drawing((2.5 if across == 1 else 1.4) * down + legend.height) as (figure, drawing):
        for place, (title, curves) in enumerate(panels.items(), 1):
            axes = figure.add_subplot(down, across, place)
            for label, curve in curves.items():
                style = legend.styles[label]
                axes.plot(curve.at, curve.mean, marker="o", markevery=[-1], markersize=3, **style)
                band = curve.at, curve.best, curve.worst
                axes.fill_between(*band, color=style["color"], alpha=0.15, linewidth=0)
            _logarithmic_axes(axes, is_small=across > 1)
            axes.set_title(_short(title, 66 // across))
            if place > len(panels) - across:
                axes.set_xlabel(axis.capitalize())
            if (place - 1) % across == 0:
                axes.set_ylabel("RPD (%)")
        legend.draw(figure)
    return drawing


def trends(
    panels: Mapping[str, Mapping[str, Mapping[int, float | None]]],
    axis: str,
    names: Sequence[str] = (),
) -> Drawing:
    """For each measure, the points of each label. With `names`, they lie at 0, 1, 2 and so on, and
    no line joins them."""
    down, across = _layout(len(panels), most_across=1 if names else 2)
    legend = _Legend(list(next(iter(panels.values()))), marked=True, joined=not names)
    height = (1.15 if names else 1.7) * down + 0.9 * bool(names) + legend.height
    with _drawing(height) as (figure, drawing):
        first = None
        for place, (title, lines) in enumerate(panels.items(), 1):
            axes = figure.add_subplot(down, across, place, sharex=first)
            first = first or axes
            for label, points in lines.items():
                xs = sorted(points)
                axes.plot(xs, np.array([points[x] for x in xs], float), **legend.styles[label])
            axes.set(xlabel=axis.capitalize(), ylabel=_short(title, 20))
            if names:
                size = min(6, 270 / len(names))
                axes.set_xticks(range(len(names)), [_short(x, 34) for x in names], fontsize=size)
                axes.tick_params("x", rotation=90, labelbottom=place == len(panels))
            else:
                axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
        legend.draw(figure)
    return drawing


def profile(ratios: Mapping[str, Sequence[float]]) -> Drawing:
    """For each label, its ratio to the best on each instance: infinite if it solved nothing."""
    legend = _Legend(list(ratios))
    worst = max((ratio for each in ratios.values() for ratio in each if ratio < inf), default=1)
    end = 1 + max(1.05 * (worst - 1), 0.001)
    with _drawing(2.4 + legend.height) as (figure, drawing):
        axes = figure.subplots()
        for label, each in ratios.items():
            factors = np.unique([1, *(ratio for ratio in each if ratio < inf), end])
            shares = np.searchsorted(np.sort(each), factors, side="right") / len(each)
            axes.step(factors, shares, where="post", **legend.styles[label])
        axes.set(xlabel="Factor of the best setting's objective", ylabel="Share of instances")
        axes.set(xlim=(1, end), ylim=(-0.02, 1.02))
        axes.ticklabel_format(useOffset=False)
        legend.draw(figure)
    return drawing


def only(most: int, count: int, things: str) -> str:
    """What a note says of a plot that had no room for everything."""
    return f" Only {most} of {count:,} are drawn: the {things}." if count > most else ""


def main_effects(effects: Mapping[str, Sequence[tuple[str, float]]], overall: float) -> Drawing:
    """For each factor, its levels with their mean S/N ratios."""
    down, across = _layout(len(effects), most_across=3)
    with _drawing(1.7 * down) as (figure, drawing):
        first = None
        for place, (factor, levels) in enumerate(effects.items()):
            axes = figure.add_subplot(down, across, place + 1, sharey=first)
            first = first or axes
            ratios = [ratio for _, ratio in levels]
            axes.axhline(overall, color="grey", linestyle="--", linewidth=0.8)
            axes.plot(ratios, marker="o")
            axes.plot(np.argmax(ratios), max(ratios), "o", color="C3", markersize=7)
            axes.set_xticks(range(len(levels)), [_short(level, 8) for level, _ in levels])
            axes.margins(0.15)
            axes.set_title(_short(factor, 22))
            if place % across:
                axes.tick_params(labelleft=False)
            else:
                axes.set_ylabel("Mean S/N (dB)")
    return drawing


class _Legend:
    """A style for each label, and the key to them below the plots."""

    def __init__(self, labels: Sequence[str], marked: bool = False, joined: bool = True) -> None:
        self.styles: dict[str, dict[str, Any]] = {}
        for index, label in enumerate(labels):
            dashes = _DASHES[index % len(_DASHES)] if joined else "none"
            self.styles[label] = {"color": f"C{index}", "linestyle": dashes}
            if marked:
                self.styles[label] |= {"marker": _MARKS[index % len(_MARKS)], "fillstyle": "none"}
        self._texts = [_short(label, 34) for label in labels]
        self._columns = len(labels) if sum(len(text) + 8 for text in self._texts) < 78 else 2
        self.height = 0.2 + 0.14 * sum(text.count("\n") + 1 for text in self._texts) / self._columns

    def draw(self, figure: Figure) -> None:
        handles = [Line2D([], [], **style) for style in self.styles.values()]
        figure.legend(
            handles, self._texts, loc="outside lower center", ncols=self._columns, frameon=False
        )


@contextmanager
def _drawing(height: float) -> Iterator[tuple[Figure, Drawing]]:
    """The drawing is filled in when the block ends."""
    drawing, svg = Drawing(), io.StringIO()
    with plain_text(_STYLE):
        figure = Figure(figsize=(_WIDTH, height), layout="constrained")
        yield figure, drawing
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
        figure.set_layout_engine(None)
        drawing.missing_letters = choose_fonts(figure)
        drawing.svg, drawing.pdf = svg.getvalue(), pdf_of(figure)


def _layout(panels: int, most_across: int) -> tuple[int, int]:
    down = ceil(panels / most_across)
    return down, ceil(panels / down)


def _logarithmic_axes(axes: Axes, is_small: bool) -> None:
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=1)
    low, high = axes.get_xlim()
    is_dense = high > (30 if is_small else 100) * low
    axes.xaxis.set_major_locator(LogLocator(subs=(1,) if is_dense else (1, 2, 5)))
    top = max(1.0, 1.3 * axes.dataLim.y1)
    steps = (1,) if top > (20 if is_small else 100) else (1, 2, 5)
    axes.set_yticks([0, 0.5, *(step * 10.0**power for power in range(16) for step in steps)])
    axes.set_ylim(-0.05, top)
    thousands = EngFormatter(sep="")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda x, _: thousands(x) if x >= 1 else f"{x:g}"))
        axis.set_minor_formatter(NullFormatter())


def _short(text: str, width: int) -> str:
    return fill(printable(text), width, max_lines=3, placeholder="...")
