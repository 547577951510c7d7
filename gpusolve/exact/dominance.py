"""Dropping the entries that another entry of their group beats."""

from collections.abc import Sequence

import numpy as np

from gpusolve.exact.program import Floats, Integers


def undominated(groups: Integers, criteria: Sequence[Floats]) -> Integers:
    """Indices such that every other entry has one in its group that is no higher in any criterion.

    Each round keeps the most promising entry of every group and drops those that it beats.
    """
    score = sum((np.nan_to_num(values, neginf=-1e9) for values in criteria), np.zeros(len(groups)))
    left = np.argsort(groups, kind="stable")
    kept = [left[:0]]
    while len(left):
        group, promise = groups[left], score[left]
        begins = np.append(True, group[1:] != group[:-1])
        starts, rank = np.flatnonzero(begins), np.cumsum(begins) - 1
        lowest = np.flatnonzero(promise == np.minimum.reduceat(promise, starts)[rank])
        winners = left[lowest[np.searchsorted(lowest, starts)]]
        kept.append(winners)
        escapes = np.zeros(len(left), bool)
        for values in criteria:
            escapes |= values[left] < values[winners][rank]
        left = left[escapes]
    return np.concatenate(kept)
