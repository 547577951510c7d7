"""How far through its cooling a search is: by its generations, unless the clock will end it."""

import math

from gpusolve.problem.state import RunState
from gpusolve.search.clock import Clock

_TIMINGS_TO_JUDGE = 3  # One or two may be slow by chance.


class Cooling:
    """While the generations may yet end the run, the clock has no say, so that the seed alone
    decides the plan."""

    def __init__(self, clock: Clock, is_counted: bool) -> None:
        self._clock = clock
        self.began = 0.0  # the clock when the first generation started
        self.is_timed = not is_counted
        self._last: tuple[float, int] | None = None  # a time, and the generations by then
        self._timings, self._quickest = 0, math.inf

    def tell_time(self, state: RunState, generations: int | None, seconds_each: float) -> None:
        """Before some of the run's generations, each of which should take `seconds_each`."""
        now, limit, done = self._clock.seconds, self._clock.limit, state.generation
        if self._last and done > self._last[1]:
            self._quickest = min(self._quickest, (now - self._last[0]) / (done - self._last[1]))
            self._timings += 1
        self._last = now, done
        whole = max(limit - self.began, 1e-9)
        elapsed = (now - self.began) / whole
        if generations and self._timings >= _TIMINGS_TO_JUDGE:
            # The earlier it is, the surer this must be: after a tenth of the time, the rest must
            # be out of reach even at ten times the best pace so far.
            self.is_timed |= (generations - done - 1) * self._quickest * elapsed > limit - now
        if self.is_timed or generations is None:
            state.pace = seconds_each / whole
            state.elapsed = max(state.elapsed, elapsed - state.pace)
