"""One HTML file that needs no other: the pictures, the broken rules and a table of routes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from html import escape

from gpusolve.checking.trips import Trip
from gpusolve.checking.wording import number
from gpusolve.tools.describing import has_own_starts, load_text
from gpusolve.tools.plotting.canvas import Panel, label, to_svg
from gpusolve.tools.plotting.scene import Scene, details_of, full_name, with_unit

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
_COLUMNS = ("Route", "Day", "Vehicle", "From", "To", "Load")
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
    headings = [*_COLUMNS, with_unit("Distance", scene.instance.distance_unit)]
    headings += [with_unit(heading, scene.time_unit) for heading in times]
    lines = [
        "<h2>Routes</h2>",
        "<table>",
        f"<tr>{_tagged('th', [*headings, 'Stops'])}</tr>",
    ]
    for trip in scene.trips:
        cells = [trip.name, str(trip.day), trip.vehicle.id, trip.route.start]
        cells += [trip.route.end or "(open)", load_text(trip.load), number(trip.distance)]
        cells += [", ".join(map(scene.moment, of(trip))) for of in times.values()]
        stops = " &rarr; ".join(_stops(scene, trip))
        lines.append(f"<tr>{_tagged('td', cells)}<td>{stops}</td></tr>")
    return [*lines, "</table>"]


def _stops(scene: Scene, trip: Trip) -> Iterator[str]:
    """Each stop as an element, which shows the place's details when pointed at."""
    for customer, stop in zip(trip.customers, trip.stops, strict=True):
        if stop.reload is not None:
            yield _tagged("bdi", [f"(reload at {stop.reload})"])
        name = full_name(customer)
        if shipment := scene.instance.shipment_of.get(customer.id):
            sends = shipment.pickup == customer.id
            name += f" (for {shipment.delivery})" if sends else f" (from {shipment.pickup})"
        details = "&#10;".join(map(_text, details_of(customer)))
        title = f' title="{details}"' if details else ""
        yield f"<bdi{title}>{_text(name)}</bdi>"


def _tagged(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{_text(text)}</{tag}>" for text in texts)


def _text(text: str) -> str:
    return escape(label(text, _LONGEST_TEXT))
