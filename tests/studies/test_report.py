"""The report's figures against values worked out without it, and its files."""

import base64
import re
import sys
from itertools import product
from math import atan, pi, sqrt
from xml.etree import ElementTree

import pytest
from pytest import approx
from scipy.stats import wilcoxon
from sweep_support import read_csv, skip_drawing, store_results, write_instance

from gpusolve.studies.reports.comparisons import compare, holm
from gpusolve.studies.reports.convergence import mean_curve
from gpusolve.studies.reports.figures import box_plot
from gpusolve.studies.reports.latex import to_latex
from gpusolve.studies.reports.tables import ReportColumn, ReportTable, fixed
from gpusolve.studies.sweeps.definition import read_experiment

OBJECTIVES = {
    ("a", "ga"): [100, 102, 104],
    ("a", "de"): [101, 106, 111],
    ("b", "ga"): [204, 212, 220],
    ("b", "de"): [200, 216, 232],
}
AWKWARD = ["<b>x</b>", "=1+1", r"\input{x} 5% $a_b$ ^~#&", '[1] a|b --`"', "* x\ny"]


@pytest.fixture
def report(cli, tmp_path, monkeypatch):
    for seed, name in enumerate("ab"):
        write_instance(tmp_path / f"{name}.json", seed, customers=1)
    (tmp_path / "best.csv").write_text("instance,value\nA,80\nb,200")

    def make(objective, seeds=(1, 2, 3), grid=None, options=(), draws=False):
        if not draws:
            skip_drawing(monkeypatch)
        definition = {"instances": [tmp_path / "?.json"], "best_known": tmp_path / "best.csv"}
        definition |= {"seeds": seeds, "grid": grid or {"algorithm": ["ga", "de"]}}
        store_results(read_experiment(definition), tmp_path / "out", objective)
        result = cli("report", tmp_path / "out", *options)
        assert result.exit_code == 0
        tables = (tmp_path / "out" / "report-files").glob("*.csv")
        return {path.stem: read_csv(path) for path in tables}, result.stderr

    return make


def listed(stem, settings, seed):
    return OBJECTIVES[stem, settings["algorithm"]][seed - 1]


def numbers(row, names):
    return [float(row[name]) for name in names.split()]


def paired(differences):
    (test,) = compare({0: dict(enumerate(differences)), 1: dict.fromkeys(range(99), 0)}, [(0, 1)])
    return test


def signed_rank_by_enumeration(differences):
    sizes = sorted(abs(d) for d in differences if d)
    rank = {size: sizes.index(size) + (sizes.count(size) + 1) / 2 for size in sizes}
    ranks = [rank[size] for size in sizes]
    positive = sum(rank[d] for d in differences if d > 0)
    w = min(positive, sum(ranks) - positive)
    sums = [sum(signs) for signs in product(*((0, r) for r in ranks))]
    return w, min(1, 2 * sum(total <= w for total in sums) / len(sums))


def test_the_measures_match_those_worked_by_hand(report):
    tables, cautions = report(listed)
    names = "best mean standard_deviation cv_percent rpd_percent best_gap_percent mean_gap_percent"
    assert [numbers(row, f"{names} seconds") for row in tables["instances"]] == [
        approx([100, 102, 2, 200 / 102, 2, 25, 27.5, 2]),
        approx([101, 106, 5, 500 / 106, 6, 26.25, 32.5, 2]),
        approx([204, 212, 8, 800 / 212, 6, 2, 6, 2]),
        approx([200, 216, 16, 1600 / 216, 8, 0, 8, 2]),
    ]
    names = "runs feasible instances best_on rpd_percent best_gap_percent mean_gap_percent"
    assert [(row["setting"], numbers(row, names)) for row in tables["summary"]] == [
        ("algorithm=ga", approx([6, 6, 2, 1, 4, 13.5, 16.75])),
        ("algorithm=de", approx([6, 6, 2, 1, 7, 13.125, 20.25])),
    ]
    # The instances' differences are -4 and -2; with one degree of freedom, t is Cauchy.
    (row,) = tables["tests-by-instance"]
    expected = [2, -3, -3, 1 - 2 * atan(3) / pi, 0.5]
    assert numbers(row, "pairs rpd_difference t t_p wilcoxon_p") == approx(expected)
    # The runs' differences have mean -3 and squared deviations 4 + 1 + 16 + 25 + 1 + 9.
    (row,) = tables["tests-by-run"]
    expected = [6, -3 / sqrt(56 / 5 / 6), *signed_rank_by_enumeration([-1, -4, -7, 2, -2, -6])]
    assert numbers(row, "pairs t wilcoxon_w wilcoxon_p") == approx(expected)
    assert (row["better"], cautions) == ("unclear", "")
    assert tables["tests-by-instance"][0]["better"] == "needs 6 instances"
    assert "one-sided-by-instance" not in tables


@pytest.mark.parametrize(
    ("differences", "t", "p"),
    [
        # Student's sleep data, and Darwin's maize as Fisher analysed it.
        ([1.2, 2.4, 1.3, 1.3, 0, 1.0, 1.8, 0.8, 4.6, 1.4], 4.0621, 0.002833),
        ([49, -67, 8, 16, 6, 23, 28, 41, 14, 29, 56, 24, 75, 60, -48], 2.1480, 0.04970),
    ],
)
def test_the_tests_match_textbook_values_and_enumeration(differences, t, p):
    test = paired(differences)
    assert (test.t, test.t_p) == approx((t, p), rel=1e-4)
    assert (test.w, test.w_p) == approx(signed_rank_by_enumeration(differences))


