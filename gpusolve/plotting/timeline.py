"""The timeline: a lane for each stop, with its window, wait, service and lateness.

Departures, reloads, breaks and the ends of shipments lie among a route's lanes. What is past is
shaded, and the reasons for leaving customers out stand below.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from math import ceil, inf
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MultipleLocator

from gpusolve.checking.describing import (
    has_own_starts,
    moved_in,
    present_of,
    reason_lines,
    shipment_marks,
)
from gpusolve.checking.hauls import Haul
from gpusolve.checking.past import finished_count
from gpusolve.checking.trips import Trip
from gpusolve.model.fields import quantities, stated_fields
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer
from gpusolve.model.times import DAY
from gpusolve.plotting.canvas import ALARM, GREY, INK, Panel, Tip, colour, label
from gpusolve.plotting.scene import (
    Scene,
    details_of,
    name_of,
    overrun,
    short_name,
    shown_of,
    with_unit,
)

_MOST_LANES = 1_500
_NAMED_LANES = 70
_LANES_PER_COLUMN = 200
_MOST_COLUMNS = 4
_MARGIN_LANES = 2
_CLOCK_STEPS = (1, 5, 10, 15, 30, 60, 120, 180, 360, 720)
_IN_LEGEND: dict[str, dict[str, Any]] = {
    "Window": {"lw": 8},
    "Late": {"lw": 3},
    "Reload": {"lw": 4},
    "Due": {"marker": "|", "ls": ""},
}
_TIMES = {name for name, kind in quantities(Customer).items() if kind in ("moment", "duration")}
_HOURS = {"max_duration", "start_time", "latest_start", "end_time"}
_WORK = {"cost_per_duration", "overtime", "reloads", "breaks"}
_SHADES = {"Past": "#ececec", "Break": "#f6e3a1"}
_MOST_REASONS, _LONGEST_REASON, _REASON_HEIGHT = 8, 140, 0.19
_MARKERS = {
    "Departure": ">",
    "Open end": "s",
    "Shipment's pickup": "^",
    "Shipment's delivery": "v",
    "Moved": "D",
    "Locked": "X",
}

Point = tuple[float, float]
Marks = dict[str, list[tuple[Point, Point]]]


def time_matters(instance: Instance) -> bool:
    return bool(
        instance.objective.duration
        or instance.objective.makespan
        or instance.traffic
        or instance.teams
        or instance.clock_times
        or any(stated_fields(each).keys() & (_HOURS | _WORK) for each in instance.vehicles)
        or any(each.windows or stated_fields(each).keys() & _TIMES for each in instance.customers)
    )


def timeline(scene: Scene) -> Panel | None:
    if not scene.trips:
        return None
    drawing = _Timeline(scene)
    title = "Timeline" + shown_of(sum(map(len, drawing.columns)), len(scene.trips))
    return Panel(title, drawing.height + 1.3 + drawing.footer, drawing.draw)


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


def _windows(customer: Customer) -> Sequence[tuple[float, float]]:
    if customer.ready or customer.deadline is not None:
        return [(customer.ready, inf if customer.deadline is None else customer.deadline)]
    return customer.windows or ()


def _reloads(trip: Trip) -> dict[int, tuple[float, ...]]:
    """By the stop that follows: the arrival at the depot, the reload's span, and the leaving."""
    legs = [leg for leg, reached in enumerate(trip.reaches) if isinstance(reached, Haul)]
    return {
        haul.first: (trip.leg_spans[leg][1], *span, trip.leg_spans[leg + 1][0])
        for haul, leg, span in zip(trip.hauls[1:], legs, trip.reload_spans, strict=True)
    }


