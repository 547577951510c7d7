"""Tests of several settings at once, plots against properties, and `report` from Python."""

import shutil
from math import exp, inf
from pathlib import Path
from xml.etree import ElementTree

import pytest
from msgspec.structs import replace
from pytest import approx
from scipy.stats import ttest_1samp, wilcoxon
from sweep_support import read_csv, skip_drawing, store_results, write_instance

from gpusolve import InputError, report
from gpusolve.solving.options import Options
from gpusolve.studies.reports.comparisons import compare, pairs_needed
from gpusolve.studies.reports.rankings import performance_ratios
from gpusolve.studies.sweeps.definition import read_experiment
from gpusolve.studies.sweeps.record import Outcome
from gpusolve.studies.sweeps.results import Results

METHODS = ["ga", "de", "pso"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A sweep whose runs have `objective(generation, algorithm)`."""

    def make(generate, objective, depot_cost=0.0, draws=False, **fields):
        if not draws:
            skip_drawing(monkeypatch)
        experiment = read_experiment(
            {"generate": generate, "grid": {"algorithm": METHODS}} | fields
        )
        made = {instance.stem: instance.generation for instance in experiment.instances}
        store = store_results(
            experiment, tmp_path, lambda stem, run, _: objective(made[stem], run["algorithm"])
        )
        for run, record in Results(experiment, store).finished():
            asked = run.instance.generation
            numbers = {"customers": asked.customers, "depots": asked.depots or 1}
            terms = {
                "travel": 3.0,
                "labour": 0.0,
                "depots": depot_cost,
                "cost": record.objective or 0.0,
            }
            record = replace(record, properties=numbers, terms=terms, population=asked.customers)
            store.add(run.key, Outcome(record, '{"routes": []}'))
        return tmp_path

    return make


def sizes(*customers, **more):
    return {"family": "cvrp", "customers": customers, **more}


@pytest.mark.slow
def test_friedmans_test_matches_one_worked_by_hand(folder):
    table = {1: [1, 2, 3], 2: [1, 3, 2], 3: [5, 5, 9], 4: [7, 8, None], 5: [None] * 3}
    made = report(folder(sizes(*table), lambda g, name: table[g.customers][METHODS.index(name)]))
    assert [row["mean_rank"] for row in made.tables["ranks"]] == [4.5 / 4, 8.5 / 4, 11 / 4]
    # Rank sums lie 3.5, 0.5 and 3 from their mean, and the ranks' squares sum to 55.5.
    statistic = 2 * (3.5**2 + 0.5**2 + 3**2) / (55.5 - 48)
    (row,) = made.tables["friedman"]
    assert list(row.values()) == approx([3, 4, statistic, 2, exp(-statistic / 2), "unclear"])


@pytest.mark.filterwarnings("error")
def test_settings_that_always_tie_do_not_differ(folder):
    made = report(folder(sizes(1, 2), lambda _, name: 0.3 if name == "ga" else 0.1 + 0.2))
    (row,) = made.tables["friedman"]
    assert (row["p"], row["result"]) == (1, "needs 3 instances")


@pytest.mark.parametrize(
    "differences", [[3, -1, 4, 15, 9, -2, 6, 5], [-1, -1, 2, -3], range(-20, 9)]
)
def test_one_sided_tests_match_scipy(differences):
    values = {0: dict(enumerate(differences)), 1: dict.fromkeys(range(99), 0)}
    nonzero = [d for d in differences if d]
    for test, side in zip(
        compare(values, [(0, 1), (1, 0)], True), ("less", "greater"), strict=True
    ):
        assert test.t_p == approx(ttest_1samp(differences, 0, alternative=side).pvalue)
        assert test.w_p == approx(wilcoxon(nonzero, alternative=side).pvalue)


@pytest.mark.parametrize("one_sided", [False, True])
@pytest.mark.parametrize("tests", [1, 3, 10])
def test_the_pairs_needed_are_the_fewest_with_which_a_clean_win_counts(tests, one_sided):
    def is_significant(pairs):
        values = {0: dict.fromkeys(range(pairs), 0), 1: {n: 9 + n / 99 for n in range(pairs)}}
        return compare(values, [(0, 1)] * tests, one_sided)[0].is_significant

    needed = pairs_needed(tests, one_sided)
    assert (is_significant(needed - 1), is_significant(needed)) == (False, True)


def test_a_profile_never_credits_an_unsolved_instance():
    blocks = [{0: 10, 1: 15}, {0: 8, 1: inf}, {0: 0, 1: 0}, {0: 0, 1: 2}]
    assert performance_ratios(blocks, 0) == [1, 1, 1, 1]
    assert performance_ratios(blocks, 1) == [1.5, inf, 1, inf]


@pytest.mark.slow
def test_a_property_is_plotted_over_instances_that_differ_in_nothing_else(folder):
    one_at_a_time = [sizes(5, 6, 7, depots=2, seed=[1, 2]), sizes(6, depots=[3, 4])]
    made = report(
        folder(one_at_a_time, lambda g, _: 100 * g.customers + 10 * g.depots + g.seed, draws=True)
    )

    def points(axis):
        rows = [row for row in made.tables[f"by-{axis}"] if row["setting"] == "algorithm=de"]
        return {row[axis]: row["objective"] for row in rows}

    assert points("customers") == {5: 521.5, 6: 621.5, 7: 721.5}
    assert points("depots") == {2: 621.5, 3: 631, 4: 641}
    assert "Depots" in ElementTree.parse(made.figures["against-depots"]).getroot().itertext()
    assert made.tables["settings"][0]["population"] == "5 to 7"
    assert list(made.tables["terms"][0].values())[2:] == [521, 3, 521]


def test_numbers_that_vary_together_are_plotted_only_if_asked_for(folder):
    out = folder([sizes(5, depots=1), sizes(6, depots=2)], lambda g, _: g.customers)
    assert not report(out).tables.keys() & {"by-customers", "by-depots"}
    made = report(out, against="depots")
    assert [row["objective"] for row in made.tables["by-depots"][:2]] == [5, 6]
    assert "differ in other numbers too" in made.path.read_text()


def test_a_point_is_not_a_mean_over_only_the_instances_that_were_solved(folder):
    def objective(made, name):
        return None if (name, made.customers, made.seed) == ("ga", 6, 2) else made.seed

    rows = report(folder(sizes(5, 6, seed=[1, 2]), objective)).tables["by-customers"]
    assert [row["objective"] for row in rows] == [1.5, None, 1.5, 1.5, 1.5, 1.5]


def test_a_term_does_not_hide_the_property_of_its_name(folder):
    out = folder(sizes(5, depots=[1, 2]), lambda g, _: 9, depot_cost=70.0)
    rows = report(out, measures=["depots"]).tables["by-depots"]
    assert [(row["depots"], row["term_depots"]) for row in rows[:2]] == [(1, 70), (2, 70)]


@pytest.mark.parametrize(("rows", "is_idle"), [(1, True), (2048, False)])
def test_whether_a_parameter_acted_follows_the_runs_and_not_this_machine(
    folder, monkeypatch, rows, is_idle
):
    monkeypatch.setattr(Options, "refuse_idle_parameters", lambda _: None)  # As up to 0.2.0.
    grid = {"algorithm": ["pso"], "set.culled_share": [0.25]}
    made = report(folder(sizes(rows), lambda *_: 9, grid=grid))
    assert any("culled_share had no effect" in each for each in made.cautions) == is_idle


@pytest.mark.slow
def test_copies_of_a_file_make_one_pair(tmp_path):
    files = [
        str(write_instance(tmp_path / copy / f"{n}.json", customers=n))
        for copy in "ab"
        for n in (2, 3, 4)
    ]
    experiment = read_experiment({"instances": files, "grid": {"algorithm": METHODS}})
    out = tmp_path / "out"
    store_results(experiment, out, lambda n, run, _: int(n) + METHODS.index(run["algorithm"]))
    tables = report(out).tables
    assert tables["tests-by-instance"][0]["pairs"] == tables["friedman"][0]["instances"] == 3


@pytest.mark.slow
def test_the_command_chooses_what_is_plotted(cli, folder):
    out = folder(sizes(5, 6, depots=[1, 2]), lambda g, _: g.customers)
    assert "against-depots" in report(out).figures
    assert cli("report", out, "--against", "customers", "--measure", "travel").exit_code == 0
    assert {path.name for path in out.glob("report-files/against-*")} == {
        "against-customers.svg",
        "against-customers.pdf",
    }
    assert read_csv(out / "report-files" / "by-customers.csv")[0] == {
        "setting": "algorithm=ga, depots=1",
        **{"customers": "5", "instances": "1", "travel": "3.0"},
    }


@pytest.mark.slow
def test_a_run_that_beats_the_best_known_is_flagged_but_not_for_its_rounding(folder, tmp_path):
    (tmp_path / "best.csv").write_text("instance,value\ncvrp-n1-s1,576.87\ncvrp-n2-s1,5")
    table = {1: [576.866, 576.86, 600], 2: [5, 5 - 1e-12, 4.9]}
    out = folder(sizes(1, 2), lambda g, name: table[g.customers][METHODS.index(name)])
    made = report(out, best_known=tmp_path / "best.csv")
    assert [row["objective"] for row in made.tables["below-best-known"]] == [576.86, 4.9]
    assert "beats the best-known value of cvrp-n1-s1, cvrp-n2-s1" in made.cautions[0]
    assert "below-best-known" not in report(out).tables


def test_a_released_folder_shows_the_terms_and_sizes_in_its_plans(tmp_path):
    released = Path(__file__).parents[1] / "released" / "a75d36e" / "sweep"
    made = report(shutil.copytree(released, tmp_path / "sweep"), tmp_path / "page.html")
    assert [row["algorithm"] for row in made.tables["settings"]] == ["ga", "de"]
    assert "elite_bias" not in made.tables["settings"][0]["parameters"]  # idle with improvement
    assert "crossover_interval=10" in made.tables["settings"][0]["parameters"]
    assert all(int(row["population"]) > 0 for row in made.tables["settings"])
    assert [row["travel"] for row in made.tables["terms"]] == [
        row["mean"] for row in made.tables["instances"]
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"folder": None}, "folder: must be a file's name"),
        ({"output": "page.pdf"}, "end its name with .html"),
        ({"best_known": {"a": 1}}, "best_known: must be a file's name"),
        ({"against": "costumers"}, "did you mean 'customers'"),
        ({"against": ["depots"]}, "do not differ in depots"),
        ({"convergence": "hours"}, "must be 'steps' or 'seconds'"),
        ({"convergence": "steps"}, "no run counted any steps"),
        ({"claims": "ga beats de"}, 'write "A < B"'),
        ({"claims": "ga < dee"}, "no setting called 'dee'"),
        ({"others": 3}, "others: must be a file's name"),
        ({"against": 3}, "against: must be"),
        ({"measures": "gap"}, "no run has a value for gap"),
        ({"measures": ["travle"]}, "did you mean 'travel'"),
    ],
)
def test_a_wrong_argument_is_refused_before_anything_is_written(folder, arguments, message):
    out = folder(sizes(1, 2), lambda *_: 1)
    with pytest.raises(InputError, match=message):
        report(**{"folder": out} | arguments)
    assert not list(out.glob("report*"))
