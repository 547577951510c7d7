"""Chooses a population that suits the backend's width and fits its memory."""

import logging
from dataclasses import replace

from gpusolve.algorithms.base import Sizes
from gpusolve.backends.launch import MAX_ROWS
from gpusolve.backends.memory import SCRATCH_SHARE
from gpusolve.model.errors import InputError
from gpusolve.search.run import Run
from gpusolve.solving.options import Options

_REHEARSED = 64  # rows

_log = logging.getLogger("gpusolve")


class TooLargeError(InputError):
    """A given population does not fit in the memory that is free."""


def choose_sizes(
    run: Run, options: Options, population: int | None, steps: int | None, free: int
) -> Sizes:
    """Fill in what is None. A default population falls to what fits; a given one must fit.

    Only the method knows which kernels and arrays it needs. So it is set up on `run` with a few
    rows, which also starts all of its builds side by side. The run's allowance then has the wave of
    the kernels that do most of the work, and the run is of no further use.
    """
    method, narrowest = options.method, run.engine.narrowest_wave
    rehearsed = min(method.default_sizes(run, population, steps, MAX_ROWS).population, _REHEARSED)
    few = method.default_sizes(run, rehearsed, steps, rehearsed)
    rehearsal = method(run, few, options.parsed_parameters())
    run.backend.finish_loading()
    wave = narrowest("end_step") or narrowest("scratch") or run.allowance.wave
    run.allowance = replace(run.allowance, wave=wave)
    row_bytes, scratch_bytes = rehearsal.footprint()
    del rehearsal
    most_rows = rows_that_fit(free, row_bytes, scratch_bytes, wave)
    sizes = method.default_sizes(run, population, steps, most_rows)
    # Where arrays take at most half, the rest is scratch for fewer rows at a time.
    room = max(free - scratch_bytes * min(sizes.population, wave), free // 2)
    if (needed := sizes.population * row_bytes) > room:
        raise TooLargeError(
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


def rows_that_fit(free: int, row_bytes: int, scratch_bytes: int, wave: int) -> int:
    """Each row has its arrays, counted twice for safety. Only a wave of them has scratch."""
    scratch = scratch_bytes / SCRATCH_SHARE
    beyond_a_wave = (free - wave * scratch) // (2 * row_bytes)
    within_a_wave = free // (2 * row_bytes + scratch)
    return max(1, int(beyond_a_wave), int(within_a_wave))
