"""Takes vehicles out of a feasible plan, one after another.

No step frees a vehicle whose route is longer than a ruin. So the shortest route is emptied, and the
rows try to make room for its visits. After each launch they all go on from the best row, and
from what all have learnt of the visits that are hard to place.
"""

from typing import Any

import numpy as np

from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.dear_vehicles import least_routes
from gpusolve.problem.keys import route_sizes
from gpusolve.problem.randomness import Random
from gpusolve.search import annealing, programs
from gpusolve.search.clock import Stopped
from gpusolve.search.run import Run

_PURPOSE = 13
_MOST_STEPS = 2000  # keeps a launch short
_MOST_ABSENCES = 1 << 30  # rules out overflow
_HEAT = 0.1
_BURDEN, _STEPS_TAKEN = range(2)  # of a row's outcome


class Shedding:
    """Between launches its state is on the host. Each row takes `steps` in a generation."""

    def __init__(self, run: Run, rows: int, steps: int) -> None:
        self._run, self._rows, visits = run, rows, run.problem.layout.visits
        self._launches = -(-steps // _MOST_STEPS)
        self._keys, self._score = run.engine.new_keys(rows), run.engine.new_scores(1)
        self._absences = run.backend.zeros((rows, visits), np.int32)
        self._outcomes = run.backend.zeros((rows, 2), np.int64)
        self._kernels = run.engine.load(programs.shedding_program).share(
            keys=self._keys,
            absences=self._absences,
            outcomes=self._outcomes,
            steps=-(-steps // self._launches),
            temperature=int(_HEAT * annealing.typical_cost(run.problem)),
        )
        self._pacer = run.new_pacer()
        self._best_keys, self._shared_absences = np.zeros(0, np.uint32), np.ones(visits, np.int32)
        self.leanest: Ints = self._best_keys  # the feasible plan with the fewest routes
        self.routes = 0  # of that plan, once it has begun
        self._slot = 0  # whose visits wait

    @property
    def may_gain(self) -> bool:
        return self.routes > least_routes(self._run.problem.layout)

    def go_on_from(self, feasible_keys: Ints) -> None:
        sizes = route_sizes(self._run.problem.tables, feasible_keys)
        used = np.flatnonzero(sizes)
        self.leanest = self._best_keys = feasible_keys
        self.routes, self._slot = len(used), int(used[sizes[used].argmin()])

    def step(self) -> None:
        """A launch that frees a vehicle ends early, and so does not count."""
        random, failures = Random(int(self._run.seed(_PURPOSE))), 0
        while self.may_gain and failures < self._launches:
            if self._run.clock.expired:
                raise Stopped
            failures += not self._frees_vehicle(random.next())

    def _frees_vehicle(self, seed: int) -> bool:
        run, backend = self._run, self._run.backend
        start = {
            "start_keys": backend.upload(self._best_keys),
            "start_absences": backend.upload(self._shared_absences),
        }
        self._pacer.run(
            self._rows,
            lambda rows: self._kernels.launch("shed", rows, slot=self._slot, seed=seed, **start),
        )
        outcomes = backend.download(self._outcomes)
        with run.steering.changing() as state:
            state.steps += int(outcomes[:, _STEPS_TAKEN].sum())
        best = int(outcomes[:, _BURDEN].argmin())
        self._best_keys = backend.download(self._keys[best])
        added = (backend.download(self._absences) - self._shared_absences).sum(axis=0)
        total = np.minimum(self._shared_absences + added, _MOST_ABSENCES)
        self._shared_absences = total.astype(np.int32)
        if outcomes[best, _BURDEN]:
            return False
        self.go_on_from(self._best_keys)
        run.evaluate(self._keys[best : best + 1], self._score)
        return True

    def state(self) -> dict[str, Any]:
        """As JSON values."""
        arrays = {
            "leanest": self.leanest,
            "keys": self._best_keys,
            "absences": self._shared_absences,
        }
        return {name: array.tolist() for name, array in arrays.items()}

    def restore(self, state: dict[str, Any]) -> None:
        if not state["leanest"]:
            return
        dimension, visits = self._run.dimension, len(self._shared_absences)
        self.go_on_from(np.array(state["leanest"], np.uint32).reshape(dimension))
        self._best_keys = np.array(state["keys"], np.uint32).reshape(dimension)
        self._shared_absences = np.array(state["absences"], np.int32).reshape(visits)
