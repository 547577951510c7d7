"""When a run must stop, and how much work fits in one launch."""

import math
import time
from collections.abc import Callable
from functools import partial

from gpusolve.backends import Backend
from gpusolve.backends.calls import tape

Then = Callable[[int, int], None]

LAUNCH_SECONDS = 0.1  # short enough for Ctrl-C, and for a display driver's watchdog
_SAFE_SHARE = 0.25  # of a launch's work, which needs no timing
_MOST_UNTIMED = 16


class Stopped(BaseException):
    """Time ran out, or the user interrupted, between two launches. It must get past an
    `except Exception` in a user's algorithm."""


class Clock:
    """A run's seconds, less the backend's one-time compilation."""

    def __init__(
        self, backend: Backend, started: float, compiled: float, limit: float | None
    ) -> None:
        self._backend, self._started, self._compiled = backend, started, compiled
        self.limit = math.inf if limit is None else limit
        self.earlier_seconds = 0.0  # of the run that a checkpoint continues
        self.earlier_cpu_seconds = 0.0
        self._cpu_started = time.process_time() - backend.compile_cpu_seconds
        self.overtime = 0.0  # past the limit, for a search that has barely begun
        self.patience = 0.0  # after an interrupt, for the generation that is under way
        self._interrupted_at = math.inf
        self._lap = 0.0, 0.0

    def lap(self) -> tuple[float, float]:
        """The seconds and the processor's seconds since the last call."""
        earlier, self._lap = self._lap, (self.seconds, self.cpu_seconds)
        return self._lap[0] - earlier[0], self._lap[1] - earlier[1]

    def interrupt(self) -> None:
        self._interrupted_at = min(self._interrupted_at, time.monotonic())

    @property
    def interrupted(self) -> bool:
        return self._interrupted_at < math.inf

    @property
    def compile_seconds(self) -> float:
        return self._backend.compile_seconds - self._compiled

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started - self.compile_seconds + self.earlier_seconds

    @property
    def cpu_seconds(self) -> float:
        """Of all this process's threads, since the clock was made."""
        spent = time.process_time() - self._backend.compile_cpu_seconds - self._cpu_started
        return spent + self.earlier_cpu_seconds

    @property
    def expired(self) -> bool:
        is_called_off = time.monotonic() >= self._interrupted_at + self.patience
        return is_called_off or self.seconds >= self.limit + self.overtime

    def require_time(self) -> None:
        if self.expired:
            raise Stopped


def _nothing(rows: int, steps: int) -> None:
    pass


class Pacer:
    """Cuts one kernel's work into short launches. Results do not depend on where the cuts fall."""

    def __init__(self, backend: Backend, clock: Clock, wave: int) -> None:
        self._backend, self._clock, self._wave = backend, clock, wave
        self._untimed = 0
        self._steps = 1  # that one wave of rows does in a launch
        self.rows_done = self.steps_done = 0  # in the last call; steps are summed over the rows

    def run(self, rows: int, launch: Callable[[range], None], then: Then = _nothing) -> None:
        """Call launch(some_rows) until all are done, or raise Stopped. Either way, `then` hears
        how many rows were begun, and the steps that they took."""
        self._run(rows, 1, lambda some, **_: launch(some), 0, then)

    def run_steps(
        self,
        rows: int,
        steps: int,
        launch: Callable[..., None],
        grain: int = 1,
        then: Then = _nothing,
    ) -> None:
        """The same with launch(some_rows, first_step=, end_step=), for rows that take steps."""
        self._run(rows, steps, launch, grain, then)

    def _run(
        self, rows: int, steps: int, launch: Callable[..., None], grain: int, then: Then
    ) -> None:
        if (calls := tape.get()) is None:
            try:
                self._cut(rows, steps, launch, max(grain, 1))
            finally:
                then(self.rows_done, self.steps_done)
        elif rows:  # It is cut when it is played.
            earlier = len(calls)
            launch(range(rows), first_step=0, end_step=steps)
            for call in calls[earlier:]:
                call.grain, call.if_stopped = grain, then if call is calls[-1] else _nothing
            then(rows, rows * steps)

    def _cut(self, rows: int, steps: int, launch: Callable[..., None], grain: int) -> None:
        wave = self._wave
        self.rows_done = self.steps_done = 0
        while self.rows_done < rows:
            waves = max(1, self._steps // steps)
            some = range(self.rows_done, min(rows, self.rows_done + waves * wave))
            step = 0
            while step < steps:
                end = min(steps, step + -(-self._steps // grain) * grain)
                work = (end - step) * -(-len(some) // wave)
                self._launch(partial(launch, some, first_step=step, end_step=end), work)
                self.steps_done += (end - step) * len(some)
                step, self.rows_done = end, some.stop
                if self._clock.expired and (step < steps or some.stop < rows):
                    raise Stopped

    def _launch(self, launch: Callable[[], None], steps: int) -> None:
        """Work that is known to be short stays in the backend's queue."""
        if steps <= _SAFE_SHARE * self._steps and self._untimed < _MOST_UNTIMED:
            self._untimed += 1
            launch()
            return
        self._untimed = 0
        self._backend.synchronize()  # Earlier launches must not count.
        began = time.perf_counter()
        launch()
        self._backend.synchronize()
        self._learn(steps, time.perf_counter() - began)

    def _learn(self, steps: int, seconds: float) -> None:
        fitting = int(steps * LAUNCH_SECONDS / max(seconds, 1e-6))
        # A short remainder is mostly overhead, so it says nothing against the current size.
        if seconds > LAUNCH_SECONDS or fitting > self._steps:
            self._steps = max(1, min(fitting, 4 * max(steps, self._steps)), self._steps // 2)
