"""Paired t and Wilcoxon signed-rank tests, with Holm's correction."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import floor, log2

import numpy as np
from numpy.typing import NDArray
from scipy import stats

SIGNIFICANCE = 0.05
# Differences that are equal but for rounding must count as ties, or as zeros.
_DECIMALS = 9
_MOST_ENUMERATED = 13


@dataclass(frozen=True)
class Comparison:
    """`difference` is the mean of first minus second. `untied` counts the pairs that differ. An
    undefined figure is None."""

    first: int
    second: int
    pairs: int
    untied: int
    difference: float | None = None
    t: float | None = None
    t_p: float | None = None
    t_holm: float | None = None
    w: float | None = None
    w_p: float | None = None
    w_holm: float | None = None

    @property
    def is_significant(self) -> bool:
        corrected = [p for p in (self.t_holm, self.w_holm) if p is not None]
        return bool(self.difference and corrected) and max(corrected) < SIGNIFICANCE


def compare(
    values: Mapping[int, Mapping[Hashable, float]],
    couples: Sequence[tuple[int, int]],
    one_sided: bool = False,
) -> list[Comparison]:
    """Tests of each couple of variants, over the keys for which both have a value.

    A `one_sided` test is of the claim that the first is lower.
    """
    tests = [_test(first, second, values, one_sided) for first, second in couples]
    t_holm, w_holm = holm([test.t_p for test in tests]), holm([test.w_p for test in tests])
    return [
        replace(test, t_holm=t, w_holm=w) for test, t, w in zip(tests, t_holm, w_holm, strict=True)
    ]


def pairs_needed(tests: int, one_sided: bool = False) -> int:
    """With fewer, Wilcoxon's corrected p is not significant even if one side wins every pair."""
    return floor(log2((1 if one_sided else 2) * tests / SIGNIFICANCE)) + 1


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
    first: int, second: int, values: Mapping[int, Mapping[Hashable, float]], one_sided: bool
) -> Comparison:
    ours, theirs = values[first], values[second]
    differences = np.round([ours[key] - theirs[key] for key in ours if key in theirs], _DECIMALS)
    pairs, untied = len(differences), differences[differences != 0]
    mean = float(differences.mean()) if pairs else None
    test = Comparison(first, second, pairs, len(untied), mean)
    if pairs < 2:
        return test
    if not len(untied):
        return replace(test, t_p=1.0, w_p=1.0)
    w, lower, higher = _signed_rank(untied)
    test = replace(test, w=w, w_p=lower if one_sided else min(1.0, 2 * min(lower, higher)))
    if np.ptp(differences) == 0:
        return test
    student = stats.ttest_1samp(differences, 0, alternative="less" if one_sided else "two-sided")
    return replace(test, t=float(student.statistic), t_p=float(student.pvalue))


def _signed_rank(differences: NDArray[np.float64]) -> tuple[float, float, float]:
    """W, and the one-sided p-values for differences below 0 and above 0."""
    ranks = stats.rankdata(abs(differences))
    positive = float(ranks[differences > 0].sum())
    w = min(positive, float(ranks.sum()) - positive)
    if len(differences) > _MOST_ENUMERATED:
        lower = stats.wilcoxon(differences, alternative="less").pvalue
        return w, float(lower), float(stats.wilcoxon(differences, alternative="greater").pvalue)
    # With ties, scipy tries these same signs one at a time, which takes seconds for each test.
    sums = np.zeros(1)
    for rank in ranks:
        sums = np.concatenate([sums, sums + rank])
    return w, float(np.mean(sums <= positive)), float(np.mean(sums >= positive))
