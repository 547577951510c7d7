"""Prices and improves rows of random keys, for other people's optimisers."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gpusolve.backends import Array, Backend
from gpusolve.backends.launch import MAX_ROWS
from gpusolve.checking import check
from gpusolve.model.arguments import as_whole, require_instance, require_plan
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.model.quantities import Real, Whole
from gpusolve.problem.keys import KEY_RANGE
from gpusolve.problem.problem import Problem
from gpusolve.problem.translation import keys_of, slots_needed
from gpusolve.search.clock import Clock
from gpusolve.search.engine import Engine
from gpusolve.search.improver import Improver
from gpusolve.search.own_rows import MOST_STEPS, as_heat, first_rows, first_steps, improve_rows
from gpusolve.search.real_keys import RealKeys
from gpusolve.search.run import Run
from gpusolve.solving.first_use import open_tested
from gpusolve.solving.options import require_backend


class Evaluator:
    """Any row of `dimension` numbers in [0, 1) stands for a plan that serves all it must.

    A feasible row's fitness is its objective. An infeasible row's is above that of every feasible
    one, and falls as the row comes closer to feasibility. Keys outside [0, 1) count as its ends,
    and a NaN is refused. A result depends only on the arguments.
    A copy, or a pickled one, opens a backend of its own with the same arguments.
    """

    def __init__(
        self,
        instance: Instance,
        backend: str | Backend = "auto",
        threads: int | None = None,
        device: int | None = None,
    ) -> None:
        require_backend(backend, threads, device)
        require_instance(instance, "Evaluator")
        if not instance.customers:
            raise InputError(f"{instance.name} has no customers, so there is nothing to evaluate")
        self._arguments = instance, backend, threads, device
        if isinstance(backend, Backend):
            self._arguments = instance, backend.name, backend.threads, None
        self._open(instance, backend, threads, device)

    def __getstate__(self) -> dict[str, Any]:
        opened = ("_engine", "_real_keys", "_improving", "_lock")
        return {name: value for name, value in vars(self).items() if name not in opened}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._open(*self._arguments)

    def _open(
        self, instance: Instance, backend: str | Backend, threads: int | None, device: int | None
    ) -> None:
        opened = open_tested(backend, threads, device)
        self._engine = Engine(Problem(instance), opened)
        self._real_keys = RealKeys(self._engine)
        opened.finish_loading()
        # Measured now, so that `evaluate` only prices.
        self._engine.evaluation.share(scratch=self._engine.scratch_bytes)
        self._improving: dict[tuple[int, int], tuple[Run, Improver]] = {}
        self._lock = threading.Lock()

    @property
    def dimension(self) -> int:
        return self._engine.dimension

    def initial(self, rows: Whole, seed: Whole = 1) -> Array:
        """Keys of good first plans that differ from each other, as a NumPy array."""
        count = as_whole("rows", rows, 1, MAX_ROWS)
        with self._improver(count, first_steps(self._engine.problem), seed) as (run, improver):
            keys, _ = first_rows(run, improver, count)
        return self._real_keys.real(keys, to_host=True)

    def evaluate(self, keys: Any) -> Any:
        """One fitness per row, lower being better. Keys on a GPU give a CuPy array."""
        rows, from_host = self._real_keys.take(keys)
        return self._real_keys.fitness(self._scores(rows), from_host)

    def improve(
        self, keys: Any, steps: Whole, seed: Whole = 1, temperature: Real = 0
    ) -> tuple[Any, Any]:
        """New keys and their fitness, after `steps` of ruin and recreate on each row.

        At temperature 0 no row gets worse. Its unit is that of `first_temperature`.
        """
        count, heat = as_whole("steps", steps, 0, MOST_STEPS), as_heat(temperature)
        rows, from_host = self._real_keys.take(keys)
        with self._improver(len(rows), count, seed) as (run, improver):
            scores = improve_rows(run, improver, rows, count, heat, strictly=True)
        return self._real_keys.real(rows, from_host), self._real_keys.fitness(scores, from_host)

    def terms(self, keys: Any) -> dict[str, Any]:
        """For each row, the terms that the objective weighs, each own rule's charge, and
        `infeasibility`, which is 0 for a feasible row. Each row is checked on the host."""
        rows, from_host = self._real_keys.take(keys)
        return self._real_keys.terms(rows, self._scores(rows), from_host)

    def decode(self, keys: Any) -> Plan:
        """The checked plan of one row."""
        is_cupy = hasattr(keys, "device") and hasattr(keys, "get")  # Any backend can take this.
        rows, _ = self._real_keys.take(keys.get() if is_cupy else keys, dimensions=1)
        return self._engine.plan(self._engine.backend.download(rows)[0])

    def encode(self, plan: Plan) -> Array:
        """A row that decodes to `plan`, to seed a population with."""
        problem = self._engine.problem
        require_plan(plan, "encode")
        plan = check(problem.instance, plan)
        slots_needed(problem.instance, plan)
        return keys_of(problem, plan) / KEY_RANGE

    def _scores(self, rows: Array) -> Array:
        scores = self._engine.new_scores(len(rows))
        self._engine.evaluate(len(rows), rows, scores)
        return scores

    @contextmanager
    def _improver(self, rows: int, steps: int, seed: Whole) -> Iterator[tuple[Run, Improver]]:
        """That of the last call is used again, though nothing that it has seen counts."""
        engine, sizes = self._engine, (max(rows, 1), max(steps, 1))
        seed = as_whole("seed", seed, 0, 2**64 - 1)
        with self._lock:
            if sizes not in self._improving:
                run = Run(engine, Clock(engine.backend, 0.0, 0.0, None), seed, None)
                improver = Improver(run, sizes[0], *sizes, heat=(1.0, 1.0), chains=True)
                self._improving = {sizes: (run, improver)}
            run, improver = self._improving[sizes]
            run.reseed(seed)
            yield run, improver
