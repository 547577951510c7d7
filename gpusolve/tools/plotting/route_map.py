"""The map: routes, depots, destinations and changes of team, with a frame for each day."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from math import ceil, cos, radians, sqrt
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D

from gpusolve.checking.trips import Trip
from gpusolve.tools.plotting.canvas import ALARM, COLOURS, GREY, INK, Panel, Tip, colour, label
from gpusolve.tools.plotting.positions import has_coordinates, on_globe, positions
from gpusolve.tools.plotting.scene import Scene, overrun

_MOST_NAMES = 40
_MOST_ARROWS = 150
_MOST_TIPS = 5_000
_TEAM_MARKERS = "o^Dv<>ph"
_DETOUR = (0, (3, 2))

Leg = tuple[tuple[int, int], str]
"""Two places, and a colour."""


def route_map(scene: Scene) -> Panel:
    drawing = _Map(scene)
    return Panel(scene.heading, drawing.height, drawing.draw)


class _Map:
    def __init__(self, scene: Scene) -> None:
        self.scene, self.instance = scene, scene.instance
        self.points = positions(scene.instance)
        self.days = sorted({trip.day for trip in scene.trips}) or [1]
        self.across = ceil(sqrt(len(self.days)))
        self.down = ceil(len(self.days) / self.across)
        latitude = float(self.points[:, 1].mean()) if on_globe(self.instance) else 0.0
        self.aspect = 1 / max(cos(radians(latitude)), 0.05)
        width, height = np.ptp(self.points, axis=0)
        shape = min(max(self.aspect * height / width, 0.45), 0.9) if width else 0.7
        self.height = 0.9 + self.down * (0.2 + shape * 7.6 / self.across)
        busiest = len(self.instance.customers) * self.across**2 / len(self.days)
        self.size = min(max(70 / sqrt(busiest + 1), 0.7), 6.0)
        self.legend: dict[str, Artist] = {
            scene.route_name(trip): Line2D([], [], color=colour(trip.number - 1))
            for trip in (scene.trips if len(scene.trips) <= len(COLOURS) else ())
        }

    def draw(self, figure: SubFigure) -> list[Tip]:
        tips = []
        for frame, day in enumerate(self.days, 1):
            axes = figure.add_subplot(self.down, self.across, frame)
            trips = [trip for trip in self.scene.trips if trip.day == day]
            self._frame(axes, day)
            self._legs(axes, trips)
            tips += self._stops(axes, trips) + self._sites(axes)
            self._others(axes, trips)
        figure.legend(self.legend.values(), self.legend, loc="outside right center")
        if not has_coordinates(self.instance):
            note = "There are no coordinates, so the layout is estimated from the distances."
            figure.supxlabel(note, size=9, color=GREY)
        return tips if len(tips) <= _MOST_TIPS else []

    def _frame(self, axes: Axes, day: int) -> None:
        axes.update_datalim(self.points)
        axes.margins(0.06)
        axes.set_aspect(self.aspect, adjustable="datalim")
        axes.spines[:].set_visible(True)
        if self.instance.days > 1:
            axes.set_title(f"Day {day}")
        if len(self.days) > 1 or not has_coordinates(self.instance):
            axes.set(xticks=[], yticks=[])
        elif on_globe(self.instance):
            axes.set(xlabel="Longitude", ylabel="Latitude")

    def _legs(self, axes: Axes, trips: Sequence[Trip]) -> None:
        between: list[Leg] = []
        outer: list[Leg] = []
        detours: list[Leg] = []
        for trip in trips:
            ink, legs = colour(trip.number - 1), list(pairwise(trip.path))
            outer += [(legs[0], ink), (legs[-1], ink)]
            for leg in legs[1:-1]:
                (detours if trip.path[0] in leg else between).append((leg, ink))
        # Legs to and from a depot would hide the rest of a large plan.
        fade = min(1.0, max(0.15, 30 / (len(outer) + len(detours) + 1)))
        width = 0.35 + self.size / 5
        for group, style, alpha in (
            (outer, "-", fade),
            (detours, _DETOUR, fade),
            (between, "-", 1),
        ):
            if group:
                pairs, inks = zip(*group, strict=True)
                lines = list(self.points[np.array(pairs)])
                axes.add_collection(
                    LineCollection(lines, colors=inks, lw=width, ls=style, alpha=alpha, zorder=1)
                )
        if detours:
            self.legend["Change of team"] = Line2D([], [], color=GREY, ls=_DETOUR)
        if 0 < len(every := between + outer + detours) <= _MOST_ARROWS:
            self._arrows(axes, every)

    def _arrows(self, axes: Axes, legs: Sequence[Leg]) -> None:
        shortest = 0.06 * self.across * np.ptp(self.points, axis=0).max()
        for (origin, target), ink in legs:
            start, step = self.points[origin], self.points[target] - self.points[origin]
            if np.hypot(*step) > shortest:
                style = {"arrowstyle": "-|>", "color": ink, "lw": 0, "shrinkA": 0, "shrinkB": 0}
                tip, tail = tuple(start + 0.6 * step), tuple(start + 0.5 * step)
                axes.annotate("", tip, tail, arrowprops=style, size=18, zorder=1)

    def _stops(self, axes: Axes, trips: Sequence[Trip]) -> list[Tip]:
        index = self.instance.place_index
        by_team, late = defaultdict(list), []
        tips: list[Tip] = []
        for trip in trips:
            for customer, stop in zip(trip.customers, trip.stops, strict=True):
                place = index[customer.id]
                by_team[stop.team].append((place, colour(trip.number - 1)))
                if overrun(customer, stop):
                    late.append(place)
                if len(tips) <= _MOST_TIPS:
                    x, y = self.points[place]
                    tips.append(Tip(axes, x, y, self.scene.describe(trip, customer, stop)))
        for number, team in enumerate([*(team.id for team in self.instance.teams), None]):
            if team in by_team:
                places, inks = zip(*by_team[team], strict=True)
                marker = "o" if team is None else _TEAM_MARKERS[number % len(_TEAM_MARKERS)]
                x, y = self.points[list(places)].T
                axes.scatter(x, y, (1.2 * self.size) ** 2, list(inks), marker=marker, lw=0)
                if team is not None and len(self.instance.teams) <= len(_TEAM_MARKERS):
                    key = Line2D([], [], color=GREY, ls="", marker=marker)
                    self.legend[f"Team {label(team, 16)}"] = key
        ring = {"mfc": "none", "mec": ALARM, "mew": self.size / 6, "ms": 2.1 * self.size}
        self._mark(axes, late, "Late", marker="o", **ring)
        served = [place for stops in by_team.values() for place, _ in stops]
        self._name(axes, served, size=8)
        return tips

    def _sites(self, axes: Axes) -> list[Tip]:
        instance = self.instance
        used = {route.start for route in self.scene.plan.routes}
        opened = [index for index, depot in enumerate(instance.depots) if depot.id in used]
        closed = [index for index, depot in enumerate(instance.depots) if depot.id not in used]
        ends = list(range(len(instance.places) - len(instance.destinations), len(instance.places)))
        size = 9 if len(instance.depots) <= _MOST_NAMES else 4
        name = "Open depot" if closed else "Depot"
        self._mark(axes, opened, name, marker="s", color=INK, mec="white", ms=size, zorder=4)
        self._mark(axes, closed, "Closed depot", marker="s", color=GREY, mfc="none", ms=size + 2)
        self._mark(axes, ends, "Destination", marker="P", color=INK, mec="white", ms=13, zorder=5)
        sites = opened + closed + ends
        backing = {"fc": "white", "ec": "none", "alpha": 0.7, "pad": 0.5}
        self._name(axes, sites, size=8, weight="bold", bbox=backing)
        points = zip(sites, self.points[sites], strict=True)
        return [Tip(axes, x, y, instance.places[site].id) for site, (x, y) in points]

    def _others(self, axes: Axes, trips: Sequence[Trip]) -> None:
        """Customers whom this frame's routes do not visit."""
        index, unserved = self.instance.place_index, self.scene.plan.unserved
        drawn = {customer.id for trip in trips for customer in trip.customers}.union(unserved)
        rest = [index[each.id] for each in self.instance.customers if each.id not in drawn]
        self._mark(axes, rest, "Other customer", marker="o", c="#d4d4d4", ms=self.size, zorder=0)
        missed = [index[name] for name in unserved]
        self._mark(axes, missed, "Unserved", marker="x", color=ALARM, ms=1.3 * self.size)
        self._name(axes, missed, size=8, color=ALARM)

    def _mark(self, axes: Axes, places: list[int], meaning: str, **style: Any) -> None:
        if places:
            axes.plot(*self.points[places].T, ls="", **style)
            style.update(ms=max(style["ms"], 7), mew=1)
            self.legend[meaning] = Line2D([], [], ls="", **style)

    def _name(self, axes: Axes, places: list[int], **style: Any) -> None:
        if len(places) * self.across > _MOST_NAMES:
            return
        names = defaultdict(list)
        for place in places:
            names[tuple(self.points[place])].append(self.instance.places[place].id)
        middle = self.points[:, 0].mean()
        for point, ids in names.items():
            # A name runs towards the middle, so that it stays inside the frame.
            side, shift = ("left", 5) if point[0] <= middle else ("right", -5)
            text = label(", ".join(ids))
            axes.annotate(
                text, point, (shift, 5), textcoords="offset points", ha=side, zorder=6, **style
            ).set_in_layout(False)
