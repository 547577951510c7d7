"""The timeline: a lane for each stop, with its window, wait, service and lateness."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from math import ceil
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MultipleLocator

from gpusolve.checking.trips import Trip
from gpusolve.model.fields import quantities, stated_fields
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer
from gpusolve.tools.plotting.canvas import ALARM, GREY, INK, Panel, Tip, colour, label
from gpusolve.tools.plotting.scene import Scene, overrun, shown_of

_MOST_LANES = 1_500
_NAMED_LANES = 70
_LANES_PER_COLUMN = 200
_MOST_COLUMNS = 4
_MARGIN_LANES = 2
_CLOCK_STEPS = (1, 5, 10, 15, 30, 60, 120, 180, 360, 720)
_IN_LEGEND: dict[str, dict[str, Any]] = {
    "Window": {"lw": 8},
    "Late": {"lw": 3},
    "Due": {"marker": "|", "ls": ""},
}
_TIMES = {name for name, kind in quantities(Customer).items() if kind in ("moment", "duration")}

Stretch = tuple[tuple[float, float], tuple[float, float]]


def time_matters(instance: Instance) -> bool:
    return bool(
        instance.objective.duration
        or instance.objective.makespan
        or instance.traffic
        or instance.teams
        or instance.clock_times
        or any(vehicle.max_duration is not None for vehicle in instance.vehicles)
        or any(stated_fields(each).keys() & _TIMES for each in instance.customers)
    )


def timeline(scene: Scene) -> Panel | None:
    if not scene.trips:
        return None
    drawing = _Timeline(scene)
    title = "Timeline" + shown_of(sum(map(len, drawing.columns)), len(scene.trips))
    return Panel(title, drawing.height + 1.3, drawing.draw)


def _lanes(trip: Trip) -> int:
    return len(trip.stops) + _MARGIN_LANES


def _in_columns(trips: Sequence[Trip]) -> list[list[Trip]]:
    ends = list(accumulate(map(_lanes, trips)))
    ends = [end for end in ends if end <= _MOST_LANES] or ends[:1]
    count = min(_MOST_COLUMNS, ceil(ends[-1] / _LANES_PER_COLUMN))
    columns = defaultdict(list)
    for trip, end in zip(trips, ends, strict=False):
        columns[int(count * (end - _lanes(trip) / 2) / ends[-1])].append(trip)
    return list(columns.values())


class _Timeline:
    def __init__(self, scene: Scene) -> None:
        self.scene, self.instance = scene, scene.instance
        self.columns = _in_columns(scene.trips)
        self.lanes = max(sum(map(_lanes, column)) for column in self.columns)
        self.named = self.lanes <= _NAMED_LANES
        self.height = min(max(0.16 * self.lanes, 1.2), 11.0)
        self.thickness = min(0.75 * 72 * self.height / self.lanes, 9)
        trips = [trip for column in self.columns for trip in column]
        self.start = self.instance.start_time
        last = max(trip.end_time for trip in trips)
        self.span = (last - self.start) or 1.0
        # A limit that is far off would squeeze the routes into a corner.
        near = [end for end in map(self._limit, trips) if end and end < last + 0.3 * self.span]
        self.end = max([last, *near]) + 0.03 * self.span
        self.legend: dict[str, Line2D] = {}

    def draw(self, figure: SubFigure) -> list[Tip]:
        tips = []
        for number, trips in enumerate(self.columns, 1):
            axes = figure.add_subplot(1, len(self.columns), number)
            tips += self._routes(axes, trips)
            self._labels(axes, trips)
            self._time_axis(axes)
        keys = self.legend
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=min(len(keys), 6))
        return tips[:_MOST_LANES]

    def _limit(self, trip: Trip) -> float | None:
        longest = trip.vehicle.max_duration
        return None if longest is None else self.start + longest

    def _routes(self, axes: Axes, trips: Sequence[Trip]) -> list[Tip]:
        marks: dict[str, list[Stretch]] = defaultdict(list)
        inks, tips, rules, lane = [], [], [], 0.0
        teams = {team.id: number for number, team in enumerate(self.instance.teams)}
        for trip in trips:
            top, left = lane, (self.start, lane + 0.2)
            for customer, stop in zip(trip.customers, trip.stops, strict=True):
                lane += 1
                arrival, start, finish = stop.arrival or 0.0, stop.start or 0.0, stop.finish or 0.0
                marks["Driving"].append((left, (arrival, lane)))
                if customer.ready or customer.deadline is not None:
                    closes = self.end if customer.deadline is None else customer.deadline
                    marks["Window"].append(((customer.ready, lane), (min(closes, self.end), lane)))
                if start > arrival:
                    marks["Waiting"].append(((arrival, lane), (start, lane)))
                if customer.due is not None and customer.due < self.end:
                    marks["Due"].append(((customer.due, lane - 0.45), (customer.due, lane + 0.45)))
                if late := overrun(customer, stop):
                    marks["Late"].append(((late[0], lane), (late[1], lane)))
                seen_until = max(finish, start + 0.003 * len(self.columns) * self.span)
                marks["Service"].append(((start, lane), (seen_until, lane)))
                inks.append(colour(teams.get(stop.team or "", trip.number - 1)))
                text = self.scene.describe(trip, customer, stop)
                tips.append(Tip(axes, (start + finish) / 2, lane, text))
                left = finish, lane
            marks["Driving"].append((left, (trip.end_time, lane + 0.8)))
            if (limit := self._limit(trip)) is not None and limit < self.end:
                marks["Route's limit"].append(((limit, top), (limit, lane + 1)))
            lane += _MARGIN_LANES
            rules.append(lane - 0.5)
        axes.hlines(rules, self.start - self.span, self.end, color="#d0d0d0", lw=0.5)
        for end in self.instance.traffic.ends if self.instance.traffic else ():
            if self.start < end < self.end:
                marks["Traffic changes"].append(((end, -1), (end, lane - 0.5)))
        self._paint(axes, marks, inks)
        return tips

    def _paint(self, axes: Axes, marks: dict[str, list[Stretch]], inks: list[str]) -> None:
        thick, thin = self.thickness, min(1.0, self.thickness / 4)
        styles: dict[str, dict[str, Any]] = {
            "Window": {"color": "#dde6ee", "lw": thick},
            "Traffic changes": {"color": "#6f9fc8", "lw": 0.8, "ls": "-."},
            "Driving": {"color": "#555555", "lw": thin},
            "Waiting": {"color": GREY, "lw": 1.2 * thin, "ls": ":"},
            "Service": {"color": inks, "lw": thick},
            "Late": {"color": ALARM, "lw": thick / 2.5},
            "Due": {"color": INK, "lw": 1.2},
            "Route's limit": {"color": INK, "lw": 1, "ls": "--"},
        }
        for name, style in styles.items():
            if marks[name]:
                axes.add_collection(LineCollection(marks[name], capstyle="butt", **style))
                style.update(_IN_LEGEND.get(name, {"lw": 1}))
                if name != "Service":
                    self.legend[name] = Line2D([], [], **style)
        services = [f"Team {label(team.id, 16)}" for team in self.instance.teams[:12]]
        for number, name in enumerate(services or ["Service"]):
            self.legend[name] = Line2D([], [], color=colour(number), lw=8, solid_capstyle="butt")

    def _labels(self, axes: Axes, trips: Sequence[Trip]) -> None:
        names: dict[float, str] = {}
        headings, top, gap = [], 0, 0.2 * self.lanes / self.height
        for trip in trips:
            day = f", day {trip.day}" * (self.instance.days > 1)
            if self.named:
                headings.append(len(names))
                names[top] = self.scene.route_name(trip) + day
                names |= {top + n: label(each.id) for n, each in enumerate(trip.customers, 1)}
            elif (middle := top + _lanes(trip) / 2 - 0.5) > next(reversed(names), -gap) + gap:
                names[middle] = f"{trip.number}{day}"
            top += _lanes(trip)
        axes.set_yticks(list(names), list(names.values()), size=8 if self.named else 7)
        for heading in headings:
            axes.get_yticklabels()[heading].set_fontweight("bold")
        axes.tick_params(axis="y", length=0)
        axes.set_ylim(self.lanes - 0.5, -0.7)
        if not self.named and trips is self.columns[0]:
            axes.set_ylabel("Route")

    def _time_axis(self, axes: Axes) -> None:
        axes.set_xlim(self.start - 0.01 * self.span, self.end)
        axes.grid(axis="x")
        if self.instance.clock_times:
            least = (self.end - self.start) * len(self.columns) / 12
            step = next((s for s in _CLOCK_STEPS if s >= least), 1440 * ceil(least / 1440))
            axes.xaxis.set_major_locator(MultipleLocator(step))
            axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: self.scene.moment(time)))
        else:
            axes.set_xlabel("Time")
