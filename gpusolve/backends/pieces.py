"""Launches one kernel on a GPU: queued where it is short, and in timed pieces where it is long."""

import os
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpusolve.backends.gpu import LAUNCH_SECONDS, Gpu
from gpusolve.backends.nvrtc import THREADS_PER_BLOCK, WARPS_PER_BLOCK

FIRST_LAUNCHES = 2  # These are waited for, as a faulty kernel most often fails at once.
_MAX_GROWTH = 8
_MOST_UNTIMED = 64  # Launches of several waves in a row, since a row's work may grow.


class Launcher:
    def __init__(self, gpu: Gpu, name: str, function: Any, wave: int) -> None:
        self._gpu, self.name, self._function, self.wave = gpu, name, function, wave
        self._blocking = os.environ.get("CUDA_LAUNCH_BLOCKING") == "1"
        self._timings = self._timed_rows = self._untimed = 0
        self._seconds_per_wave = 0.0

    def launch(self, rows: range, packed: Sequence[object], most_rows: int) -> None:
        """Call it within `Gpu.working`. The scratch serves `most_rows` at a time."""
        waves = -(-len(rows) // min(self.wave, most_rows))
        if self._must_time(len(rows), waves):
            self._launch_timed(rows, packed, most_rows)
            return
        self._untimed += waves > 1
        for first in range(rows.start, rows.stop, most_rows):
            self._enqueue(first, min(most_rows, rows.stop - first), packed)

    def _must_time(self, rows: int, waves: int) -> bool:
        if self._blocking or self._timings < FIRST_LAUNCHES:
            return True
        # Less than a wave would take as long, so a kernel with slow rows must be cut by its caller.
        return waves > 1 and (
            waves * self._seconds_per_wave > LAUNCH_SECONDS / _MAX_GROWTH
            or rows > 2 * self._timed_rows
            or self._untimed >= _MOST_UNTIMED
        )

    def _launch_timed(self, rows: range, packed: Sequence[object], most_rows: int) -> None:
        """Start with one wave of rows, and take more at a time while launches stay short."""
        self._gpu.wait_for_launches()
        first, waves = rows.start, 1
        while first < rows.stop:
            count = min(waves * self.wave, most_rows, rows.stop - first)
            started = time.perf_counter()
            self._enqueue(first, count, packed)
            self._gpu.wait()
            seconds = time.perf_counter() - started
            self._seconds_per_wave = seconds / -(-count // self.wave)
            seconds = max(seconds, LAUNCH_SECONDS / _MAX_GROWTH)
            waves = max(1, int(count / self.wave * LAUNCH_SECONDS / seconds))
            first += count
        self._timings, self._timed_rows, self._untimed = self._timings + 1, len(rows), 0

    def _enqueue(self, first: int, count: int, packed: Sequence[object]) -> None:
        self._gpu.note_launch(self.name, -(-count // self.wave) * self._seconds_per_wave)
        grid = (-(-count // WARPS_PER_BLOCK),)
        self._function(grid, (THREADS_PER_BLOCK,), (np.int32(first), np.int32(count), *packed))
