"""The table that a paper leads with: a row for each instance, and a column for each setting."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from gpusolve.studies.reports.measures import Sample, by_problem, by_variant
from gpusolve.studies.reports.tables import (
    INSTANCE,
    Emphasis,
    ReportColumn,
    ReportTable,
    amount,
    amounts,
)


def main_table(samples: Sequence[Sample]) -> ReportTable:
    problems = by_problem(samples)
    settings = {
        variant: group[0].setting
        for each in problems.values()
        for variant, group in by_variant(each).items()
    }
    columns = [INSTANCE, ReportColumn("best_known", "Best known", amount)]
    places = {variant: at for at, variant in enumerate(settings, len(columns))}
    spell, taken = amounts(sample.mean for sample in samples), [each.key for each in columns]
    columns += [
        ReportColumn(f"setting_{name}" if name in taken else name, name, spell)
        for name in settings.values()
    ]
    by_instance: dict[str, list[Sample]] = defaultdict(list)
    for sample in samples:
        by_instance[sample.name].append(sample)
    rows = []
    emphasis: dict[tuple[int, int], Emphasis] = {}
    for row, (name, group) in enumerate(by_instance.items()):
        means = {sample.variant: sample.mean for sample in group}
        rows.append([name, group[0].best_known, *map(means.get, settings)])
        for rivals in by_problem(group).values():
            emphasis |= {(row, places[each]): kind for each, kind in _emphasis(rivals, spell)}
    note = "The mean objective over the seeds, with the best in bold."
    if len(problems) > 1:
        note += " Only settings that solve the same problem are compared."
    if "italic" in emphasis.values():
        note += " A mean in italics leaves out runs with no feasible plan, and cannot be the best."
    table = ReportTable("main", "Mean objective by instance", note, columns, rows, emphasis)
    return table.without_blank("best_known")


def _emphasis(
    rivals: Sequence[Sample], spell: Callable[[float], str]
) -> Iterator[tuple[int, Emphasis]]:
    """By variant. Means that print alike are equally good."""
    whole = {}
    for sample in rivals:
        if (mean := sample.mean) is not None:
            if len(sample.objectives) < len(sample.records):
                yield sample.variant, "italic"
            else:
                whole[sample.variant] = float(spell(mean))
    if len(rivals) > 1:
        best = min(whole.values(), default=None)
        yield from ((variant, "bold") for variant, mean in whole.items() if mean == best)
