"""What every algorithm does to a population: start it, rank it, replace rows, keep the best."""

import numpy as np

from gpusolve.problem.arithmetic import Ints, beats, ranking_keys
from gpusolve.problem.randomness import Streams


def initialise(
    rows: slice, keys: Ints, guide: Ints, guided: int, dimension: int, seed: int
) -> None:
    keys[rows] = Streams.of_rows(seed, rows).genes(dimension)
    keys[rows.start : min(rows.stop, guided)] = guide


def rank_rows(rows: slice, scores: Ints, ranking: Ints, population: int, weight: int) -> None:
    order = np.lexsort(ranking_keys(scores[:population], weight)[::-1])
    ranks = np.flatnonzero((rows.start <= order) & (order < rows.stop))
    ranking[ranks] = order[ranks]


def replace(
    rows: slice,
    keys: Ints,
    scores: Ints,
    trials: Ints,
    trial_scores: Ints,
    dimension: int,
    weight: int,
) -> None:
    major, minor = ranking_keys(scores[rows], weight)
    trial_major, trial_minor = ranking_keys(trial_scores[rows], weight)
    wins = (trial_major < major) | (trial_major == major) & (trial_minor <= minor)
    keys[rows][wins] = trials[rows][wins]
    scores[rows][wins] = trial_scores[rows][wins]


def cull(
    rows: slice,
    keys: Ints,
    trials: Ints,
    ranking: Ints,
    survivors: int,
    span: int,
    dimension: int,
    seed: int,
) -> None:
    culled = slice(max(rows.start, survivors), max(rows.stop, survivors))
    winners = ranking[np.arange(culled.start, culled.stop) % survivors]
    offsets = np.arange(dimension) - Streams.of_rows(seed, culled).below(dimension)[:, None]
    varied = (offsets >= 0) & (offsets < span)
    keys[ranking[culled]] = np.where(varied, trials[winners], keys[winners])


def keep_best(
    rows: slice,
    keys: Ints,
    scores: Ints,
    champion: Ints,
    champion_score: Ints,
    population: int,
    dimension: int,
) -> None:
    best = np.lexsort(ranking_keys(scores[:population], 0)[::-1])[0]
    if beats(scores[best], champion_score):
        champion[:], champion_score[:] = keys[best], scores[best]


def collect_counts(rows: slice, counts: Ints, total: Ints, population: int) -> None:
    total[0] = counts[:population].sum()
    counts[:population] = 0
