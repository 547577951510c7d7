"""How far through its cooling a search is: by its generations, unless the clock will end it."""

import math

from gpusolve.search.clock import Clock

_GENERATIONS_TO_JUDGE = 3  # One or two may be slow by chance.


class Cooling:
    """While the generations may yet end the run, the clock has no say, so that the seed alone
    decides the plan."""

    def __init__(self, clock: Clock, is_counted: bool) -> None:
        self._clock = clock
        self.began = 0.0  # the clock when the first generation started
        self.is_timed = not is_counted
        self._last_start: float | None = None
        self._timed_generations, self._quickest = 0, math.inf

    def fraction(self, generation: int, generations: int | None) -> float:
        """Of the run that will be done after this one of its generations, which starts now."""
        now, limit = self._clock.seconds, self._clock.limit
        if self._last_start is not None:
            self._quickest = min(self._quickest, now - self._last_start)
            self._timed_generations += 1
        self._last_start = now
        counted = generation / generations if generations else 0.0
        elapsed = (now - self.began) / max(limit - self.began, 1e-9)
        if generations and self._timed_generations >= _GENERATIONS_TO_JUDGE:
            # The earlier it is, the surer this must be: after a tenth of the time, the rest must
            # be out of reach even at ten times the best pace so far.
            needed = (generations - generation) * self._quickest
            self.is_timed |= needed * elapsed > limit - now
        return min(1.0, max(counted, elapsed * (self.is_timed or generations is None)))
