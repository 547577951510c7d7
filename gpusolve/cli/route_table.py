"""The columns of a summary's table of routes. Each appears only if the instance gives it cause."""

import sys
from collections.abc import Iterator, Mapping, Sequence

from gpusolve.checking.describing import (
    has_own_starts,
    moment,
    moved_in,
    present_of,
    shipment_marks,
)
from gpusolve.checking.past import finished_count
from gpusolve.checking.wording import number
from gpusolve.model.instance import Instance
from gpusolve.model.loads import amounts, has_any
from gpusolve.model.plan import Plan, Route
from gpusolve.model.stated_units import units
from gpusolve.model.times import time_of_day

_STOPS_SHOWN = 60

Columns = dict[str, list[str]]


def label_columns(routes: Sequence[Route], instance: Instance) -> Columns:
    labels = {}
    if instance.days > 1:
        labels["day"] = [str(route.day) for route in routes]
    labels["vehicle"] = [route.vehicle for route in routes]
    if len(instance.depots) > 1:
        labels["from"] = [route.start for route in routes]
    if instance.destinations or any(each.end or each.open for each in instance.vehicles):
        labels["to"] = [route.end or "(open)" for route in routes]
    return labels


def figure_columns(routes: Sequence[Route], instance: Instance) -> Columns:
    figures = {}
    if any(has_any(route.load or 0.0) for route in routes):
        loads = [amounts(instance, route.load or 0.0) for route in routes]
        for kind, name in enumerate([f"load {kind}" for kind in instance.load_kinds] or ["load"]):
            figures[name] = [number(load[kind]) for load in loads]
    for name, unit in zip(("distance", "duration"), units(instance), strict=True):
        figures[name] = [with_unit(getattr(route, name), unit) for route in routes]
    leaving = [instance.start_time if r.departure is None else r.departure for r in routes]
    if instance.clock_times or has_own_starts(instance):
        figures["departure"] = [moment(instance, time) for time in leaving]
    if instance.clock_times:
        ends = (time + (route.duration or 0.0) for time, route in zip(leaving, routes, strict=True))
        figures["return"] = list(map(time_of_day, ends))
    if any(vehicle.breaks for vehicle in instance.vehicles):
        figures["breaks"] = [
            ", ".join(moment(instance, at) for at in route.breaks or () if at is not None) or "-"
            for route in routes
        ]
    if routes[0].on_time_share is not None:
        figures["on time"] = [f"{route.on_time_share:.2%}" for route in routes]
    return figures


def with_unit(value: float, unit: str | None) -> str:
    return f"{number(value)} {unit}" if unit else number(value)


def stop_pieces(
    routes: Sequence[Route], plan: Plan, instance: Instance, whole: bool
) -> list[list[str]]:
    """Each route's stops, in pieces that a line must not break."""
    marks, now = shipment_marks(instance), present_of(plan)
    marks |= {name: marks.get(name, "") + "(moved)" for name in moved_in(plan)}
    names = {each.id: _name(each.id, each.details) for each in instance.customers}
    # Where a stop is more than one word, a space no longer parts it from the next.
    wordy = instance.clock_times or any(len(name.split()) != 1 for name in names.values())
    most = sys.maxsize if whole else _STOPS_SHOWN
    listed = [
        list(_stops(route, names, marks, instance.clock_times, most, now)) for route in routes
    ]
    return [[f"{stop} >" if wordy else stop for stop in each[:-1]] + each[-1:] for each in listed]


def _name(id_: str, details: Mapping[str, str] | None) -> str:
    name = (details or {}).get("name")
    return f"{id_} ({name})" if name and name != id_ else id_


def _stops(
    route: Route,
    names: Mapping[str, str],
    marks: Mapping[str, str],
    on_clock: bool,
    most: int,
    now: float | None,
) -> Iterator[str]:
    team, past = None, finished_count(route.stops, now)
    for position, stop in enumerate(route.stops[:most], 1):
        if stop.reload is not None:
            yield f"(reload at {stop.reload})"
        words = [time_of_day(stop.start or 0.0)] if on_clock else []
        if stop.team not in (None, team):
            words.append(f"[{stop.team}]")
            team = stop.team
        mark = marks.get(stop.customer, "") + "(locked)" * stop.locked
        yield " ".join([*words, names[stop.customer] + mark])
        if position == past:
            yield "(now)"
    if len(route.stops) > most:
        yield f"and {len(route.stops) - most:,} more"
