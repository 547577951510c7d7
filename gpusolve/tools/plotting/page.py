"""One HTML file that needs no other: the pictures, the broken rules and a table of routes."""

from collections.abc import Iterable, Sequence
from html import escape

from gpusolve.checking.wording import number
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
_COLUMNS = ("Route", "Day", "Vehicle", "From", "To", "Load", "Distance", "Ends", "Stops")
_LONGEST_TEXT = 2_000


def to_html(scene: Scene, panels: Sequence[Panel]) -> str:
    lines = [_HEAD, _tagged("title", [scene.heading])]
    if scene.plan.violations:
        lines += ["<h2>Broken rules</h2>", f"<ul>{_tagged('li', scene.plan.violations)}</ul>"]
    for panel in panels:
        svg = to_svg([panel])
        lines.append(svg[svg.index("<svg") :])
    lines += ["<h2>Routes</h2>", "<table>", f"<tr>{_tagged('th', _COLUMNS)}</tr>"]
    for trip in scene.trips:
        names = (str(trip.number), str(trip.day), trip.vehicle.id, trip.route.start, trip.route.end)
        figures = (number(trip.load), number(trip.distance), scene.moment(trip.end_time))
        stops = _tagged("bdi", (stop.customer for stop in trip.stops), " &rarr; ")
        lines.append(f"<tr>{_tagged('td', names + figures)}<td>{stops}</td></tr>")
    return "\n".join([*lines, "</table>", "</html>", ""])


def _tagged(tag: str, texts: Iterable[str], between: str = "") -> str:
    return between.join(f"<{tag}>{escape(label(text, _LONGEST_TEXT))}</{tag}>" for text in texts)
