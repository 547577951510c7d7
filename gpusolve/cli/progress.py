"""The progress bar of a run."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol


class _Progress(Protocol):
    @property
    def generation(self) -> int: ...
    @property
    def seconds(self) -> float: ...
    @property
    def fraction(self) -> float: ...
    @property
    def objective(self) -> float | None: ...


@contextmanager
def progress_bar() -> Iterator[Callable[[_Progress], None] | None]:
    """A callback for `solve` that draws on standard error, or None if that is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = BarColumn(), TaskProgressColumn(), TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, refresh_per_second=5) as bar:
        task = bar.add_task("starting", total=None)

        def draw(now: _Progress) -> None:
            best = "no feasible plan yet" if now.objective is None else f"best {now.objective:.10g}"
            status = f"{now.seconds:.1f} s, generation {now.generation:,}, {best}"
            bar.update(task, total=1, completed=now.fraction, description=status)

        yield draw
