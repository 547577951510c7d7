"""Chooses the rows that an operator works on. `chosen` lists rows, and is filled up with NO_ROW."""

from collections.abc import Iterator

import numpy as np

from gpusolve.problem.arithmetic import VIOLATION, Ints
from gpusolve.problem.randomness import Random
from gpusolve.problem.state import RunState

NO_ROW = -1


def listed_rows(chosen: Ints, places: slice) -> Iterator[tuple[int, int]]:
    """Each row among these places of the list, after its place."""
    return (each for each in enumerate(chosen[places].tolist(), places.start) if each[1] != NO_ROW)


def _list_rows(chosen: Ints, gains: Ints, rows: Ints) -> int:
    chosen[: len(rows)], chosen[len(rows) :], gains[:] = rows, NO_ROW, 0
    return len(rows)


def draw_rows(
    rows: slice,
    words: Ints,
    chosen: Ints,
    gains: Ints,
    population: int,
    chance: int,
    evaluates: int,
    seed: int,
) -> None:
    count = _list_rows(
        chosen, gains, np.flatnonzero(Random(seed).at(np.arange(population)) < chance)
    )
    RunState.from_buffer(words.data).evaluations += evaluates * count


def enter_loop(rows: slice, words: Ints) -> None:
    RunState.from_buffer(words.data).looping = True


def keep_gaining(rows: slice, words: Ints, chosen: Ints, gains: Ints, population: int) -> None:
    state, count = RunState.from_buffer(words.data), _list_rows(chosen, gains, chosen[gains != 0])
    state.looping, state.active = count > 0, count == 0


def count_feasible(rows: slice, scores: Ints, count: Ints, population: int) -> None:
    count[0] = (scores[:population, VIOLATION] == 0).sum()
