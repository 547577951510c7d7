"""Random numbers for a user's algorithm, which are the same on every backend."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gpusolve.problem.randomness import Random
from gpusolve.search.real_keys import RealKeys
from gpusolve.search.run import Run

_WIDTH = 1024  # numbers that one row of a launch draws


class Draws:
    """It has the methods of NumPy's `Generator`, and gives the backend's arrays. `random` draws on
    the backend. The others draw on the host, since CuPy's generators give other numbers."""

    def __init__(self, run: Run, real_keys: RealKeys, seed: int) -> None:
        self._run, self._real_keys = run, real_keys
        self._seeds, self._calls = Random(seed), 0
        self._on_host = np.random.default_rng(seed)

    def random(self, size: int | Sequence[int] | None = None, dtype: Any = np.float64) -> Any:
        """Evenly from [0, 1)."""
        if size is None or np.dtype(dtype) != np.float64:
            return self._of_host("random")(size, dtype)
        run, shape = self._run, np.broadcast_shapes(size)
        count = math.prod(shape)
        whole = run.backend.empty((-(-count // _WIDTH), min(count, _WIDTH)), np.uint32)
        self._calls += 1
        seed, width = self._seeds.fork(self._calls).state, whole.shape[1]
        unguided = {"guide": run.backend.zeros(width, np.uint32), "guided": 0}
        run.launch("initialise", len(whole), keys=whole, dimension=width, seed=seed, **unguided)
        return self._real_keys.real(whole, to_host=False).reshape(-1)[:count].reshape(shape)

    def shuffle(self, array: Any, axis: int = 0) -> None:
        array[...] = array.take(self.permutation(array.shape[axis]), axis)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_") or not callable(getattr(np.random.Generator, name, None)):
            raise AttributeError(f"search.random has no method {name!r}")
        return self._of_host(name)

    def _of_host(self, name: str) -> Callable[..., Any]:
        backend = self._run.backend

        def on_host(value: Any) -> Any:
            return backend.download(value) if backend.owns(value) else value

        def draw(*arguments: Any, **keywords: Any) -> Any:
            named = {key: on_host(value) for key, value in keywords.items()}
            drawn = getattr(self._on_host, name)(*map(on_host, arguments), **named)
            is_elsewhere = isinstance(drawn, np.ndarray) and not backend.owns(drawn)
            return backend.upload(drawn) if is_elsewhere else drawn

        return draw
