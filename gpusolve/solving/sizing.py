"""Chooses a population that suits the backend's width and fits its memory."""

import logging
from typing import Any

from gpusolve.algorithms.base import WIDE, Algorithm, Sizes
from gpusolve.backends.launch import MAX_ROWS
from gpusolve.backends.memory import SCRATCH_SHARE
from gpusolve.model.errors import InputError
from gpusolve.search.run import Run

_FEWEST_GENERATIONS, _FEWEST_STEPS = 100, 50

_log = logging.getLogger("gpusolve")


def choose_sizes(
    run: Run,
    method: type[Algorithm[Any]],
    parameters: Any,
    population: int | None,
    steps: int | None,
) -> Sizes:
    """Fill in what is None. A default population falls to what fits; a given one must fit."""
    # Only the method knows which kernels and arrays it needs. So it is first set up with a few
    # rows, which also starts all of its builds side by side.
    rehearsed = min(method.default_sizes(run, population, steps, MAX_ROWS).population, 2 * WIDE)
    rehearsal = method(run, method.default_sizes(run, rehearsed, steps, rehearsed), parameters)
    run.backend.finish_loading()
    run.measure_wave()
    row_bytes, scratch_bytes = rehearsal.footprint()
    del rehearsal
    free = run.backend.free_bytes()
    most_rows = rows_that_fit(free, row_bytes, scratch_bytes, run.wave)
    sizes = method.default_sizes(run, population, steps, most_rows)
    # Where arrays take at most half, the rest is scratch for fewer rows at a time.
    room = max(free - scratch_bytes * min(sizes.population, run.wave), free // 2)
    if (needed := sizes.population * row_bytes) > room:
        raise InputError(
            f"a population of {sizes.population:,} needs {needed / 1e9:,.1f} GB of memory, "
            f"and {room / 1e9:,.1f} GB is free for it; lower population"
        )
    wanted = method.default_sizes(run, population, steps, MAX_ROWS).population
    if sizes.population < wanted:
        _log.warning(
            "Using a population of %s instead of %s, so as to fit in %.1f GB of free memory.",
            f"{sizes.population:,}",
            f"{wanted:,}",
            free / 1e9,
        )
    return sizes


def within_budget(sizes: Sizes, budget: int) -> Sizes:
    """The temperature and the price of infeasibility change only between generations."""
    steps = max(_FEWEST_STEPS, budget // (_FEWEST_GENERATIONS * sizes.population))
    return Sizes(sizes.population, min(sizes.improve_steps, steps))


def rows_that_fit(free: int, row_bytes: int, scratch_bytes: int, wave: int) -> int:
    """Each row has its arrays, counted twice for safety. Only a wave of them has scratch."""
    scratch = scratch_bytes / SCRATCH_SHARE
    beyond_a_wave = (free - wave * scratch) // (2 * row_bytes)
    within_a_wave = free // (2 * row_bytes + scratch)
    return max(1, int(beyond_a_wave), int(within_a_wave))
