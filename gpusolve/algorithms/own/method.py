"""Runs a user's generator as an algorithm: each `yield` ends a generation."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import ClassVar

from gpusolve.algorithms.base import Algorithm, Idle, Parameters, Setting, Sizes
from gpusolve.algorithms.own.parameters import keywords_of, parameters_of
from gpusolve.algorithms.own.search import Search
from gpusolve.algorithms.own.source import OwnAlgorithm
from gpusolve.formats.native.python_file import explained
from gpusolve.model.errors import BackendError, InputError
from gpusolve.problem.tally import Tally
from gpusolve.search.improver import Improver
from gpusolve.search.own_rows import first_steps
from gpusolve.search.real_keys import RealKeys
from gpusolve.search.run import Run

_ENDED = object()


class OwnMethod(Algorithm[Parameters]):
    own: ClassVar[OwnAlgorithm]
    is_recorded = False
    fewest_by_default = 8  # Most methods choose a few leaders or mates.
    key_arrays = 16  # A user's are twice as wide, and NumPy's style makes many.
    counted: ClassVar = {"crossover": Tally.GRAFTS}

    def __init__(self, run: Run, sizes: Sizes, parameters: Parameters) -> None:
        super().__init__(run, sizes, parameters)
        self._search = Search(run, sizes, RealKeys(run.engine), self._improver)
        self._generations: Iterator[object] = iter(())
        self._has_ended = False

    @classmethod
    def idle(cls, parameters: Parameters, setting: Setting) -> Iterator[Idle]:
        """Only the user's code knows."""
        return iter(())

    def start(self) -> None:
        """Nothing is priced for it but the starting plan, so that its result is its own."""
        run = self.run
        if run.start is not None:
            run.evaluate(run.backend.upload(run.start[None]), self.scores)
        with self._users_code():
            self._generations = self.own.function(self._search, **keywords_of(self.parameters))
        if not isinstance(self._generations, Iterator):
            raise InputError(
                f"{self.own.name} is not a generator; write `yield` where each generation ends"
            )
        self.step()

    def step(self) -> None:
        with self._users_code():
            self._has_ended = next(self._generations, _ENDED) is _ENDED
        self._search._end_generation()

    def has_converged(self) -> bool:
        return self._has_ended

    def close(self) -> None:
        """The user's `finally` and `with` blocks end with the run."""
        if isinstance(self._generations, Generator):
            with self._users_code():
                self._generations.close()

    def _improver(self) -> Improver:
        """A run with no `improve_steps` may yet ask for some."""
        if self.improver is None:
            heat = self.parameters.first_temperature, self.parameters.last_temperature
            rows, steps = self.population, first_steps(self.run.problem)
            with self.run.steering.changing():
                self.improver = Improver(self.run, rows, rows, steps, heat, chains=True)
        return self.improver

    @contextmanager
    def _users_code(self) -> Iterator[None]:
        try:
            with self.run.backend.selected():
                yield
        except BackendError:
            raise
        except (Exception, SystemExit) as error:
            file = self.own.code.co_filename if self.own.code else self.own.name
            raise InputError(explained(error, file)) from error


def method_of(own: OwnAlgorithm) -> type[OwnMethod]:
    members = {"own": own, "name": own.name, "parameters_type": parameters_of(own)}
    return type(OwnMethod.__name__, (OwnMethod,), members)
