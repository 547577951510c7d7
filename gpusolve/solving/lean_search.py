"""The generations of a run with dear vehicles: it sheds them, and then holds that fleet.

The algorithm finds a feasible plan. Once vehicles have been shed from it, the algorithm starts
again from the leanest plan, and cools over what is left of the run.
"""

from typing import Any

import msgspec

from gpusolve.algorithms import ALGORITHMS
from gpusolve.algorithms.base import Algorithm
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.keys import route_sizes
from gpusolve.search.annealing import HeldWeight
from gpusolve.search.improver import Improver
from gpusolve.search.shedding import Shedding

# Shares of the run: when shedding may begin, how long one vehicle may take, and when it must end.
_EARLIEST, _PATIENCE, _LATEST = 0.03, 0.3, 0.5
_FEWEST_ROWS, _MOST_ROWS = 32, 256  # Only the best row counts, so more would gain little.
_STEPS_ON_TILES = 4  # that take as long as one of shedding


def can_shed(method: type[Algorithm[Any]]) -> bool:
    """The papers' methods and the user's own run as they are written."""
    return any(method is ALGORITHMS[name] for name in ("ga", "pso", "de"))


class LeanSearch:
    def __init__(self, algorithm: Algorithm[Any], improver: Improver) -> None:
        self._algorithm, self._improver, self._run = algorithm, improver, algorithm.run
        population, steps = algorithm.population, improver.steps
        # One deep chain beats the best of a few short ones.
        rows, steps = (
            (min(population, _MOST_ROWS), steps)
            if population >= _FEWEST_ROWS
            else (1, population * steps)
        )
        if self._run.problem.screens:
            steps = -(-steps // _STEPS_ON_TILES)
        self._shedding = Shedding(self._run, rows, steps)
        self._last_gain = 0.0  # the share of the run at which a vehicle was last shed

    def step(self) -> None:
        run = self._run
        if self._improver.held:
            self._hold(self._improver.held)
        elif run.found_feasible and run.state.fraction >= _EARLIEST:
            self._shed()
        else:
            self._algorithm.step()

    def _shed(self) -> None:
        run, shedding = self._run, self._shedding
        earlier = shedding.routes
        if not earlier:
            assert run.best_keys is not None
            shedding.go_on_from(run.best_keys)
        shedding.step()
        if shedding.routes != earlier:
            self._last_gain = run.state.fraction
        if not shedding.may_gain or run.state.fraction >= min(self._last_gain + _PATIENCE, _LATEST):
            with run.steering.changing() as state:
                state.since = state.fraction
            self._start_from(shedding.leanest)
            self._improver.hold_fleet()

    def _hold(self, held: HeldWeight) -> None:
        """So tight a fleet may not find its way back from a broken rule, but by another vehicle."""
        run = self._run
        if held.is_lost or (
            held.has_returned and not self._is_lean(run.backend.download(self._algorithm.keys[0]))
        ):
            assert run.best_keys is not None
            self._start_from(
                run.best_keys if self._is_lean(run.best_keys) else self._shedding.leanest
            )
            with run.steering.changing():
                held.fall_back(self._improver.penalty.price)
        self._algorithm.step()

    def _is_lean(self, keys: Ints) -> bool:
        return int((route_sizes(self._run.problem.tables, keys) > 0).sum()) <= self._shedding.routes

    def _start_from(self, keys: Ints) -> None:
        self._run.start = keys
        self._algorithm.start()

    def state(self) -> dict[str, Any]:
        """As JSON values."""
        held = self._improver.held
        return {
            "shedding": self._shedding.state(),
            "last_gain": self._last_gain,
            "held_since": self._run.state.since,
            "held": msgspec.to_builtins(held),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._shedding.restore(state["shedding"])
        self._last_gain, self._run.state.since = (
            float(state["last_gain"]),
            float(state["held_since"]),
        )
        if held := msgspec.convert(state["held"], HeldWeight | None):
            self._improver.hold_as(held)
