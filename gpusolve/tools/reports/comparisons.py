"""Paired t and Wilcoxon signed-rank tests, with Holm's correction."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import stats

# Differences that are equal but for rounding must count as ties, or as zeros.
_DECIMALS = 9
_MOST_ENUMERATED = 13


@dataclass(frozen=True)
class Comparison:
    """`difference` is the mean of first minus second. An undefined figure is None."""

    first: int
    second: int
    pairs: int
    difference: float | None = None
    t: float | None = None
    t_p: float | None = None
    t_holm: float | None = None
    w: float | None = None
    w_p: float | None = None
    w_holm: float | None = None


def compare(
    values: Mapping[int, Mapping[Hashable, float]], couples: Sequence[tuple[int, int]]
) -> list[Comparison]:
    """Two-sided tests of each couple of variants, over the keys for which both have a value."""
    tests = [_test(first, second, values[first], values[second]) for first, second in couples]
    t_holm, w_holm = holm([test.t_p for test in tests]), holm([test.w_p for test in tests])
    return [
        replace(test, t_holm=t, w_holm=w) for test, t, w in zip(tests, t_holm, w_holm, strict=True)
    ]


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Step-down adjusted p-values. A test that could not be made is not counted."""
    rising = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    highest = 0.0
    for rank, (p, index) in enumerate(rising):
        highest = max(highest, min(1.0, (len(rising) - rank) * p))
        adjusted[index] = highest
    return adjusted


def _test(
    first: int, second: int, ours: Mapping[Hashable, float], theirs: Mapping[Hashable, float]
) -> Comparison:
    differences = np.round([ours[key] - theirs[key] for key in ours if key in theirs], _DECIMALS)
    pairs = len(differences)
    test = Comparison(first, second, pairs, float(differences.mean()) if pairs else None)
    if pairs < 2:
        return test
    if not differences.any():
        return replace(test, t_p=1.0, w_p=1.0)
    w, w_p = _signed_rank(differences[differences != 0])
    test = replace(test, w=w, w_p=w_p)
    if np.ptp(differences) == 0:
        return test
    student = stats.ttest_1samp(differences, 0)
    return replace(test, t=float(student.statistic), t_p=float(student.pvalue))


def _signed_rank(differences: NDArray[np.float64]) -> tuple[float, float]:
    if len(differences) > _MOST_ENUMERATED:
        result = stats.wilcoxon(differences)
        return float(result.statistic), float(result.pvalue)
    # With ties, scipy tries these same signs one at a time, which takes seconds for each test.
    ranks = stats.rankdata(abs(differences))
    w = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    sums = np.zeros(1)
    for rank in ranks:
        sums = np.concatenate([sums, sums + rank])
    return float(w), min(1.0, 2 * float(np.mean(sums <= w)))
