"""The columns of a summary's table of routes. Each appears only if the instance gives it cause."""

from collections.abc import Mapping, Sequence

from gpusolve.checking.wording import number
from gpusolve.model.instance import Instance
from gpusolve.model.loads import amounts
from gpusolve.model.plan import Route
from gpusolve.tools.describing import has_own_starts, moment, shipment_marks

_STOPS_SHOWN = 60

Columns = dict[str, list[str]]


def label_columns(routes: Sequence[Route], instance: Instance) -> Columns:
    labels = {"route": [str(index + 1) for index in range(len(routes))]}
    if instance.days > 1:
        labels["day"] = [str(route.day) for route in routes]
    labels["vehicle"] = [route.vehicle for route in routes]
    if len(instance.depots) > 1:
        labels["from"] = [route.start for route in routes]
    if instance.destinations or any(each.end or each.open for each in instance.vehicles):
        labels["to"] = [route.end or "(open)" for route in routes]
    return labels


def figure_columns(routes: Sequence[Route], instance: Instance) -> Columns:
    loads = [amounts(instance, route.load or 0.0) for route in routes]
    names = [f"load {kind}" for kind in instance.load_kinds] or ["load"]
    figures = {name: [number(load[kind]) for load in loads] for kind, name in enumerate(names)}
    for name in ("distance", "duration"):
        figures[name] = [number(getattr(route, name)) for route in routes]
    if has_own_starts(instance):
        times = [instance.start_time if r.departure is None else r.departure for r in routes]
        figures["departure"] = [moment(instance, time) for time in times]
    if any(vehicle.breaks for vehicle in instance.vehicles):
        figures["breaks"] = [
            ", ".join(moment(instance, at) for at in route.breaks or () if at is not None) or "-"
            for route in routes
        ]
    if routes[0].on_time_share is not None:
        figures["on time"] = [f"{route.on_time_share:.2%}" for route in routes]
    return figures


def stop_column(routes: Sequence[Route], instance: Instance) -> Columns:
    marks = shipment_marks(instance)
    return {"stops": [_stops(route, marks) for route in routes]}


def _stops(route: Route, marks: Mapping[str, str]) -> str:
    words, team = [], None
    for stop in route.stops[:_STOPS_SHOWN]:
        if stop.reload is not None:
            words.append(f"(reload at {stop.reload})")
        if stop.team not in (None, team):
            words.append(f"[{stop.team}]")
            team = stop.team
        words.append(stop.customer + marks.get(stop.customer, ""))
    if len(route.stops) > _STOPS_SHOWN:
        words.append(f"and {len(route.stops) - _STOPS_SHOWN:,} more")
    return " ".join(words)
