"""The tables of paired tests: of every couple of settings, and of the user's claims."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from gpusolve.studies.reports.comparisons import SIGNIFICANCE, Comparison, compare, pairs_needed
from gpusolve.studies.reports.measures import Sample, by_problem, ranking
from gpusolve.studies.reports.tables import ReportColumn, ReportTable, count, fixed, probability

HOLDS = "holds"
_MOST_COMPARED_ALL_WAYS = 10
_PAIRS = (
    ReportColumn("first", "A"),
    ReportColumn("second", "B"),
    ReportColumn("pairs", "Pairs", count),
    ReportColumn("rpd_difference", "RPD A-B", fixed(3)),
)
_TWO_SIDED = (
    *_PAIRS,
    ReportColumn("t", "t", fixed(2)),
    ReportColumn("t_p", "p (t)", probability),
    ReportColumn("t_p_holm", "Holm (t)", probability),
    ReportColumn("wilcoxon_w", "W", fixed(1)),
    ReportColumn("wilcoxon_p", "p (W)", probability),
    ReportColumn("wilcoxon_p_holm", "Holm (W)", probability),
    ReportColumn("better", "Better"),
)
_ONE_SIDED = (
    *_PAIRS,
    ReportColumn("t_p_less", "p (t)", probability),
    ReportColumn("t_p_holm", "Holm (t)", probability),
    ReportColumn("wilcoxon_p_less", "p (W)", probability),
    ReportColumn("wilcoxon_p_holm", "Holm (W)", probability),
    ReportColumn("verdict", "Verdict"),
)


class _Design(NamedTuple):
    """`rpds` are by variant, and then by what makes a pair."""

    unit: str
    meaning: str
    rpds: dict[int, dict[Hashable, float]]


def comparison_tables(samples: Sequence[Sample]) -> Iterator[ReportTable]:
    couples, scope = [], ""
    for order in map(ranking, by_problem(samples).values()):
        if len(order) <= _MOST_COMPARED_ALL_WAYS:
            couples += list(combinations(order, 2))
        else:
            couples += [(order[0], other) for other in order[1:]]
            scope = " Only the best setting is compared with the others."
    labels = {sample.variant: sample.setting for sample in samples}
    for unit, meaning, rpds in _designs(samples) if couples else ():
        tests = compare(rpds, couples)
        rows = [
            [
                *(labels[test.first], labels[test.second], test.pairs, test.difference),
                *(test.t, test.t_p, test.t_holm, test.w, test.w_p, test.w_holm),
                _better(test) or _shortfall(test, pairs_needed(len(tests)), unit) or "unclear",
            ]
            for test in tests
        ]
        note = (
            f"Two-sided paired t and Wilcoxon signed-rank (W) tests. A pair is {meaning}. "
            "Holm's correction covers this table's rows. Better names a setting when each "
            f"corrected p is under {SIGNIFICANCE}, or else says if there are too few pairs for "
            f"that.{scope}"
        )
        yield ReportTable(f"tests-by-{unit}", f"Tests, paired by {unit}", note, _TWO_SIDED, rows)


def claim_tables(
    samples: Sequence[Sample], claims: Sequence[tuple[int, int]]
) -> Iterator[ReportTable]:
    """A claim is that the first variant beats the second."""
    labels = {sample.variant: sample.setting for sample in samples}
    for unit, meaning, rpds in _designs(samples) if claims else ():
        tests = compare(rpds, claims, one_sided=True)
        needed = pairs_needed(len(tests), one_sided=True)
        rows = [
            [
                *(labels[test.first], labels[test.second], test.pairs, test.difference),
                *(test.t_p, test.t_holm, test.w_p, test.w_holm),
                HOLDS if test.is_significant else _shortfall(test, needed, unit) or "not shown",
            ]
            for test in tests
        ]
        note = (
            "One-sided t and Wilcoxon (W) tests of the claims, named beforehand, that A has a "
            f"lower RPD than B. A pair is {meaning}. A claim holds when each corrected p is under "
            f"{SIGNIFICANCE}."
        )
        yield ReportTable(
            f"one-sided-by-{unit}", f"Claims, paired by {unit}", note, _ONE_SIDED, rows
        )


def _designs(samples: Sequence[Sample]) -> Iterator[_Design]:
    """Pairing by run is left out where it would repeat pairing by instance."""
    by_run: dict[int, dict[Hashable, float]] = {sample.variant: {} for sample in samples}
    by_instance: dict[int, dict[Hashable, float]] = {variant: {} for variant in by_run}
    for sample in samples:  # Copies of a file share their runs, and so make one pair.
        if (rpd := sample.rpd) is not None:
            by_instance[sample.variant][sample.instance.digest] = rpd
            runs = {(sample.instance.digest, seed): value for seed, value in sample.rpds.items()}
            by_run[sample.variant].update(runs)
    meaning = "an instance's mean RPD: the result is about instances like these"
    yield _Design("instance", meaning, by_instance)
    if any(len(sample.objectives) > 1 for sample in samples):
        meaning = "an instance and a seed: the result is about these instances only"
        yield _Design("run", meaning, by_run)


def _better(test: Comparison) -> str | None:
    if not (test.is_significant and test.difference):
        return None
    return "A" if test.difference < 0 else "B"


def _shortfall(test: Comparison, needed: int, unit: str) -> str | None:
    if test.untied >= needed:
        return None
    return f"needs {needed} {'untied ' * (test.untied < test.pairs)}{unit}s"
