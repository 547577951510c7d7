"""One HTML file that needs no other: the pictures, the broken rules and a table of routes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from html import escape

from gpusolve.checking.trips import Trip
from gpusolve.checking.wording import number
from gpusolve.tools.describing import has_own_starts, load_text
from gpusolve.tools.plotting.canvas import Panel, label, to_svg
from gpusolve.tools.plotting.scene import Scene

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.4 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 70rem; margin: 1.5rem auto; padding: 0 1rem }
svg { display: block; width: 100%; height: auto; margin-bottom: 1rem }
circle:hover { stroke: #222 }
h2 { font-size: 1.1rem }
li { color: #b3141a }
table { border-collapse: collapse; width: 100% }
th, td { padding: .25rem .6rem; border-bottom: 1px solid #ddd; text-align: left;
         vertical-align: top; font-variant-numeric: tabular-nums }
</style>"""
_COLUMNS = ("Route", "Day", "Vehicle", "From", "To", "Load", "Distance")
_LONGEST_TEXT = 2_000


def to_html(scene: Scene, panels: Sequence[Panel]) -> str:
    lines = [_HEAD, _tagged("title", [scene.heading])]
    if scene.plan.violations:
        lines += ["<h2>Broken rules</h2>", f"<ul>{_tagged('li', scene.plan.violations)}</ul>"]
    for panel in panels:
        svg = to_svg([panel])
        lines.append(svg[svg.index("<svg") :])
    lines += _route_table(scene)
    if scene.left_out:
        items = _tagged("dd", map(str, scene.left_out))
        lines += ["<h2>Left out, as allowed</h2>", f"<dl>{items}</dl>"]
    return "\n".join([*lines, "</html>", ""])


def _route_table(scene: Scene) -> list[str]:
    times: dict[str, Callable[[Trip], Iterable[float]]] = {}
    if has_own_starts(scene.instance):
        times["Leaves"] = lambda trip: [trip.departure]
    if any(vehicle.breaks for vehicle in scene.instance.vehicles):
        times["Breaks"] = lambda trip: [start for start, _ in trip.break_spans]
    times["Ends"] = lambda trip: [trip.end_time]
    lines = [
        "<h2>Routes</h2>",
        "<table>",
        f"<tr>{_tagged('th', [*_COLUMNS, *times, 'Stops'])}</tr>",
    ]
    for trip in scene.trips:
        cells = [str(trip.number), str(trip.day), trip.vehicle.id, trip.route.start]
        cells += [trip.route.end or "(open)", load_text(trip.load), number(trip.distance)]
        cells += [", ".join(map(scene.moment, of(trip))) for of in times.values()]
        stops = _tagged("bdi", _stops(scene, trip), " &rarr; ")
        lines.append(f"<tr>{_tagged('td', cells)}<td>{stops}</td></tr>")
    return [*lines, "</table>"]


def _stops(scene: Scene, trip: Trip) -> Iterator[str]:
    for stop in trip.stops:
        if stop.reload is not None:
            yield f"(reload at {stop.reload})"
        if (shipment := scene.instance.shipment_of.get(stop.customer)) is None:
            yield stop.customer
        elif shipment.pickup == stop.customer:
            yield f"{stop.customer} (for {shipment.delivery})"
        else:
            yield f"{stop.customer} (from {shipment.pickup})"


def _tagged(tag: str, texts: Iterable[str], between: str = "") -> str:
    return between.join(f"<{tag}>{escape(label(text, _LONGEST_TEXT))}</{tag}>" for text in texts)
