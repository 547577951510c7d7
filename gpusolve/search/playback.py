"""Plays the recorded generations of several runs, which share a launch wherever they can."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from gpusolve.backends import Backend
from gpusolve.backends.calls import Call, open_parts, parts_of
from gpusolve.search import clock as clocks
from gpusolve.search.clock import Clock, Pacer, Stopped


class Playback:
    def __init__(self, backend: Backend, clock: Clock, tapes: Iterable[Sequence[Call]]) -> None:
        self._clock = clock
        self._launches = [_Launch(backend, clock, calls) for calls in aligned(tapes)]

    def play(self) -> None:
        """A pass that is known to be short is only queued."""
        for launch in self._launches:
            launch.joint(launch.rows)

    def play_paced(self) -> None:
        """Any other is cut into short launches, and may raise Stopped."""
        began = time.perf_counter()
        for launch in self._launches:
            is_long = time.perf_counter() - began > clocks.LAUNCH_SECONDS
            if is_long and launch.is_heavy and self._clock.expired:
                raise Stopped
            launch.paced()


def aligned(tapes: Iterable[Sequence[Call]]) -> Iterator[list[Call]]:
    """Calls of one kernel from different tapes, in an order that keeps that of each tape. Those
    with the most still to do go first, so that the others wait for them where they meet again."""
    alike: dict[tuple[tuple[str, str], ...], list[Sequence[Call]]] = defaultdict(list)
    for calls in tapes:
        alike[tuple((call.program.key, call.signature.name) for call in calls)].append(calls)
    places = dict.fromkeys(alike, 0)
    while places:
        longest = max(places, key=lambda kernels: len(kernels) - places[kernels])
        kernel, together = longest[places[longest]], []
        for kernels, place in list(places.items()):
            if kernels[place] == kernel:
                together += [calls[place] for calls in alike[kernels]]
                places[kernels] += 1
                if places[kernels] == len(kernels):
                    del places[kernels]
        yield together


class _Launch:
    def __init__(self, backend: Backend, clock: Clock, calls: list[Call]) -> None:
        self._backend, self._clock, self._calls = backend, clock, calls
        self.joint, self.rows = backend.join(calls), range(sum(len(call.rows) for call in calls))
        self.is_heavy = any(call.if_stopped for call in calls)
        self._steps = max(call.steps for call in calls)
        self._pacer: Pacer | None = None

    def paced(self) -> None:
        backend, first = self._backend, self._calls[0]
        if not self.is_heavy:
            self.joint(self.rows)
            return
        # The time of a launch whose gates are shut says nothing of its rows.
        if not any(open_parts(backend, self._calls, self.rows)):
            return
        wave = backend.wave(first.program, first.signature.name)
        self._pacer = self._pacer or Pacer(backend, self._clock, wave)
        try:
            self._pacer.run_steps(len(self.rows), self._steps, self._piece, max(first.grain, 1))
        except (Stopped, KeyboardInterrupt):
            begun = self._pacer.rows_done
            for part in open_parts(backend, self._calls, range(begun)):
                if part.if_stopped:
                    share = self._pacer.steps_done / (begun * self._steps)
                    part.if_stopped(len(part.rows), round(share * len(part.rows) * part.steps))
            raise

    def _piece(self, rows: range, first_step: int, end_step: int) -> None:
        """Each call takes the same share of its own steps, in its own grains."""
        if end_step - first_step == self._steps:
            self.joint(rows)
            return

        def own(call: Call, step: int) -> int:
            grain = max(call.grain, 1)
            return min(call.steps, -(-step * call.steps // (self._steps * grain)) * grain)

        pieces = [
            call.with_steps(some, first, end)
            for call, some in parts_of(self._calls, rows)
            if (first := own(call, first_step)) < (end := own(call, end_step))
        ]
        if pieces:
            self._backend.join(pieces)(range(sum(len(call.rows) for call in pieces)))
