"""Ants and their pheromone, which lies on neighbour lists so that memory stays linear."""

from functools import partial
from typing import Any

import numpy as np

from gpusolve.algorithms.base import chance
from gpusolve.backends import Array, Scalar
from gpusolve.problem.arithmetic import NEVER, Ints
from gpusolve.problem.places import distance
from gpusolve.problem.problem import Problem
from gpusolve.search import programs
from gpusolve.search.run import Run

_TRAIL_BITS = 32


class Colony:
    """Pheromone is held in units of its first level, tau0 = 1 / (visits x `first_cost`)."""

    def __init__(self, run: Run, ants: int, fills_vehicles: bool = False) -> None:
        """Ants that do not fill their vehicles share out the stops, where that suits the aim."""
        self._run, p, instance = run, run.problem.tables, run.problem.instance
        self._kernels = run.engine.load(programs.ant_program)
        self._operators = run.engine.load(programs.OPERATORS)
        self._walking, self._laying = run.new_pacer(), run.new_pacer()
        self._width = min(_TRAIL_BITS, p.neighbour_count)
        self._trails = run.backend.zeros((ants, p.visits), np.uint32)
        self._openings = run.backend.upload(_openings(run.problem))
        weights = instance.objective
        wants_even = instance.use_all_vehicles or weights.makespan or weights.imbalance
        self._shares_work = bool(wants_even) and not fills_vehicles
        self.pheromone = run.backend.upload(np.ones((p.visits, self._width)))
        self._first_cost = run.backend.zeros(1, np.int64)
        self._first_level, self._target = (run.backend.upload(np.ones(1)) for _ in range(2))
        self._nearest_homes = run.backend.zeros(p.customers, np.int32)
        self._is_open = run.backend.zeros(p.depots, np.uint8)
        self.open_depots(np.unique(p.start_home) - p.customers)

    def open_depots(self, depots: Ints) -> None:
        """Routes start only at these, each of which must have vehicles."""
        p, backend = self._run.problem.tables, self._run.backend
        nearest = nearest_depots(self._run.problem, depots) + p.customers
        backend.write(self._nearest_homes, nearest)
        backend.write(self._is_open, np.isin(np.arange(p.depots), depots))

    @property
    def first_cost(self) -> int:
        return int(self._run.backend.download(self._first_cost)[0])

    @first_cost.setter
    def first_cost(self, cost: int) -> None:
        self._run.backend.write(self._first_cost, np.array([cost], np.int64))

    def forget(self) -> None:
        self._run.backend.write(self.pheromone, np.ones(self.pheromone.shape))
        self.first_cost = 0

    def walk(
        self,
        keys: Array,
        scores: Array,
        guide: Array,
        beta: int,
        greed: float,
        seed: Scalar,
        runner_up: float = 0,
        depot_first: bool = False,
        first: int = 0,
    ) -> None:
        """An ant builds and scores a plan in each row from `first` on. Most patterns of days are
        `guide`'s."""
        run = self._run

        def launch(rows: range) -> None:
            some = range(first + rows.start, first + rows.stop)
            self._kernels.launch(
                "walk_ants",
                some,
                keys=keys,
                guide=guide,
                pheromone=self.pheromone,
                nearest_homes=self._nearest_homes,
                open_depots=self._is_open,
                openings=self._openings,
                width=self._width,
                beta=beta,
                greed=chance(greed),
                runner_up=chance(runner_up),
                shares_work=int(self._shares_work),
                depot_first=int(depot_first),
                seed=seed,
            )
            run.engine.evaluate(some, keys, scores)

        def keep_best(done: int, _: int) -> None:
            run.keep_best(keys[first:], scores[first:], done, evaluations=done)

        self._walking.run(len(keys) - first, launch, keep_best)

    def wear(self, keys: Array, rate: float) -> None:
        """The local update: the arcs of each row's plan move back towards tau0."""
        self._lay(keys, rate, self._first_level)

    def reinforce(self, best: Array, score: Array, rate: float) -> None:
        """The global update: the arcs of the best plan move towards 1 / its cost."""
        visits = self._run.problem.layout.visits
        self._operators.launch("aim_pheromone", 1, score, self._first_cost, self._target, visits)
        self._lay(best.reshape(1, -1), rate, self._target)

    def _lay(self, keys: Array, rate: float, target: Array) -> None:
        visits = self._run.problem.layout.visits
        trails: dict[str, Any] = {"trails": self._trails, "width": self._width}
        self._laying.run(
            len(keys), partial(self._kernels.launch, "trace_trails", keys=keys, **trails)
        )
        self._operators.launch(
            "lay_pheromone",
            visits,
            pheromone=self.pheromone,
            trail_count=len(keys),
            visits=visits,
            rate=rate,
            target=target,
            **trails,
        )


def nearest_depots(problem: Problem, depots: Ints) -> Ints:
    """For each customer, the nearest of these depots."""
    p = problem.tables
    nearest, least = np.full(p.customers, depots[0]), np.full(p.customers, NEVER)
    for depot in depots:
        gaps = distance(p, p.customers + depot, np.arange(p.customers))
        nearest, least = np.where(gaps < least, depot, nearest), np.minimum(gaps, least)
    return nearest


def _openings(problem: Problem) -> Ints:
    """How far a vehicle could drive before each visit is ready."""
    layout = problem.layout
    length, time = layout.typical_leg
    waits = layout.hours.since_origin(layout.per_visit("ready"))
    return np.asarray(problem.units.distance.ticks(waits * (length / time if time else 0.0)))
