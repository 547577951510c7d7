"""The report of a Taguchi experiment."""

import shlex
from pathlib import Path
from statistics import fmean

from gpusolve.studies.reports import figures
from gpusolve.studies.reports.figures import Picture
from gpusolve.studies.reports.page import Page, write_page
from gpusolve.studies.reports.sweep_report import facts
from gpusolve.studies.reports.tables import ReportColumn, ReportTable, count, fixed
from gpusolve.studies.sweeps.settings import Settings, command_line, label, spelt
from gpusolve.studies.sweeps.tuning import Tuning
from gpusolve.system.outputs import Guard

_RATIO = ReportColumn("sn_db", "S/N (dB)", fixed(4))
_RPD = ReportColumn("rpd_percent", "RPD %", fixed(2))


def write_tuning_report(tuning: Tuning, title: str, path: Path, guard: Guard) -> Page:
    overview = {
        "Best settings": shlex.join(command_line(tuning.best)),
        "Orthogonal array": f"L{len(tuning.design.rows)}",
        **facts(tuning.results),
    }
    tables = effect_table(tuning), confirmation_table(tuning), _trial_table(tuning)
    page = Page(title, overview, tuning.cautions, [_effect_plot(tuning), *tables])
    write_page(page, path, guard)
    return page


def effect_table(tuning: Tuning) -> ReportTable:
    effects = tuning.effects
    spans = {factor: max(ratios) - min(ratios) for factor, ratios in effects.items()}
    rows = [
        [
            factor,
            *(cell for pair in _levels(tuning, factor) for cell in pair),
            spans[factor],
            1 + sum(span > spans[factor] for span in spans.values()),
            _level(factor, tuning.design.factors[factor][ratios.index(max(ratios))]),
        ]
        for factor, ratios in effects.items()
    ]
    columns = [ReportColumn("factor", "Factor")]
    for n in (1, 2, 3):
        columns += [
            ReportColumn(f"level_{n}", f"Level {n}"),
            ReportColumn(f"sn_db_{n}", "S/N", fixed(4)),
        ]
    columns += [ReportColumn("delta", "Delta", fixed(4)), ReportColumn("rank", "Rank", count)]
    note = "Delta is the highest mean S/N ratio less the lowest. Rank 1 has the largest effect."
    return ReportTable(
        "effects", "Effects by level", note, [*columns, ReportColumn("best", "Best")], rows
    )


def confirmation_table(tuning: Tuning) -> ReportTable:
    rows = [
        [entry.role, label(entry.variant), entry.expected, entry.score.ratio, entry.score.rpd]
        for entry in tuning.candidates
    ]
    expected = ReportColumn("expected_sn_db", "Expected S/N", fixed(4))
    columns = [
        ReportColumn("candidate", "Candidate"),
        ReportColumn("setting", "Setting"),
        expected,
        _RATIO,
        _RPD,
    ]
    note = (
        "Run again on seeds that the trials did not use. Factors may interact, so the best trial "
        "runs beside the best levels, and the higher S/N ratio wins. RPD is against the trials' "
        "best objectives, and so may be negative."
    )
    return ReportTable("confirmation", "Confirmation", note, columns, rows)


def _trial_table(tuning: Tuning) -> ReportTable:
    factors = tuning.design.factors
    rows = [
        [
            number,
            *(
                _level(factor, factors[factor][level])
                for factor, level in zip(factors, row, strict=True)
            ),
            *(score.ratio, score.rpd),
        ]
        for number, (row, score) in enumerate(
            zip(tuning.design.rows, tuning.scores, strict=True), 1
        )
    ]
    columns = [
        ReportColumn("trial", "Trial", count),
        *(ReportColumn(name, name) for name in factors),
    ]
    note = (
        "S/N = -10 log10(mean of y squared), over every instance and seed, where y is a run's "
        "objective divided by the best one for its instance. 0 dB is the best possible."
    )
    return ReportTable("trials", "Trials", note, [*columns, _RATIO, _RPD], rows)


def _effect_plot(tuning: Tuning) -> Picture:
    levels = {factor: _levels(tuning, factor) for factor in tuning.design.factors}
    drawing = figures.main_effects(levels, fmean(score.ratio for score in tuning.scores))
    note = "Higher is better. Red marks each factor's best level, and the dashes the overall mean."
    return Picture("main-effects", "Main effects", note, drawing)


def _levels(tuning: Tuning, factor: str) -> list[tuple[str, float]]:
    names = [_level(factor, level) for level in tuning.design.factors[factor]]
    return list(zip(names, tuning.effects[factor], strict=True))


def _level(factor: str, level: Settings) -> str:
    return spelt(level[factor]) if list(level) == [factor] else label(level)
