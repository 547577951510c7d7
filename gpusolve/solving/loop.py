"""Takes runs through their generations together. One run alone goes the same way.

The backend plays each run's recorded generation for up to a tenth of a second at a time. Only
between those bursts does the host look at the runs.
"""

import math
import time
from collections.abc import Callable, Sequence

from gpusolve.backends import Backend
from gpusolve.backends.calls import Call
from gpusolve.problem.state import MARKS
from gpusolve.search import clock as clocks
from gpusolve.search.clock import Clock, Stopped
from gpusolve.search.playback import Playback
from gpusolve.search.steering import Board
from gpusolve.solving.runner import FEWEST_GENERATIONS, Runner

# These two and one launch fit in the half second by which a limit may be overrun.
_LEAST_SECONDS, _OVERTIME_SECONDS = 0.1, 0.25
_MOST_VISITS_SET_UP_AT_ONCE = 1000
_FEWEST_BURSTS = 50  # in a time limit
_GROWTH = 4  # of a burst, over the one before
_SHORT_PASS = 0.25  # of a launch's seconds
_FEWEST_STILL_GOING = 0.75  # of the runs in a playback
_FETCHING_SECONDS = 2.0  # between copies of all the best plans to the host, where there are several


class SearchLoop:
    def __init__(self, backend: Backend, clock: Clock, most_runs: int) -> None:
        self._backend, self.clock = backend, clock
        self.board = Board(backend, most_runs)
        self.runners: list[Runner] = []
        self._playback: Playback | None = None
        self._played: dict[Runner, list[Call]] = {}
        self._passes, self._pass_seconds = 0, math.inf  # of the last burst
        self._fetched = 0.0

    def add(self, runner: Runner) -> None:
        """Its run must have the next place on the board."""
        self.runners.append(runner)
        self.charge([runner])

    def charge(self, runners: Sequence[Runner]) -> None:
        """Share out the time since the last call."""
        seconds, cpu_seconds = self.clock.lap()
        for runner in runners:
            runner.seconds += seconds / len(runners)
            runner.cpu_seconds += cpu_seconds / len(runners)

    def search(
        self,
        report: Callable[[], bool],
        end: Callable[[Runner], None],
        each_generation: bool = False,
    ) -> None:
        """`report` is called between bursts, and ends all runs by returning True. `end` is called
        once for each run. With `each_generation`, no burst is longer than one."""
        going = self._start()
        each_generation |= any(runner.is_watched for runner in going)
        while going:
            self._look_at(going)
            is_within = len(going) == 1 and going[0].run.state.looping and not going[0].is_midway
            is_called_off = not is_within and report()
            ended = {runner for runner in going if runner.has_ended() or is_called_off}
            for runner in (each for each in going if each in ended):
                runner.run.state.paused = True
                runner.run.fetch_best()
                end(runner)
            going = [runner for runner in going if runner not in ended]
            try:
                if going:
                    self.advance(going, 1 if each_generation else self._next_passes())
            except Stopped:
                self.board.read()
                for runner in going:
                    runner.is_midway = True

    def _start(self) -> list[Runner]:
        clock, fresh = self.clock, [runner for runner in self.runners if not runner.has_started]
        if fresh:
            # A small instance's set-up is slow only through start-up or a busy machine.
            if all(each.run.problem.layout.visits <= _MOST_VISITS_SET_UP_AT_ONCE for each in fresh):
                clock.limit = max(clock.limit, clock.seconds + min(clock.limit, _LEAST_SECONDS))
            clock.overtime = _OVERTIME_SECONDS
        for runner in self.runners:
            runner.start()
            self.charge([runner])
            if clock.interrupted:
                break
        for runner in fresh:
            runner.stopping.cooling.began = clock.seconds
        return [runner for runner in self.runners if runner.has_started]

    def _look_at(self, going: Sequence[Runner]) -> None:
        self.charge(going)
        if min(runner.run.generation for runner in going) >= FEWEST_GENERATIONS:
            self.clock.overtime = 0.0
        if fetches := len(going) == 1 or time.monotonic() >= self._fetched + _FETCHING_SECONDS:
            self._fetched = time.monotonic()
        for runner in going:
            if fetches or runner.is_watched:
                runner.run.fetch_best()
            runner.history.note(runner.seconds, runner.is_midway)

    @property
    def _is_short(self) -> bool:
        return self._pass_seconds < _SHORT_PASS * clocks.LAUNCH_SECONDS

    def _next_passes(self) -> int:
        seconds = min(clocks.LAUNCH_SECONDS, self.clock.limit / _FEWEST_BURSTS)
        fitting = int(seconds / self._pass_seconds) if self._is_short else 1
        return max(1, min(fitting, _GROWTH * self._passes, MARKS - 1))

    def advance(self, going: Sequence[Runner], passes: int) -> None:
        """One burst. It ends with the runs' states on the host, or raises Stopped."""
        expected = self._pass_seconds if passes > 1 else 0.0
        tapes = {runner: runner.go_on(expected) for runner in going}
        self._join({runner: tape for runner, tape in tapes.items() if tape})
        self.board.write()
        compiled, began = self._backend.compile_seconds, time.perf_counter()
        if self._playback:
            passes = self._play(self._playback, going, passes)
        for runner in going:
            if not tapes[runner]:
                runner.perform(passes)
        self.board.read()
        seconds = time.perf_counter() - began - (self._backend.compile_seconds - compiled)
        self._passes, self._pass_seconds = passes, max(seconds / passes, 1e-6)

    def _play(self, playback: Playback, going: Sequence[Runner], passes: int) -> int:
        """Returns how many passes it made."""
        states = [runner.run.state for runner in going]
        if not any(state.looping for state in states):
            passes = min(passes, max(1, *(state.pause_at - state.generation for state in states)))
        for done in range(1, passes + 1):
            if self._is_short:
                playback.play()
            else:
                playback.play_paced()
            if self.clock.expired or self.clock.interrupted:
                return done
        return passes

    def _join(self, tapes: dict[Runner, list[Call]]) -> None:
        """Runs that have ended stay in the playback for a while, with their gates shut."""
        played = self._played
        is_same = all(played.get(runner) is tape for runner, tape in tapes.items())
        is_shut = all(runner in tapes or runner.run.state.paused for runner in played)
        if not (is_same and is_shut and len(tapes) >= _FEWEST_STILL_GOING * len(played)):
            self._played = tapes
            self._playback = Playback(self._backend, self.clock, tapes.values()) if tapes else None
