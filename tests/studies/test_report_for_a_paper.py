"""The main table, claims, published values, problems that differ, and LaTeX that fits."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from pytest import approx
from sweep_support import read_csv, skip_drawing, store_results, write_instance

from gpusolve import InputError, report, sweep
from gpusolve.studies.reports.latex import to_latex
from gpusolve.studies.reports.tables import ReportColumn, ReportTable, amount
from gpusolve.studies.sweeps.definition import read_experiment

METHODS = [{"label": "GA", "algorithm": "ga"}, {"label": "DE", "algorithm": "de"}]
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


@pytest.fixture
def made(tmp_path, monkeypatch):
    """The report of runs on n1, n2 and so on, which have `objective(n, settings, seed)`."""

    def make(numbers, objective, draws=False, **fields):
        if not draws:
            skip_drawing(monkeypatch)
        files = [
            write_instance(tmp_path / f"n{n}.json", n, customers=1)
            for n in sorted(numbers, key=str)
        ]
        experiment = read_experiment({"instances": files, "grid": {"method": METHODS}} | fields)
        store_results(experiment, tmp_path / "out", lambda n, *run: objective(int(n[1:]), *run))
        return report(tmp_path / "out")

    return make


def file_of(made, name):
    return (made.path.parent / "report-files" / name).read_text()


def de_is_worse(n, settings, _):
    return 100 + (n if settings["algorithm"] == "de" else 0)


def test_the_main_table_is_in_natural_order_with_the_best_in_bold(made):
    table = {1: [[5, 6], [7, 7]], 2: [[9.001, 9.001], [9, 9]], 10: [[1, None], [3, 3]]}
    done = made(table, lambda n, run, s: table[n][run["label"] == "DE"][s - 1], seeds=[1, 2])
    assert done.tables["main"][0] == {"instance": "n1", "GA": 5.5, "DE": 7}
    assert file_of(done, "main.md").splitlines()[2:] == [
        "| n1 | **5.50** | 7.00 |",
        "| n2 | **9.00** | **9.00** |",
        "| n10 | *1.00* | **3.00** |",
    ]
    assert r"n10 & \textit{1.00} & \textbf{3.00} \\" in file_of(done, "main.tex")
    assert '<td class="number bold">5.50</td>' in done.path.read_text()


@pytest.mark.parametrize(
    ("values", "cells"),
    [
        ([27591, 3.0, None], ["27591", "3", ""]),
        ([1200.5, 0.25, 7], ["1200.50", "0.25", "7.00"]),
        ([0.0123, 0.02, 1e-15], ["0.0123", "0.0200", "0.0000"]),
    ],
)
def test_a_column_has_one_number_of_decimals(values, cells):
    table = ReportTable("t", "T", "", [ReportColumn("x", "X", amount)], [*zip(values)])
    assert [cell for (cell,) in table.cells()] == cells


def test_objectives_that_are_priced_differently_are_not_ranked_together(made):
    def objective(n, settings, seed):
        return de_is_worse(n, settings, seed) * (1 if settings["distance"] == "round" else 2)

    grid = {"method": METHODS, "distance": ["round", "trunc1"]}
    claim = "GA (distance=round) < DE (distance=trunc1)"
    done = made([1, 3], objective, grid=grid, claims=claim)
    assert [(row["problem"], row["rpd_percent"]) for row in done.tables["summary"]] == [
        (f"distance={rule}", rpd) for rule in ("round", "trunc1") for rpd in (0, 2)
    ]
    assert [(row["first"], row["second"]) for row in done.tables["tests-by-instance"]] == [
        (f"GA (distance={rule})", f"DE (distance={rule})") for rule in ("round", "trunc1")
    ]
    assert "| n1 | **100** | 101 | **200** | 202 |" in file_of(done, "main.md")
    assert not done.tables.keys() & {"friedman", "one-sided-by-instance"}
    assert "cannot be tested: its settings solve different problems" in done.cautions[-1]


@pytest.mark.parametrize(
    ("instances", "claim", "verdict"),
    [(5, "GA < DE", "holds"), (5, "de < ga", "not shown"), (4, "GA < DE", "needs 5 instances")],
)
def test_a_claim_is_tested_in_its_own_direction(made, instances, claim, verdict):
    done = made(range(1, instances + 1), de_is_worse, claims=[claim])
    (row,) = done.tables["one-sided-by-instance"]
    assert (row["first"], row["verdict"]) == (claim[:2].upper(), verdict)


def test_ties_are_not_counted_among_the_instances_that_a_test_needs(made):
    done = made(range(6), de_is_worse)
    assert done.tables["tests-by-instance"][0]["better"] == "needs 6 untied instances"


def test_a_papers_values_stand_beside_ours_with_a_verdict(made):
    published = [
        {"setting": "DE", "measure": "rpd", "value": 2.1},
        {"setting": "GA", "measure": "rpd", "value": [2, 5]},
        {"setting": "DE", "measure": "objective", "value": {"n3": 51.5, "n7": 1}},
        {"setting": "DE", "measure": "objective", "over": "GA", "value": 1},
        {"setting": "DE", "measure": "rdp", "value": 1},
    ]
    paper = {"citation": "A & B (2015)", "departures": ["No bans."], "published": published}
    done = made([1, 3], de_is_worse, paper=paper, claims="GA < DE")
    assert [(row["ours"], row["ratio"], row["verdict"]) for row in done.tables["published"]] == [
        (2, approx(2 / 2.1), "agrees"),
        (0, None, "lower"),
        (103, 2, "higher"),
        (1.02, 1.02, "agrees"),
    ]
    assert done.tables["departures"] == [{"departure": "No bans."}]
    assert "no measure 'rdp'" in done.cautions[0]
    assert "1 of the paper's values are for instances that have not run" in done.cautions[1]
    assert "hold: 0 of 1; published values that ours agree with: 2 of 4" in done.path.read_text()
    assert r"A \& B (2015)" in file_of(done, "report.tex")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"claims": ["GA > DE"]}, 'write "A < B"'),
        ({"paper": {}}, "citation"),
        ({"paper": {"citation": "A", "departure": []}}, "departure"),
    ],
)
def test_wrong_expectations_are_refused_before_any_run(made, fields, message):
    with pytest.raises(InputError, match=message):
        made([1], de_is_worse, **fields)


def test_convergence_follows_the_budget_and_its_points_replace_earlier_ones(tmp_path, monkeypatch):
    skip_drawing(monkeypatch)
    solve = {"steps": 300, "population": 2, "improve_steps": 25}
    study = {"instances": [write_instance(tmp_path / "a.json")], "seeds": [1, 2], "solve": solve}
    rows = sweep(study, tmp_path / "out", workers=1)
    low, high = sorted(row["objective"] for row in rows)
    last = report(tmp_path / "out").tables["convergence"][-1]
    assert last["steps"] == max(row["steps"] for row in rows)
    assert (last["best_seed"], last["worst_seed"]) == approx((0, 100 * (high / low - 1)))
    report(tmp_path / "out", convergence="seconds")
    assert "seconds" in read_csv(tmp_path / "out" / "report-files" / "convergence.csv")[0]


def test_the_tables_of_a_released_report_are_replaced(made, tmp_path):
    folder = tmp_path / "out" / "report-files"
    folder.mkdir(parents=True)
    (folder / "summary.csv").write_text("setting,runs\nga,1\n")
    old = "% Needs \\usepackage{booktabs}.\n\\begin{tabular}{lr}\nA & B \\\\\nga & 1 \\\\\n"
    (folder / "summary.tex").write_text(old)
    assert "GA,1,1" in file_of(made([1], de_is_worse), "summary.csv")


def large_table():
    titles = [f"algorithm=ga, crossover_interval={n}" for n in range(14)]
    columns = [ReportColumn("name", "Name"), ReportColumn("why", "Why")]
    columns += [ReportColumn(title, title, amount) for title in titles]
    names = ["<b>x</b>", r"\input{x} 5% $a_b$ ^~#&", '[1] a|b --`"', "* x\ny", "W" * 90, "é " * 50]
    rows = [
        [names[n % 6], names[n % 5], *(-n * 1000.5 - at for at in range(14))] for n in range(60)
    ]
    return ReportTable("t", "T", "", columns, rows, {(n, 2 + n % 14): "bold" for n in range(60)})


def test_a_table_that_is_cut_keeps_each_number_once():
    table = large_table()
    numbers = sorted(cell.lstrip("-") for row in table.cells() for cell in row[2:])
    assert sorted(re.findall(r"\d+\.\d\d", to_latex(table))) == numbers


def overflows(document):
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", document.name]
    assert subprocess.run(command, cwd=document.parent, capture_output=True).returncode == 0
    log = document.with_suffix(".log").read_text(errors="replace")
    return re.findall(r"Overfull.*|Float too large.*", log)


@needs_latex
def test_a_large_table_fits_an_articles_page(tmp_path):
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    small = to_latex(ReportTable("s", "S", "", large_table().columns[:3], [["a", "b", 1]]))
    floating = rf"\begin{{table}}\centering{small}\caption{{S}}\end{{table}}"
    Path(tmp_path, "t.tex").write_text(
        f"{preamble}\n{to_latex(large_table())}\n{floating}\\end{{document}}"
    )
    assert overflows(tmp_path / "t.tex") == []


@needs_latex
@pytest.mark.slow
def test_the_whole_report_compiles_unedited(made):
    grid = {"algorithm": ["ga", "de", "pso"], "population": [8, 16]}
    done = made(range(1, 13), de_is_worse, draws=True, grid=grid, seeds=[1, 2])
    assert overflows(done.path.parent / "report-files" / "report.tex") == []
