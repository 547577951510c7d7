"""The progress bar of a run, on a terminal or in a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module

from gpusolve.solving.options import Progress

Callback = Callable[[Progress], object]

_NOTEBOOK_SECONDS = 0.2  # between two updates, since Jupyter limits their rate


@dataclass(frozen=True)
class Bar:
    """A callback that only draws, and so need not hear of every generation."""

    draw: Callback

    def __call__(self, now: Progress) -> None:
        self.draw(now)


@contextmanager
def progress_bar(
    wanted: bool | None = True, callback: Callback | None = None
) -> Iterator[Callback | None]:
    """A callback for `solve` that draws, if there is anywhere to, and then calls `callback`."""
    if not wanted or not (_is_in_notebook() or (sys.stderr and sys.stderr.isatty())):
        yield callback
        return
    with _in_notebook() if _is_in_notebook() else _on_terminal() as draw:

        def draw_and_call(now: Progress) -> object:
            draw(now)
            return callback and callback(now)

        yield draw_and_call if callback else Bar(draw)


def _status(now: Progress) -> str:
    best = "no feasible plan yet" if now.objective is None else f"best {now.objective:.10g}"
    return f"{now.seconds:.1f} s, generation {now.generation:,}, {best}"


@contextmanager
def _on_terminal() -> Iterator[Callback]:
    from rich import progress
    from rich.console import Console

    text = progress.TextColumn("{task.description}", markup=False)
    columns = progress.BarColumn(), progress.TaskProgressColumn(), text
    # rich would send what a callback prints to the bar's own stream.
    bar = progress.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
    )
    bar.start()
    try:
        task = bar.add_task("starting", total=None)
        yield lambda now: bar.update(
            task, total=1, completed=now.fraction, description=_status(now)
        )
    finally:
        with suppress(OSError):  # A terminal that has hung up must not cost the plan.
            bar.stop()


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _in_notebook() -> Iterator[Callback]:
    """rich's own bar would need ipywidgets there. This one stays, with the last state."""

    def shown(now: Progress | None) -> dict[str, str]:
        value, status = (f' value="{now.fraction:.3f}"', _status(now)) if now else ("", "starting")
        return {"text/html": f"<progress{value}></progress> {status}", "text/plain": status}

    output = import_module("IPython.display").display(shown(None), raw=True, display_id=True)
    latest, due = None, 0.0

    def draw(now: Progress) -> None:
        nonlocal latest, due
        latest = now
        if time.monotonic() >= due:
            output.update(shown(now), raw=True)
            due = time.monotonic() + _NOTEBOOK_SECONDS

    try:
        yield draw
    finally:
        output.update(shown(latest) if latest else {"text/plain": ""}, raw=True)
