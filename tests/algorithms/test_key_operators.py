"""The presets' operators on keys and strings, on examples worked from the papers."""

from collections import Counter

import numpy as np
import pytest

from gpusolve.algorithms.base import chance, fixed_point
from gpusolve.backends import open_backend
from gpusolve.cpu_fallback.papers.chromosomes import Genome
from gpusolve.problem.moves import (
    StringOperator,
)
from gpusolve.problem.tally import TALLY_SIZE
from gpusolve.search import programs

FIGURE = "65*734*12"  # the skills paper's own example of a chromosome


@pytest.fixture(scope="module", params=["numpy", "cpu"])
def backend(request):
    return open_backend(request.param, threads=1)


def breed(backend, operator, *parents, teams=None, rows=200):
    """Count the children of strings such as "12*3". `teams` has one key for each parent."""
    vehicles = parents[0].count("*") + 1
    visits = len(parents[0]) - vehicles + 1
    dimension = visits * (2 if teams else 1)
    genome = Genome(visits, vehicles, dimension, dimension)
    keys = np.zeros((len(parents), dimension), np.uint32)
    for row, parent in enumerate(parents):
        genome.write([0 if s == "*" else genome.separators + int(s) - 1 for s in parent], keys[row])
        keys[row, visits:] = teams[row] if teams else 0
    children = backend.zeros((rows, dimension), np.uint32)
    ranked = backend.upload(keys), backend.upload(np.arange(len(parents), dtype=np.int32))
    sizes = StringOperator[operator.upper()], len(parents), visits, vehicles, dimension, dimension
    backend.load(programs.OPERATORS).launch(
        "vary_strings", rows, 1000, *ranked, children, *sizes, 1
    )

    def spell(child):
        order = [symbol - genome.separators for symbol in genome.read(child)]
        text = "".join("*" if visit < 0 else str(visit + 1) for visit in order)
        return (text, "".join(str(child[visits + v]) for v in order if v >= 0)) if teams else text

    return Counter(map(spell, backend.download(children)))


def test_crossover_takes_separators_from_one_parent_order_from_the_other_and_teams_in_turn(backend):
    assert set(breed(backend, "cross_separators", FIGURE, "3*1247*56", teams=[1, 2])) == {
        ("31*247*56", "1212121"),
        ("6*5734*12", "2121212"),
        (FIGURE, "1111111"),  # of a parent with itself
        ("3*1247*56", "2222222"),
    }


def test_mutation_reverses_part_of_one_route(backend):
    assert set(breed(backend, "reverse_part", FIGURE)) == {
        "56*734*12",
        "65*374*12",
        "65*743*12",
        "65*437*12",
        "65*734*21",
    }
    assert set(breed(backend, "reverse_part", "1*2*")) == {"1*2*"}


def test_multi_point_crossover_reorders_every_second_piece(backend):
    children = breed(backend, "cross_points", "123456", "654321", rows=1000)
    assert "125436" in children  # 12|345|6
    assert "163452" in children  # 1|2|345|6
    assert "213465" not in children  # the two pieces are ordered together, not each by itself
    assert "321654" not in children


def test_swap_mutation_exchanges_two_symbols(backend):
    children = breed(backend, "swap_symbols", "12*3")
    assert set(children) == {"21*3", "*213", "32*1", "1*23", "13*2", "123*"}


def test_the_better_of_two_is_a_parent_three_times_in_four(backend):
    children = breed(backend, "reverse_part", "1*2", "2*1", rows=2000)
    assert children["1*2"] / 2000 == pytest.approx(0.75, abs=0.03)


def test_the_best_distinct_rows_survive():
    backend = open_backend("numpy")
    operators, common = backend.load(programs.OPERATORS), backend.load(programs.POPULATION)
    scores = np.array([[7, 0, 0], [5, 0, 0], [5, 0, 0], [1, 9, 0], [6, 0, 0]])
    demoted, ranking = np.zeros_like(scores), np.zeros(5, np.int32)
    keys, kept = np.arange(5, dtype=np.uint32)[:, None], np.zeros((4, 1), np.uint32)
    operators.launch("demote_repeats", 5, scores, demoted)
    common.launch("rank_rows", 5, demoted, ranking, 5, 0, 1)
    operators.launch("gather", 4, keys, scores, ranking, kept, demoted, 1)
    assert kept.ravel().tolist() == [1, 4, 0, 3]


def test_a_particle_keeps_its_inertia_is_drawn_to_the_bests_and_is_clamped():
    common, rows = open_backend("numpy").load(programs.POPULATION), 2000

    def velocities(top_speed):
        positions = np.full((rows, 1), 10**6, np.uint32)
        speeds, bests = np.full((rows, 1), 10_000, np.int32), positions + 1000
        bests[0] += 3000
        forces = map(fixed_point, (0.729, 1.49, 1.49))
        swarm = positions, speeds, bests, np.zeros(1, np.int32)
        common.launch("fly", rows, *swarm, *forces, top_speed, 1, 1)
        assert (positions == 10**6 + speeds).all()
        return speeds[1:]

    assert velocities(10**6).mean() == pytest.approx(7290 + 1.49 * (1000 + 4000) / 2, rel=0.01)
    assert velocities(9000).max() == 9000


@pytest.mark.parametrize(
    ("to_best", "donors"),
    [(0, {0, 1000, 4000, 7000, 9000}), (1, {1250, 2250, 3250, 5250, 6250, 7250})],
)
def test_differential_mutation_and_binomial_crossover(to_best, donors):
    """Row 0 is 500 and the best is 8000; the others are 2000 and 4000. The scale is a half."""
    keys = np.repeat(np.array([[500], [2000], [4000], [8000]], np.uint32), 100, axis=1)
    keys += 10_000
    common, trials = open_backend("numpy").load(programs.POPULATION), np.zeros_like(keys)
    genes = Counter()
    for seed in range(60):
        mixing = to_best, fixed_point(0.5), chance(0.6)
        common.launch("differ", 1, keys, np.array([3], np.int32), trials, 4, *mixing, 100, seed)
        genes.update((trials[0].astype(int) - 10_000).tolist())
    assert genes.pop(500) / 6000 == pytest.approx(0.4, abs=0.03)
    assert set(genes) == donors


@pytest.mark.parametrize(("strict", "kept"), [(0, [1, 1, 0]), (1, [1, 0, 0])])
def test_a_strict_selection_keeps_the_parent_on_a_tie(backend, strict, kept):
    keys, trials = (backend.upload(np.full((3, 1), key, np.uint32)) for key in (0, 1))
    scores = backend.upload(np.array([[5, 0, 0]] * 3))
    trial_scores = backend.upload(np.array([[4, 0, 0], [5, 0, 0], [6, 0, 0]]))
    rows = keys, scores, trials, trial_scores, backend.zeros(TALLY_SIZE, np.int64)
    backend.load(programs.POPULATION).launch("replace", 3, *rows, 1, 0, strict, 0, 1)
    assert backend.download(keys).ravel().tolist() == kept
