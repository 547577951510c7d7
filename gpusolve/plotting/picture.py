"""Chooses the views of a plan, and writes them in the format that a file's suffix names."""

from collections.abc import Callable, Sequence
from pathlib import Path

from gpusolve.checking.describing import present_of
from gpusolve.model.errors import InputError
from gpusolve.plotting.canvas import Panel, to_pdf, to_png, to_svg
from gpusolve.plotting.convergence import convergence
from gpusolve.plotting.floors import floors
from gpusolve.plotting.page import to_html
from gpusolve.plotting.route_map import route_map
from gpusolve.plotting.scene import Scene
from gpusolve.plotting.timeline import time_matters, timeline
from gpusolve.system.files import write_atomically

# Each view, and what it cannot be drawn without.
_VIEWS: dict[str, tuple[Callable[[Scene], Panel | None], str]] = {
    "map": (route_map, "places"),
    "timeline": (timeline, "a route"),
    "floors": (floors, "items that are placed on a vehicle's floor"),
    "convergence": (convergence, "a feasible plan that `solve` wrote as .json"),
}


def panels_of(scene: Scene, views: Sequence[str]) -> list[Panel]:
    """With no `views`, each one that has something to show."""
    is_timed = time_matters(scene.instance) or present_of(scene.plan) is not None
    usual = [name for name in _VIEWS if name != "timeline" or is_timed]
    panels = []
    for name in dict.fromkeys(views or usual):
        make, need = _VIEWS[name]
        if panel := make(scene):
            panels.append(panel)
        elif views:
            raise InputError(f"the view {name} has nothing to draw; it needs {need}")
    return panels


def write_picture(scene: Scene, panels: Sequence[Panel], path: Path, dpi: int) -> None:
    match path.suffix.lower():
        case ".png":
            write_atomically(path, to_png(panels, dpi))
        case ".pdf":
            write_atomically(path, to_pdf(panels))
        case ".svg":
            write_atomically(path, to_svg(panels))
        case _:
            write_atomically(path, to_html(scene, panels))
