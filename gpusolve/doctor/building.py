"""Builds the programs of many runs side by side, where each run would build only its own."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from gpusolve.backends import Backend, Program
from gpusolve.backends.builds import CompilingBackend
from gpusolve.backends.launch import RowRunner
from gpusolve.backends.mirror import LAYOUT_KERNELS
from gpusolve.backends.reference import NumpyBackend
from gpusolve.backends.signatures import Signature

Trial: TypeAlias = Callable[[Backend], object]
Tell: TypeAlias = Callable[[str], None]

_QUIET_SECONDS = 2.0


def build_ahead(backend: Backend, programs: Iterable[Program], tell: Tell) -> None:
    if not isinstance(backend, CompilingBackend):
        return
    distinct = {program.key: program for program in programs}.values()
    tell(f"building {len(distinct)} programs, or taking them from the cache")
    for program in distinct:
        backend.load_soon(program)
    told = time.monotonic()

    def report(left: int) -> None:
        nonlocal told
        if time.monotonic() - told > _QUIET_SECONDS:
            tell(f"built {len(distinct) - left} of {len(distinct)}")
            told = time.monotonic()

    backend.finish_loading(report)


def programs_of(trials: Iterable[Trial]) -> list[Program]:
    """Those that each trial loads before it starts to work."""
    lister = _Lister()
    for trial in trials:
        with suppress(_Started):
            trial(lister)
    return lister.programs


class _Started(Exception):
    pass


class _Lister(NumpyBackend):
    def __init__(self) -> None:
        self.programs: list[Program] = []

    def _prepare(self, program: Program) -> RowRunner:
        self.programs.append(program)
        measure = super()._prepare(program)

        def run(signature: Signature, rows: range, arguments: Sequence[Any]) -> None:
            if signature.name not in LAYOUT_KERNELS:
                raise _Started
            measure(signature, rows, arguments)

        return run
