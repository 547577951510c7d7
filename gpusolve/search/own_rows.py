"""First plans and improvement for rows that a user's own algorithm holds."""

import math
from numbers import Real
from typing import Any

import numpy as np

from gpusolve.backends import Array
from gpusolve.model.errors import InputError
from gpusolve.problem.arithmetic import VIOLATION
from gpusolve.problem.problem import Problem
from gpusolve.problem.state import HEAVIEST_WEIGHT
from gpusolve.search.improver import Improver
from gpusolve.search.run import FEASIBILITY_FIRST, Run

MOST_STEPS = 2**31 - 1
_FEWEST_FIRST_STEPS = 40
_MOST_FIRST_WALKS = 10  # while some row is infeasible
_FIRST_HEATS = 0.5, 2, 8, 32  # Each later one is for the rows that are still alike.


def first_steps(problem: Problem) -> int:
    return max(_FEWEST_FIRST_STEPS, problem.layout.visits)


def first_rows(run: Run, improver: Improver, rows: int) -> tuple[Array, Array]:
    """Keys and scores of short walks from the starting plan, or else from a quickly built one."""
    backend, guide = run.backend, run.engine.first_plan() if run.start is None else run.start
    keys, steps = run.engine.new_keys(rows), first_steps(run.problem)
    run.initialise(keys, guide)
    if run.best_keys is None:  # so that there is a plan however soon time runs out
        run.evaluate(keys[:1], run.engine.new_scores(1))
    for _ in range(_MOST_FIRST_WALKS):
        run.reseed(run.seed(0))
        scores = improve_rows(run, improver, keys, steps, _FIRST_HEATS[0], strictly=True)
        if not (held_scores := backend.download(scores))[:, VIOLATION].any():
            break
    if len(np.unique(held_scores, axis=0)) == rows:
        return keys, scores
    held = backend.download(keys)
    for heat in _FIRST_HEATS[1:]:
        firsts = np.unique(held, axis=0, return_index=True)[1]
        if not len(alike := np.setdiff1d(np.arange(rows), firsts)):
            break
        run.reseed(run.seed(0))
        some = backend.upload(held[alike])
        scores = improve_rows(run, improver, some, _FEWEST_FIRST_STEPS, heat, strictly=True)
        held[alike], held_scores[alike] = backend.download(some), backend.download(scores)
    return backend.upload(held), backend.upload(held_scores)


def improve_rows(
    run: Run, improver: Improver, keys: Array, steps: int, heat: float | None, strictly: bool
) -> Array:
    """Improve the keys in place, and return their scores. With no `heat` it is the run's own.

    `strictly` prices infeasibility so high that the price needs no history to adapt by.
    """
    scores = run.engine.new_scores(len(keys))
    if not steps or not len(keys):
        run.evaluate(keys, scores)
        return scores
    changed: dict[str, Any] = {} if heat is None else {"temperature": improver.temperature_of(heat)}
    if strictly or heat == 0:
        changed["weight"] = HEAVIEST_WEIGHT
    if heat != 0:
        improver.improve(keys, scores, steps=steps, **changed)
        return scores
    # Even a cold chain may give up some cost for a better tiebreak.
    trials, trial_scores = run.backend.copy(keys), run.engine.new_scores(len(keys))
    run.engine.evaluate(len(keys), keys, scores)
    run.keep_best(keys, scores, len(keys))
    improver.improve(trials, trial_scores, steps=steps, **changed)
    run.launch(
        "replace",
        len(keys),
        keys=keys,
        scores=scores,
        trials=trials,
        trial_scores=trial_scores,
        tally=run.tally,
        tolerance=0,
        strict=0,
        weight=FEASIBILITY_FIRST,
        seed=0,
    )
    return scores


def as_heat(temperature: Any) -> float:
    is_number = isinstance(temperature, Real) and not isinstance(temperature, bool)
    if not (is_number and 0 <= temperature < math.inf):
        raise InputError(f"temperature must be a finite number, 0 or more, not {temperature!r}")
    return float(temperature)
