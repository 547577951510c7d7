"""`plot`, which can be imported without matplotlib."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, overload

from gpusolve.checking import check
from gpusolve.model.arguments import as_path, as_whole, require_instance, require_plan
from gpusolve.model.errors import InputError, suggestion
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.plotting.recognition import PICTURE
from gpusolve.system.extras import require
from gpusolve.system.files import PathLike, require_writable
from gpusolve.system.outputs import Guard

if TYPE_CHECKING:
    from matplotlib.figure import Figure

VIEWS = ("map", "timeline", "floors", "convergence")
LEAST_DPI, DEFAULT_DPI, MOST_DPI = 30, 130, 600


@overload
def plot(
    instance: Instance,
    plan: Plan,
    path: None = None,
    *,
    views: str | Iterable[str] | None = None,
    routes: int | str | Iterable[int | str] | None = None,
    day: int | None = None,
    dpi: int = DEFAULT_DPI,
    force: bool = False,
) -> Figure: ...


@overload
def plot(
    instance: Instance,
    plan: Plan,
    path: PathLike,
    *,
    views: str | Iterable[str] | None = None,
    routes: int | str | Iterable[int | str] | None = None,
    day: int | None = None,
    dpi: int = DEFAULT_DPI,
    force: bool = False,
) -> None: ...


def plot(
    instance: Instance,
    plan: Plan,
    path: PathLike | None = None,
    *,
    views: str | Iterable[str] | None = None,
    routes: int | str | Iterable[int | str] | None = None,
    day: int | None = None,
    dpi: int = DEFAULT_DPI,
    force: bool = False,
) -> Figure | None:
    """Draw a plan, feasible or not, to a .png, .pdf, .svg or .html `path`, or return the figure.

    `views` are among map, timeline, floors and convergence; by default, all that apply. `routes`,
    by their numbers or labels, and `day` limit what is drawn. The picture is 10 x `dpi` pixels
    wide. It replaces a picture, and any other file only with `force`.
    """
    require_instance(instance, "plot")
    require_plan(plan, "plot")
    target = None if path is None else as_path("path", path)
    if target is not None:
        require_picture_path(target, Guard(force))
    names = [_view(name) for name in _several(views)]
    labels = [_route(route) for route in _several(routes)]
    day = None if day is None else as_whole("day", day, 1)
    dpi = as_whole("dpi", dpi, LEAST_DPI, MOST_DPI)

    require("matplotlib.figure", "plot")
    from gpusolve.plotting.canvas import to_figure
    from gpusolve.plotting.picture import panels_of, write_picture
    from gpusolve.plotting.scene import make_scene

    scene = make_scene(instance, check(instance, plan), labels, day)
    panels = panels_of(scene, names)
    if target is None:
        return to_figure(panels, dpi)
    write_picture(scene, panels, target, dpi)
    return None


def require_picture_path(path: Path, guard: Guard) -> None:
    """Raises now if no picture could be written there later."""
    guard.refuse_input(path)
    require_writable(path)
    if path.suffix.lower() not in (".png", ".pdf", ".svg", ".html"):
        raise InputError(f"{path}: the suffix chooses the format; use .png, .pdf, .svg or .html")
    guard.require(path, PICTURE)


def _several(given: object) -> list[object]:
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        return list(given)
    return [] if given is None else [given]


def _route(route: object) -> str:
    if not isinstance(route, str):
        return str(as_whole("a route", route, 0))
    return route.lstrip("0") or "0" if route.isdecimal() else route


def _view(name: object) -> str:
    if not isinstance(name, str) or name.lower() not in VIEWS:
        raise InputError(f"there is no view {name!r}; {suggestion(str(name), VIEWS)}")
    return name.lower()
