"""`solve_many`: several runs, which share their launches."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from gpusolve.algorithms.own.source import Function
from gpusolve.backends import Backend
from gpusolve.model.arguments import require_instance
from gpusolve.model.errors import BackendError, InputError, Interrupted, located
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.model.quantities import Real, Whole
from gpusolve.solving.batch import Request
from gpusolve.solving.options import Options, Progress
from gpusolve.solving.progress import progress_bar
from gpusolve.solving.solver import require_kinds, solve_requests


def solve_many(
    instances: Instance | Iterable[Instance],
    seeds: Whole | Iterable[Whole] = 1,
    *,
    algorithm: str | Function | None = None,
    preset: str | None = None,
    backend: str | Backend = "auto",
    time_limit: Real | None = None,
    seconds_per_customer: Real | None = None,
    generations: Whole | None = None,
    steps: Whole | None = None,
    target: Real | None = None,
    fewest_vehicles: bool = False,
    population: Whole | None = None,
    improve_steps: Whole | None = None,
    threads: Whole | None = None,
    device: Whole | None = None,
    parameters: Mapping[str, Any] | Iterable[Mapping[str, Any] | None] | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
) -> list[Plan]:
    """A plan for each run, in order. Where `solve` is repeatable, it has the routes of that.

    `instances`, `seeds` and `parameters` are each one value for all runs, or a sequence with one
    for each. The other options are those of `solve`, but the time limit and `callback` are for the
    whole call. Ctrl-C raises `Interrupted`, whose `plans` has each run's best so far, or None.
    """
    given, began = dict(locals()), time.monotonic()
    require_kinds(given)
    runs = _runs({name: given.pop(name) for name in ("instances", "seeds", "parameters")})
    with progress_bar(given.pop("progress"), callback) as given["callback"], _warnings_once():
        Options(**given)
        requests = []
        for index, (instance, seed, own) in enumerate(runs):
            within = partial(located, f"run {index}")
            with within():
                require_instance(instance, "solve_many")
                require_kinds({"seed": seed})
                options = Options(**given, seed=seed, parameters=own)
            requests.append(Request(instance, options, within))
        try:
            solve_requests(began, requests)
        except (Interrupted, BackendError, InputError) as stopped:
            stopped.plans = [request.plan for request in requests]
            raise
    return [request.plan for request in requests if request.plan]


def _runs(given: Mapping[str, Any]) -> list[tuple[Any, ...]]:
    listed = {
        name: list(value)
        for name, value in given.items()
        if isinstance(value, Iterable)
        and not isinstance(value, str | bytes | Mapping)
        and getattr(value, "shape", None) != ()
    }
    counts = {len(values) for values in listed.values()} or {1}
    if len(counts) > 1:
        each = " and ".join(f"{len(values)} {name}" for name, values in listed.items())
        raise InputError(f"there are {each}; give one for each run, or a single one for all")
    (count,) = counts
    return list(zip(*(listed.get(name, [given[name]] * count) for name in given), strict=True))


@contextmanager
def _warnings_once() -> Iterator[None]:
    """Hundreds of runs may have the same thing to say."""
    log, said = logging.getLogger("gpusolve"), set[str]()

    def is_new(record: logging.LogRecord) -> bool:
        is_first = (message := record.getMessage()) not in said
        said.add(message)
        return is_first

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)