class _Timeline:
    def __init__(self, scene: Scene) -> None:
        self.scene, self.instance = scene, scene.instance
        self.columns = _in_columns(scene.trips)
        self.lanes = max(sum(map(_lanes, column)) for column in self.columns)
        self.named = self.lanes <= _NAMED_LANES
        self.height = min(max(0.16 * self.lanes, 1.2), 11.0)
        self.thickness = min(0.75 * 72 * self.height / self.lanes, 9)
        trips = [trip for column in self.columns for trip in column]
        self.start = min(min(self.instance.start_of(t.vehicle), t.departure) for t in trips)
        last = max(trip.end_time for trip in trips)
        self.span = (last - self.start) or 1.0
        # A limit that is far off would squeeze the routes into a corner.
        near = [end for end in map(self._limit, trips) if end and end < last + 0.3 * self.span]
        self.end = max([last, *near]) + 0.03 * self.span
        self.own_starts = has_own_starts(self.instance)
        self.legend: dict[str, Line2D] = {}
        self.now, self.moved = present_of(scene.plan), set(moved_in(scene.plan))
        self.reasons = reason_lines(scene.plan, _MOST_REASONS)
        self.footer = _REASON_HEIGHT * (len(self.reasons) + 1) * bool(self.reasons)

    def draw(self, figure: SubFigure) -> list[Tip]:
        tips, heights = [], [self.height, *[self.footer] * bool(self.reasons)]
        grid = figure.add_gridspec(len(heights), len(self.columns), height_ratios=heights)
        if self.reasons:
            self._write_reasons(figure.add_subplot(grid[1, :]))
        for number, trips in enumerate(self.columns):
            axes = figure.add_subplot(grid[0, number])
            tips += self._routes(axes, trips)
            self._labels(axes, trips)
            self._time_axis(axes)
        keys = self.legend
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=min(len(keys), 6))
        return tips[:_MOST_LANES]

    def _write_reasons(self, axes: Axes) -> None:
        axes.set_axis_off()
        axes.set_ylim(len(self.reasons) + 0.5, -0.5)
        axes.text(0, 0, "Left out", size=8, va="center", weight="bold")
        for row, line in enumerate(self.reasons, 1):
            axes.text(0, row, label(line, _LONGEST_REASON), size=8, va="center", in_layout=False)

    def _limit(self, trip: Trip) -> float | None:
        longest = trip.vehicle.max_duration
        limits = (None if longest is None else trip.departure + longest, trip.vehicle.end_time)
        return min((limit for limit in limits if limit is not None), default=None)

    def _routes(self, axes: Axes, trips: Sequence[Trip]) -> list[Tip]:
        marks: Marks = defaultdict(list)
        inks, tips, rules, lane = [], [], [], 0.0
        teams = {team.id: number for number, team in enumerate(self.instance.teams)}
        for trip in trips:
            top, left = lane, (trip.leg_spans[0][0], lane + 0.2)
            if left[0] > trip.departure:
                marks["Waiting"].append(((trip.departure, left[1]), left))
            if self.own_starts:
                marks["Departure"].append(((trip.departure, left[1]), left))
            reloads = _reloads(trip)
            for position, (customer, stop) in enumerate(
                zip(trip.customers, trip.stops, strict=True)
            ):
                if position in reloads:
                    left = self._reload(marks, left, reloads[position], lane + 0.5)
                lane += 1
                arrival, start, finish = stop.arrival or 0.0, stop.start or 0.0, stop.finish or 0.0
                marks["Driving"].append((left, (arrival, lane)))
                for opens, closes in _windows(customer):
                    if opens < self.end:
                        marks["Window"].append(((opens, lane), (min(closes, self.end), lane)))
                if start > arrival:
                    marks["Waiting"].append(((arrival, lane), (start, lane)))
                if customer.due is not None and customer.due < self.end:
                    marks["Due"].append(((customer.due, lane - 0.45), (customer.due, lane + 0.45)))
                if late := overrun(customer, stop):
                    marks["Late"].append(((late[0], lane), (late[1], lane)))
                marks["Service"].append(((start, lane), (self._visible_end(start, finish), lane)))
                if shipment := self.instance.shipment_of.get(customer.id):
                    role = "pickup" if shipment.pickup == customer.id else "delivery"
                    marks[f"Shipment's {role}"].append(((start, lane), (start, lane)))
                if customer.id in self.moved:
                    marks["Moved"].append(((arrival, lane), (arrival, lane)))
                if stop.locked:
                    marks["Locked"].append(((finish, lane), (finish, lane)))
                inks.append(colour(teams.get(stop.team or "", trip.number - 1)))
                text = self.scene.describe(trip, customer, stop)
                tips.append(Tip(axes, (start + finish) / 2, lane, text, details_of(customer)))
                left = finish, lane
            if trip.route.end is not None:
                marks["Driving"].append((left, (trip.end_time, lane + 0.8)))
            else:
                marks["Open end"].append((left, left))
            done = trip.stops[: finished_count(trip.stops, None)]
            if past := self.now or (done and done[-1].finish):
                marks["Past"].append(((self.start - self.span, top - 0.5), (past, lane + 1.5)))
            marks["Break"] += [((start, top), (end, lane + 1)) for start, end in trip.break_spans]
            if (limit := self._limit(trip)) is not None and limit < self.end:
                marks["Route's limit"].append(((limit, top), (limit, lane + 1)))
            lane += _MARGIN_LANES
            rules.append(lane - 0.5)
        axes.hlines(rules, self.start - self.span, self.end, color="#d0d0d0", lw=0.5)
        for end in self.instance.traffic.ends if self.instance.traffic else ():
            if self.start < end < self.end:
                marks["Traffic changes"].append(((end, -1), (end, lane - 0.5)))
        if self.now is not None and self.start <= self.now < self.end:
            marks["Now"].append(((self.now, -1), (self.now, lane - 0.5)))
        self._paint(axes, marks, inks)
        self._paint_events(axes, marks)
        return tips

    def _reload(self, marks: Marks, left: Point, times: tuple[float, ...], lane: float) -> Point:
        """Draws the way to the depot and the time there, and returns where the route goes on."""
        arrival, start, finish, leaves = ((time, lane) for time in times)
        marks["Driving"].append((left, arrival))
        marks["Waiting"] += [(arrival, leaves)] * (start > arrival or leaves > finish)
        marks["Reload"].append((start, (self._visible_end(start[0], finish[0]), lane)))
        return leaves

    def _visible_end(self, start: float, finish: float) -> float:
        return max(finish, start + 0.003 * len(self.columns) * self.span)

    def _paint_events(self, axes: Axes, marks: Marks) -> None:
        for name, shade in _SHADES.items():
            if marks[name]:
                boxes = [
                    [(x, y), (to, y), (to, low), (x, low)] for (x, y), (to, low) in marks[name]
                ]
                axes.add_collection(PolyCollection(boxes, fc=shade, lw=0, zorder=0.8))
                self.legend[name] = Line2D([], [], color=shade, lw=8, solid_capstyle="butt")
        for name, marker in _MARKERS.items():
            if marks[name]:
                style: dict[str, Any] = {"marker": marker, "ls": "", "color": INK, "mfc": "white"}
                xs, ys = zip(*(start for start, _ in marks[name]), strict=True)
                axes.plot(xs, ys, ms=0.6 * self.thickness, mew=self.thickness / 10, **style)
                self.legend[name] = Line2D([], [], **style)

    def _paint(self, axes: Axes, marks: Marks, inks: list[str]) -> None:
        thick, thin = self.thickness, min(1.0, self.thickness / 4)
        styles: dict[str, dict[str, Any]] = {
            "Window": {"color": "#dde6ee", "lw": thick},
            "Traffic changes": {"color": "#6f9fc8", "lw": 0.8, "ls": "-."},
            "Driving": {"color": "#555555", "lw": thin},
            "Waiting": {"color": GREY, "lw": 1.2 * thin, "ls": ":"},
            "Service": {"color": inks, "lw": thick},
            "Reload": {"color": INK, "lw": thick / 2},
            "Late": {"color": ALARM, "lw": thick / 2.5},
            "Due": {"color": INK, "lw": 1.2},
            "Now": {"color": INK, "lw": 1.5},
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
        pairs = shipment_marks(self.instance)
        for trip in trips:
            day = f", day {trip.day}" * (self.instance.days > 1)
            if self.named:
                headings.append(len(names))
                names[top] = self.scene.route_name(trip) + day
                for lane, customer in enumerate(trip.customers, top + 1):
                    names[lane] = label(name_of(customer), 36) + pairs.get(customer.id, "")
            elif (middle := top + _lanes(trip) / 2 - 0.5) > next(reversed(names), -gap) + gap:
                names[middle] = f"{short_name(trip)}{day}"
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
            step = next((s for s in _CLOCK_STEPS if s >= least), DAY * ceil(least / DAY))
            axes.xaxis.set_major_locator(MultipleLocator(step))
            axes.xaxis.set_major_formatter(
                FuncFormatter(lambda time, _: self.scene.moment(time).replace(" ", "\n", 1))
            )
            if self.instance.date:
                axes.set_xlabel(f"Time on {self.instance.date}")
        else:
            axes.set_xlabel(with_unit("Time", self.scene.time_unit))
