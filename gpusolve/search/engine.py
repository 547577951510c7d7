"""A problem loaded on a backend: its kernels, and the memory that they need."""

from collections.abc import Callable
from copy import copy
from functools import cache, cached_property, partial

import numpy as np

from gpusolve.backends import Array, Backend, Kernels, Program, Record
from gpusolve.backends.calls import recording
from gpusolve.backends.reference import NumpyBackend
from gpusolve.checking import check
from gpusolve.model.plan import Plan
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.features.loading import Loading
from gpusolve.problem.first_plan import first_plan_keys
from gpusolve.problem.problem import Problem
from gpusolve.problem.translation import plan_of
from gpusolve.search import programs

Maker = Callable[[Problem, Record], Program]


class Engine:
    def __init__(self, problem: Problem, backend: Backend) -> None:
        self.problem, self.backend = problem, backend
        self.dimension = problem.dimension
        self.record = programs.upload(problem, backend)
        self._programs: dict[Maker, Program] = {}
        self._bare: dict[str, Kernels] = {}  # with nothing shared
        self.first_plan = cache(partial(first_plan_keys, problem))
        self._scratch_sizes: dict[object, int] = {}
        self._loaded: list[Kernels] = []
        # Measured when first needed, so that its program compiles beside those loaded meanwhile.
        self._scratch: Callable[[], int] = lambda: self.scratch_of(self.evaluation)
        self.evaluation = self.load(programs.evaluation_program)

    @cached_property
    def population(self) -> Kernels:
        return self.load(programs.POPULATION)

    def sibling(self) -> "Engine":
        """For another run on the same problem. They share its tables."""
        engine = copy(self)
        engine.population, engine._loaded = self.population, [self.evaluation]
        return engine

    @property
    def scratch_bytes(self) -> int:
        return self._scratch()

    def load(self, program: Program | Maker) -> Kernels:
        """Its launches need not name the problem, the dimension, or one plan's scratch.

        Programs that are loaded with no launch between them compile side by side.
        """
        if not isinstance(program, Program):
            if program not in self._programs:
                self._programs[program] = program(self.problem, self.record)
            program = self._programs[program]
        if program.key not in self._bare:
            self._bare[program.key] = self.backend.load_soon(program)
        kernels = copy(self._bare[program.key])
        self._loaded.append(kernels)
        return kernels.share(p=self.record, dimension=self.dimension, scratch=self._scratch)

    def load_measured(self, program: Maker) -> Kernels:
        """The same for a program that needs more scratch, and measures its own."""
        kernels = self.load(program)
        return kernels.share(scratch=partial(self.scratch_of, kernels))

    def scratch_of(self, kernels: Kernels, **sizes: int) -> int:
        if (key := (kernels.program.key, *sizes.values())) not in self._scratch_sizes:
            size = self.backend.zeros(2, np.int64)
            with recording(None):
                kernels.launch("measure_scratch", 1, bytes=size, **sizes)
            self._scratch_sizes[key] = int(self.backend.download(size)[0])
        return self._scratch_sizes[key]

    def narrowest_wave(self, parameter: str) -> int | None:
        """The least wave among the loaded kernels that have a parameter of this name."""
        waves = (
            kernels.wave(name)
            for kernels in self._loaded
            for name, signature in kernels.signatures.items()
            if any(each.name == parameter for each in signature.parameters)
        )
        return min(waves, default=None)

    def new_keys(self, rows: int) -> Array:
        return self.backend.zeros((rows, self.dimension), np.uint32)

    def new_scores(self, rows: int) -> Array:
        return self.backend.zeros((rows, 3), np.int64)

    def evaluate(self, rows: int | range, keys: Array, scores: Array) -> None:
        self.evaluation.launch("evaluate", rows, keys=keys, scores=scores)

    def plan(self, keys: Ints, on_host: bool = False) -> Plan:
        """The checked plan of a row of keys. `on_host` keeps clear of a backend that has failed."""
        problem, p = self.problem, self.problem.tables
        engine = Engine(problem, NumpyBackend()) if on_host else self

        def fill(kernel: str, name: str, blank: Ints, **own: int) -> Ints:
            backend, filled = engine.backend, engine.backend.upload(blank)
            engine.evaluation.launch(kernel, 1, keys=backend.upload(keys), **{name: filled}, **own)
            return backend.download(filled)

        corners = moments = None
        if Loading in problem.terms:
            corners = fill("place_items", "corners", np.full((p.days, p.items, 2), -1, np.int32))
        if problem.times_routes:
            width = 1 + max(map(len, problem.layout.hours.breaks))
            blank = np.zeros((p.slots, width), np.int64)
            moments = fill("time_routes", "moments", blank, width=width)
        return check(problem.instance, plan_of(problem, keys, corners, moments))
