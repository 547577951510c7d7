"""A front as a folder: front.csv, a plan for each row, and front.png."""

import csv
import io
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from gpusolve.model.errors import InputError
from gpusolve.plan_files.files import plan_to_json
from gpusolve.plan_files.recognition import PLAN
from gpusolve.plotting.recognition import PICTURE
from gpusolve.studies.pareto.front import Front
from gpusolve.system.extras import require
from gpusolve.system.files import require_writable, write_together, writing
from gpusolve.system.outputs import Guard, OutputKind, head_of

_TABLE, _PLOT = "front.csv", "front.png"
_HEADER = re.compile(rb"plan,([^,]+),([^,]+),\1_normalised,\2_normalised,routes,compromise\r?\n")
_FRONT = OutputKind("this file is not a front", lambda path: bool(_HEADER.match(head_of(path))))
_KINDS = {".csv": _FRONT, ".png": PICTURE, ".json": PLAN}


def require_output(folder: Path, guard: Guard, runs: int, *, plot: bool) -> None:
    """Raises now if the front could not be written later. Nothing is touched."""
    if not folder.exists():
        require_writable(folder)
    elif not folder.is_dir():
        raise InputError(f"{folder}: is a file; name a folder")
    else:
        for name in (_TABLE, *[_PLOT] * plot, *_plan_names(runs)):
            guard.require(folder / name, _KINDS[Path(name).suffix])
    if plot:
        require("matplotlib.figure", "plot")


def write_front(front: Front, folder: Path, guard: Guard, *, plot: bool) -> None:
    """Replaces any front that is already in `folder`, and leaves other files alone."""
    names = _plan_names(len(front.plans))
    contents: dict[Path, str | bytes] = {
        folder / name: plan_to_json(plan, front.instance.read_with)
        for name, plan in zip(names, front.plans, strict=True)
    }
    contents[folder / _TABLE] = _table(front, names)
    if plot:
        from gpusolve.plotting.lettering import plain_text  # it needs the extra

        with plain_text({}):
            contents[folder / _PLOT] = _picture(front)
    with writing(folder):
        folder.mkdir(exist_ok=True)
    for path in contents:
        guard.require(path, _KINDS[path.suffix])
    earlier = _files_of_earlier_front(folder)
    write_together(contents)
    for path in earlier - contents.keys():
        if guard.is_disposable(path, _KINDS[path.suffix]):
            with suppress(OSError):
                path.unlink()


def _plan_names(count: int) -> list[str]:
    digits = max(2, len(str(count)))
    return [f"plan-{number:0{digits}}.json" for number in range(1, count + 1)]


def _files_of_earlier_front(folder: Path) -> set[Path]:
    try:
        table = (folder / _TABLE).read_text(errors="replace")
    except OSError:
        return set()
    names = re.findall(r"^(plan-\d+\.json),", table, re.MULTILINE)
    return {folder / name for name in [*names, *[_PLOT] * bool(names)]}


def _table(front: Front, names: list[str]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    normalised = [f"{term}_normalised" for term in front.terms]
    writer.writerow(["plan", *front.terms, *normalised, "routes", "compromise"])
    compromise = names[front.compromise()]
    for name, plan, ratios in zip(names, front.plans, front.normalised(), strict=True):
        writer.writerow(
            [name, *front.point(plan), *ratios, len(plan.routes), int(name == compromise)]
        )
    return text.getvalue()


def _picture(front: Front) -> bytes:
    figure = require("matplotlib.figure", "plot").Figure(figsize=(7.5, 5), layout="constrained")
    axes = figure.subplots()
    points = [front.point(plan) for plan in front.plans]
    xs, ys = zip(*points, strict=True)
    axes.step(xs, ys, where="post", color="#a9bfd4", linewidth=1)
    axes.plot(xs, ys, "o", color="#1f5fa0", label="non-dominated plan")
    ring = {"markersize": 13, "fillstyle": "none", "markeredgewidth": 1.6, "color": "#d1600f"}
    axes.plot(*points[front.compromise()], "o", label="least sum of normalised terms", **ring)
    axes.margins(0.07)
    _number_points(axes, points)
    axes.set(xlabel=front.terms[0], ylabel=front.terms[1])
    axes.ticklabel_format(useOffset=False)
    for term, best, add_axis, side in (
        (front.terms[0], min(xs), axes.secondary_xaxis, "top"),
        (front.terms[1], min(ys), axes.secondary_yaxis, "right"),
    ):
        if best > 1e-9:
            ratio = add_axis(side, functions=(lambda v, b=best: v / b, lambda v, b=best: v * b))
            ratio.set(**{"xlabel" if side == "top" else "ylabel": f"{term} / best {term}"})
    status = "the complete front" if front.complete else "the best trade-offs found"
    axes.set_title(f"{front.instance.name[:50]}: {status}")
    axes.grid(color="#ececec")
    axes.legend(loc="upper right")
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130)
    return image.getvalue()


def _number_points(axes: Any, points: list[tuple[float, float]]) -> None:
    """Writes each plan's number beside it, unless that would cover the number before."""
    width, height = points[-1][0] - points[0][0], points[0][1] - points[-1][1]
    last = None
    for number, (x, y) in enumerate(points, 1):
        if last is None or x - last[0] > 0.03 * width or last[1] - y > 0.04 * height:
            axes.annotate(number, (x, y), xytext=(7, 6), textcoords="offset points", fontsize=9)
            last = x, y
