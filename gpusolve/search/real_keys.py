"""Takes a user's arrays of real keys in, and hands results back where those came from."""

from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import asdict

from gpusolve.backends import Array
from gpusolve.model.errors import BackendError, InputError
from gpusolve.model.plan import COST_TERMS
from gpusolve.problem.arithmetic import BREACH, VIOLATION
from gpusolve.search import programs
from gpusolve.search.engine import Engine


class Taken(NamedTuple):
    """`keys` are a copy, as the kernels take them."""

    keys: Array
    from_host: bool


class RealKeys:
    def __init__(self, engine: Engine) -> None:
        self._engine, self._backend = engine, engine.backend
        self._kernels = engine.load(programs.REAL_KEYS)

    def take(self, keys: Any, dimensions: int = 2) -> Taken:
        """With one dimension, the keys are a single row."""
        backend, given = self._backend, self._as_array(keys, dimensions)
        real = (given if backend.owns(given) else backend.upload(given)).reshape(
            -1, self._engine.dimension
        )
        whole, nans = backend.empty(real.shape, np.uint32), backend.zeros(1, np.int64)
        self._kernels.launch("make_whole", len(real), real_keys=real, keys=whole, nans=nans)
        if backend.download(nans)[0]:
            first = np.argwhere(np.isnan(backend.download(real).reshape(given.shape)))[0].tolist()
            raise InputError(f"keys{first} is NaN; every key must be a number")
        return Taken(whole, isinstance(given, np.ndarray))

    def real(self, keys: Array, to_host: bool) -> Array:
        real = self._backend.empty(keys.shape, np.float64)
        width = keys.shape[1]
        self._kernels.launch("make_real", len(keys), keys=keys, real_keys=real, dimension=width)
        return self._handed_over(real, to_host)

    def fitness(self, scores: Array, to_host: bool) -> Array:
        fitness = self._backend.empty(len(scores), np.float64)
        scale = self._engine.problem.units.cost.scale
        launch = self._kernels.launch
        launch("fitness_of", len(scores), scores=scores, fitness=fitness, cost_scale=scale)
        return self._handed_over(fitness, to_host)

    def terms(self, keys: Array, scores: Array, to_host: bool) -> dict[str, Array]:
        """The kernels sum the terms as they go, so it is the checker that tells them apart."""
        backend, instance = self._backend, self._engine.problem.instance
        names = [name for name, weight in asdict(instance.objective).items() if weight]
        names += [*(COST_TERMS if instance.objective.cost else ()), *instance.traced_rules]
        priced = [self._engine.plan(row).terms for row in backend.download(keys)]
        terms = {name: np.array([each[name] for each in priced], np.float64) for name in names}
        terms["infeasibility"] = backend.download(scores)[:, VIOLATION] / BREACH
        return {name: each if to_host else backend.upload(each) for name, each in terms.items()}

    def _handed_over(self, array: Array, to_host: bool) -> Array:
        self._backend.synchronize()  # The caller may go on to use it on any stream.
        is_in_place = not to_host or isinstance(array, np.ndarray)
        return array if is_in_place else self._backend.download(array)

    def _as_array(self, keys: Any, dimensions: int) -> Array:
        try:
            rows = self._backend.adopt(keys, np.float64)
            if rows is None:
                if hasattr(keys, "__dlpack__") and not hasattr(keys, "__array__"):
                    keys = np.from_dlpack(keys)
                rows = np.require(keys, np.float64, ["C", "A", "E"])
        except BackendError:
            raise
        except (TypeError, ValueError, BufferError, RuntimeError) as error:
            raise InputError(f"keys must be an array of numbers on this backend: {error}") from None
        dimension = self._engine.dimension
        if rows.ndim != dimensions or rows.shape[-1] != dimension:
            wanted = f"(rows, {dimension})" if dimensions == 2 else f"({dimension},)"
            raise InputError(f"keys must have the shape {wanted}, not {rows.shape}")
        return rows
