"""The host's clock and the card's, as the host queues work and waits for it."""

from gpu_model import assumptions as card
from gpusolve.tools.doctor.generation import CLEAR, WAIT, Line


class Timeline:
    """A line gets the time by which it puts off the end, so queueing behind a kernel is free."""

    def __init__(self) -> None:
        self.lines: list[Line] = []
        self._host = self._card = self._noted = 0.0

    def launch(self, name: str, rows: int, pieces: list[float]) -> None:
        for seconds in pieces:
            self._queue(seconds)
            if card.WAITS_FOR_EACH_LAUNCH:
                self._catch_up()
        self._note(name, rows)

    def clear(self, size: int) -> None:
        self._queue(size / card.DRAM_BYTES_PER_SECOND)
        self._note(CLEAR)

    def copy(self, name: str, size: int) -> None:
        self._catch_up()
        self._host += card.COPY_SECONDS + size / card.COPY_BYTES_PER_SECOND
        self._note(name)

    def wait(self) -> None:
        if self._card > self._host:
            self._catch_up()
            self._note(WAIT)

    def _queue(self, seconds: float) -> None:
        self._host += card.LAUNCH_SECONDS
        self._card = max(self._host, self._card) + card.START_SECONDS + seconds

    def _catch_up(self) -> None:
        if self._card > self._host:
            self._host = self._card + card.WAIT_SECONDS

    def _note(self, name: str, rows: int = 0) -> None:
        end = max(self._host, self._card)
        self.lines.append(Line(name, 1, rows, end - self._noted))
        self._noted = end
