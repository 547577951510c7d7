"""A run's state on the backend, the host's copy of it, and the gates that it opens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import Structure, addressof
from typing import Any

import numpy as np

from gpusolve.backends import Array, Backend, Kernels, Live, Scalar
from gpusolve.backends.calls import Call, recording, tape
from gpusolve.problem.arithmetic import NEVER
from gpusolve.problem.randomness import Random
from gpusolve.problem.state import STATE_WORDS, DialSource, RunState


class Board:
    """The states of several runs in one array, so that one copy moves them all."""

    def __init__(self, backend: Backend, runs: int) -> None:
        self._backend = backend
        self.words = backend.zeros((runs, STATE_WORDS), np.int64)
        self.on_host = np.zeros((runs, STATE_WORDS), np.int64)

    def read(self) -> None:
        self.on_host[:] = self._backend.download(self.words)

    def write(self) -> None:
        self._backend.write(self.words, self.on_host)


class Steering:
    """`state` is the host's copy, as it was last read. What is set in it before the run starts
    needs no more, and a later change goes in `changing`."""

    def __init__(
        self, backend: Backend, kernels: Kernels, seed: int, board: Board, place: int
    ) -> None:
        self._backend, self._kernels = backend, kernels
        self.words, self._on_host = board.words[place], board.on_host[place]
        self._on_host[:] = 0
        self.state = state = RunState.from_buffer(self._on_host.data)
        state.seed, state.champion[:] = seed, [NEVER] * 3
        state.stagnation = NEVER, NEVER, 0
        self._dials = 0
        self._backend.write(self.words, self._on_host)

    def read(self) -> None:
        self._on_host[:] = self._backend.download(self.words)

    def publish(self) -> None:
        """Send the host's copy, and bring back what follows from it."""
        self._backend.write(self.words, self._on_host)
        self.launch("set_dials")
        self.read()

    @contextmanager
    def changing(self) -> Iterator[RunState]:
        self.read()
        yield self.state
        self.publish()

    def launch(self, kernel: str, **arguments: object) -> None:
        self._kernels.launch(kernel, 1, words=self.words, **arguments)

    def field(self, part: Structure, name: str) -> tuple[Array, Array]:
        """The words of a field of the state or of one of its parts, on the backend and the host."""
        field = getattr(type(part), name)
        first = (addressof(part) - addressof(self.state) + field.offset) // 8
        span = slice(first, first + field.size // 8)
        return self.words[span], self._on_host[span]

    def live(self, part: Structure, name: str) -> Live:
        return Live(*self.field(part, name))

    def dial(self, source: DialSource, factor: float, offset: float = 0) -> Live:
        """`offset` + `factor` x the source, in each generation."""
        dial, self._dials = self.state.dials[self._dials], self._dials + 1
        dial.source, dial.offset, dial.factor = source, offset, factor
        return self.live(dial, "value")

    def schedule(self, interval: int = 0, times: int = 0) -> Live:
        """A gate that opens every so many generations, or else so many times in the run."""
        self.state.schedule.interval, self.state.schedule.times = interval, times
        return self.live(self.state.schedule, "due")

    def seed(self, purpose: int) -> Scalar:
        if tape.get() is None:
            return Random(self.state.seed).fork(self.state.generation).fork(purpose).state
        seeds = self.field(self.state, "seeds")
        return Live(*(each[purpose : purpose + 1].view(np.uint64) for each in seeds))

    def when(self, gate: Live, launch: Callable[[], Any]) -> None:
        """Make those launches only in a generation in which the gate is open."""
        if (calls := tape.get()) is not None:
            _gate(calls, gate, launch)
        elif int(gate):
            launch()

    def while_looping(self, launch: Callable[[], Any], between: Callable[[], None]) -> None:
        """Repeat those launches until one of them clears `looping`. Played from a tape, the
        generation then spans several passes, and holds up no other run."""
        if (calls := tape.get()) is not None:
            _gate(calls, self.live(self.state, "looping"), launch)
            return
        while True:
            launch()
            self.read()
            if not self.state.looping:
                return
            between()

    def record(self, step: Callable[[], None]) -> list[Call]:
        """The launches of any generation, none of which is made now."""

        def generation() -> None:
            step()
            self.launch("end_generation")

        calls: list[Call] = []
        with recording(calls):
            self.launch("begin_generation")
            _gate(calls, self.live(self.state, "active"), generation)
        return calls

    def perform(self, step: Callable[[], None]) -> None:
        """One generation, in which the host may look at results and decide."""
        self.launch("begin_generation")
        self.read()
        step()
        self.launch("end_generation")
        self.read()


def _gate(calls: list[Call], gate: Live, launch: Callable[[], Any]) -> None:
    """An inner gate stands alone, as it is shut whenever the run is not active."""
    earlier = len(calls)
    launch()
    for call in calls[earlier:]:
        call.gate = call.gate or gate