@pytest.mark.parametrize("differences", [[1, -1, 2, 2, 3, -3, 3], [3, -1, 4, 15, 9, -2, 6, 5]])
def test_small_samples_get_the_p_that_scipy_gives(differences):
    test = paired(differences)
    assert (test.w, test.w_p) == approx(tuple(wilcoxon(differences)))


@pytest.mark.filterwarnings("error")
def test_degenerate_differences_give_no_false_certainty():
    assert paired([1]).t_p is None
    assert (paired([0, 1e-13, 0]).t_p, paired([0, 1e-13, 0]).w_p) == (1, 1)
    assert (paired([2, 2, 2]).t_p, paired([2, 2, 2]).w_p) == (None, approx(0.25))
    assert paired([0, 0, 5]).w_p == 1


def test_holm_steps_down_and_never_falls():
    assert holm([0.01, 0.04, None, 0.03, 0.005]) == approx([0.03, 0.06, None, 0.06, 0.02])
    assert holm([0.6, 0.9]) == [1, 1]


def test_a_clear_winner_is_named_after_correction(report):
    def objective(_, settings, seed):
        return 100 + seed * {"ga": 0, "de": 1, "pso": 2}[settings["algorithm"]]

    tables, _ = report(objective, range(1, 6), {"algorithm": ["pso", "ga", "de"]})
    assert [
        (row["first"][10:], row["second"][10:], row["better"]) for row in tables["tests-by-run"]
    ] == [
        ("ga", "de", "A"),
        ("ga", "pso", "A"),
        ("de", "pso", "A"),
    ]
    assert numbers(tables["tests-by-run"][0], "wilcoxon_p wilcoxon_p_holm") == approx(
        [2 / 1024, 6 / 1024]
    )


def test_failed_runs_are_listed_and_never_averaged(report, tmp_path):
    left_over = tmp_path / "out" / "report-files" / "tests-by-run.csv"
    left_over.parent.mkdir(parents=True)
    left_over.touch()
    tables, cautions = report(
        lambda stem, settings, seed: None if (stem, seed) != ("a", 1) else listed(stem, settings, 1)
    )
    assert [row["mean"] for row in tables["instances"]] == ["100.0", "101.0", "", ""]
    assert sum(int(row["runs"]) for row in tables["failures"]) == 10
    assert "No feasible plan came of 10" in cautions
    assert "tests-by-run" not in tables


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [None, 0])
def test_sweeps_with_nothing_to_tell_apart_still_report(report, value):
    tables, _ = report(lambda *_: value, seeds=(1,), draws=True)
    assert {row["rpd_percent"] for row in tables["summary"]} == {"" if value is None else "0.0"}


def test_the_report_is_one_file_with_its_plots_inside(report, tmp_path):
    (tmp_path / "other.csv").write_text("instance,value\na,50")
    tables, cautions = report(listed, options=("--best-known", tmp_path / "other.csv"), draws=True)
    assert [row["best_gap_percent"] for row in tables["instances"]] == ["100.0", "102.0", "", ""]
    assert "no best-known value for b" in cautions
    links = re.findall(r'(?:src|href)="([^"]*)"', (tmp_path / "out" / "report.html").read_text())
    assert len(links) == 5
    for link in links:
        svg = base64.b64decode(link.removeprefix("data:image/svg+xml;base64,"))
        assert "algorithm=de" in list(ElementTree.fromstring(svg).itertext())


def test_a_mean_curve_starts_when_every_run_has_a_plan():
    times, mean, best, worst = mean_curve([[[(1, 10), (4, 2)], [(2, 6), (8, 0)]]])
    assert (times[0], times[-1]) == (2, 8)
    assert list(mean) == [8 if time < 4 else 4 if time < 8 else 1 for time in times]
    assert (best[0], worst[0], best[-1], worst[-1]) == (6, 10, 0, 2)


def test_the_spread_of_a_curve_is_the_seeds_and_not_the_instances():
    curve = mean_curve([[[(1, 1)], [(1, 3)]], [[(1, 51)], [(1, 53)]]])
    assert (curve.best[-1], curve.mean[-1], curve.worst[-1]) == (26, 27, 28)


@pytest.fixture
def awkward():
    columns = [ReportColumn("name", "Name %"), ReportColumn("gap", "Gap", fixed(1))]
    return ReportTable("t", "T", "", columns, [[name, -1.5] for name in AWKWARD])


def test_names_stay_text_in_tables_and_plots(awkward):
    from markdown_it import MarkdownIt

    page = MarkdownIt().enable("table").render(awkward.to_markdown())
    rows = ElementTree.fromstring(page).findall("tbody/tr")
    plain = [name.replace("\n", " ") for name in AWKWARD]
    assert [[cell.text for cell in row] for row in rows] == [[name, "-1.5"] for name in plain]
    assert "\r\n'=1+1,-1.5\r\n" in awkward.to_csv()
    assert (
        r"\textbackslash{}input\{x\} 5\% \$a\_b\$ \textasciicircum{}\textasciitilde{}\#\& & $-$1.5"
        in to_latex(awkward)
    )
    drawn = ElementTree.fromstring(box_plot({name: [1, 2] for name in AWKWARD}).svg).itertext()
    assert set(plain) <= set(drawn)


def test_what_a_report_lacks_is_explained(cli, report, tmp_path, monkeypatch):
    result = cli("report", tmp_path)
    assert (result.exit_code, "holds no sweep" in result.stderr) == (2, True)
    report(lambda *_: None)
    assert cli("report", tmp_path / "out", "-o", tmp_path / "out" / "results.csv").exit_code == 2
    monkeypatch.setitem(sys.modules, "scipy", None)
    assert 'pip install ".[report]"' in cli("report", tmp_path / "out").stderr
