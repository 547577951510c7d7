"""Comparisons of all settings at once: Friedman's test and the performance profile."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import floor, inf

import numpy as np
from scipy import stats

from gpusolve.studies.reports import figures
from gpusolve.studies.reports.comparisons import SIGNIFICANCE
from gpusolve.studies.reports.figures import Picture
from gpusolve.studies.reports.measures import Sample, best_first, by_problem, by_variant
from gpusolve.studies.reports.tables import (
    PROBLEM,
    SETTING,
    ReportColumn,
    ReportTable,
    count,
    fixed,
    probability,
)


def blocks_of(samples: Sequence[Sample]) -> list[dict[int, float]]:
    """Each variant's mean objective, for the instances on which all have run and some solved.
    A variant with no feasible run has infinity."""
    means: dict[str, dict[int, float]] = defaultdict(dict)
    for sample in samples:
        # Means that are equal but for rounding must tie.
        mean = inf if sample.mean is None else float(f"{sample.mean:.11g}")
        means[sample.instance.digest][sample.variant] = mean
    variants = len(by_variant(samples))
    return [each for each in means.values() if len(each) == variants and min(each.values()) < inf]


def friedman_tables(samples: Sequence[Sample]) -> Iterator[ReportTable]:
    tests, mean_ranks = [], []
    for problem, group in by_problem(samples).items():
        blocks, variants = blocks_of(group), by_variant(group)
        if len(blocks) < 2 or len(variants) < 3:
            continue
        ranks = stats.rankdata([[block[each] for each in variants] for block in blocks], axis=1)
        statistic, p = map(float, stats.friedmanchisquare(*ranks.T)) if np.ptp(ranks) else (0, 1)
        freedom = len(variants) - 1
        result = _result(p, len(blocks), freedom)
        tests.append([problem, len(variants), len(blocks), statistic, freedom, p, result])
        order = sorted(zip(ranks.mean(axis=0).tolist(), variants, strict=True))
        mean_ranks += [[variants[each][0].setting, problem, rank] for rank, each in order]
    if not tests:
        return
    columns = [
        PROBLEM,
        ReportColumn("settings", "Settings", count),
        ReportColumn("instances", "Instances", count),
        ReportColumn("chi_squared", "Chi squared", fixed(2)),
        ReportColumn("degrees_of_freedom", "Degrees of freedom", count),
        ReportColumn("p", "p", probability),
        ReportColumn("result", "Result"),
    ]
    note = (
        "Whether the settings differ at all, from their ranks on each instance. The statistic is "
        "corrected for ties. Its p is from the chi-squared approximation, which is rough below "
        "about ten instances."
    )
    yield ReportTable("friedman", "Friedman test", note, columns, tests).without_blank("problem")
    note = "By mean objective on each instance; 1 is best. With no feasible run, a setting is last."
    columns = [SETTING, PROBLEM, ReportColumn("mean_rank", "Mean rank", fixed(2))]
    yield ReportTable("ranks", "Mean ranks", note, columns, mean_ranks).without_blank("problem")


def _result(p: float, instances: int, freedom: int) -> str:
    if p < SIGNIFICANCE:
        return "they differ"
    # If every instance ranks the settings alike, the statistic is instances x freedom.
    needed = floor(stats.chi2.isf(SIGNIFICANCE, freedom) / freedom) + 1
    return f"needs {needed} instances" if instances < needed else "unclear"


def performance_ratios(blocks: Sequence[Mapping[int, float]], variant: int) -> list[float]:
    """On each instance, the variant's mean objective over the best variant's."""
    pairs = ((block[variant], min(block.values())) for block in blocks)
    return [1.0 if own == best else own / best if best else inf for own, best in pairs]


def profile_plots(samples: Sequence[Sample]) -> Iterator[Picture]:
    ratios: dict[int, list[float]] = {}
    for group in by_problem(samples).values():
        blocks, variants = blocks_of(group), best_first(group)
        if len(blocks) > 1 and len(variants) > 1:
            ratios |= {variant: performance_ratios(blocks, variant) for variant in variants}
    if not ratios:
        return
    labels = {sample.variant: sample.setting for sample in samples}
    drawn = {labels[each]: ratios[each] for each in sorted([*ratios][: figures.MOST_CURVES])}
    note = (
        "The share of instances on which a setting's mean objective is within a factor of the best "
        "setting's. Higher is better. A curve ends below 1 if the setting had no feasible run on "
        f"some.{figures.only(figures.MOST_CURVES, len(ratios), 'best settings')}"
    )
    yield Picture("performance-profile", "Performance profile", note, figures.profile(drawn))
