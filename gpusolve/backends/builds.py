"""Backends that compile their programs, and do so side by side."""

import threading
from abc import abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from functools import cache, partial
from typing import Any, Generic, TypeVar

from gpusolve.backends import machine
from gpusolve.backends.base import Backend
from gpusolve.backends.launch import Kernels, RowRunner
from gpusolve.backends.program import Program
from gpusolve.backends.signatures import Signature

Built = TypeVar("Built")


class CompilingBackend(Backend, Generic[Built]):
    """Threads are enough: a host compiler is a process, and NVRTC runs without the GIL."""

    def __init__(self) -> None:
        self._builds: dict[str, Future[Built]] = {}
        self._builds_lock = threading.Lock()
        self._builders: ThreadPoolExecutor | None = None

    @abstractmethod
    def _build_program(self, program: Program) -> Built:
        """Compile it, or take it from a cache. Several calls run at once."""

    def load_soon(self, program: Program) -> Kernels:
        self._start(program)

        @cache
        def runner() -> RowRunner:
            return self._prepare(program)

        def run(signature: Signature, rows: range, arguments: Sequence[Any]) -> None:
            runner()(signature, rows, arguments)

        return Kernels(self, program, run, partial(self.wave, program))

    def finish_loading(self, report: Callable[[int], object] = lambda _: None) -> None:
        """`report` hears how many builds are left, as each ends."""
        with self._builds_lock:
            builds, pool, self._builders = dict(self._builds), self._builders, None
        if pool:  # Its threads end with its work, so that a later fork lacks none.
            pool.shutdown(wait=False)
        try:
            if unfinished := [build for build in builds.values() if not build.done()]:
                with self.one_time_work():
                    for done, _ in enumerate(as_completed(unfinished), 1):
                        report(len(unfinished) - done)
        finally:
            with self._builds_lock:
                for key, build in builds.items():
                    # After Ctrl-C no further build starts. One that failed may be tried again.
                    if build.cancel() or (build.done() and build.exception()):
                        self._builds.pop(key, None)
        for build in builds.values():
            build.result()

    def _built(self, program: Program) -> Built:
        """Waits for the other builds too, which would take cores from a timed run."""
        build = self._start(program)
        if self._builders or not build.done() or build.exception():
            self.finish_loading()
        return build.result()

    def _start(self, program: Program) -> Future[Built]:
        key = program.key
        with self._builds_lock:
            if key not in self._builds:
                self._builders = self._builders or ThreadPoolExecutor(machine.core_count())
                self._builds[key] = self._builders.submit(self._build_program, program)
            return self._builds[key]
