"""Survival of the best of parents and children."""

import numpy as np

from gpusolve.problem.arithmetic import COST, NEVER, VIOLATION, Ints


def demote_repeats(rows: slice, scores: Ints, demoted: Ints) -> None:
    _, firsts = np.unique(scores[: rows.stop, [COST, VIOLATION]], axis=0, return_index=True)
    demoted[rows] = scores[rows]
    demoted[np.setdiff1d(np.arange(rows.start, rows.stop), firsts), VIOLATION] = NEVER


def gather(
    ranks: slice,
    keys: Ints,
    scores: Ints,
    ranking: Ints,
    new_keys: Ints,
    new_scores: Ints,
    dimension: int,
) -> None:
    new_keys[ranks], new_scores[ranks] = keys[ranking[ranks]], scores[ranking[ranks]]
