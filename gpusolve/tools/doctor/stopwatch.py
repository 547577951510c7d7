"""Times a backend's launches and copies."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from numpy.typing import NDArray

from gpusolve.backends import Array, Backend, Program
from gpusolve.backends.cuda import CudaBackend
from gpusolve.backends.launch import Runner
from gpusolve.backends.signatures import Signature
from gpusolve.tools.doctor.generation import DOWNLOAD, UPLOAD, Line


class Stopwatch(Backend):
    """Goes before a backend in a list of bases. While it runs, it waits for each launch."""

    _lines: list[Line] | None = None
    _started = 0.0

    def start(self) -> None:
        self.synchronize()
        self._lines, self._started = [], time.perf_counter()

    def stop(self) -> tuple[list[Line], float]:
        """What was done since the start, and the seconds since then."""
        lines, self._lines = self._lines or [], None
        return lines, time.perf_counter() - self._started

    def write(self, array: Array, values: NDArray[Any]) -> None:
        with self._timed(UPLOAD):
            super().write(array, values)  # type: ignore[safe-super]

    def download(self, array: Array) -> NDArray[Any]:
        with self._timed(DOWNLOAD):
            return super().download(array)  # type: ignore[safe-super]

    def _prepare(self, program: Program) -> Runner:
        untimed = super()._prepare(program)  # type: ignore[safe-super]

        def run(signature: Signature, rows: range, arguments: Sequence[Any]) -> None:
            with self._timed(signature.name, len(rows)):
                untimed(signature, rows, arguments)

        return run

    @contextmanager
    def _timed(self, name: str, rows: int = 0) -> Iterator[None]:
        began = time.perf_counter()
        yield
        if self._lines is not None:
            self.synchronize()
            self._lines.append(Line(name, 1, rows, time.perf_counter() - began))


class TimedGpu(Stopwatch, CudaBackend):
    pass
