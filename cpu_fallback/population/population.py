"""What every algorithm does to a population: start it, rank it, replace rows, keep the best."""

import numpy as np

from gpusolve.problem.arithmetic import COST, Ints, beats, ranking_keys
from gpusolve.problem.randomness import Random, Streams
from gpusolve.problem.state import RunState
from gpusolve.problem.tally import Tally, count_tries


def initialise(
    rows: slice, keys: Ints, guide: Ints, guided: int, dimension: int, seed: int
) -> None:
    keys[rows] = Streams.of_rows(seed, rows).genes(dimension)
    keys[rows.start : min(rows.stop, guided)] = guide


def rank_rows(
    rows: slice, scores: Ints, ranking: Ints, population: int, weight: int, tribes: int
) -> None:
    order = np.arange(population)
    for tribe in range(tribes):
        members = order[tribe::tribes]
        members[:] = members[np.lexsort(ranking_keys(scores[members], weight)[::-1])]
    ranks = np.flatnonzero((rows.start <= order) & (order < rows.stop))
    ranking[ranks] = order[ranks]


def replace(
    rows: slice,
    keys: Ints,
    scores: Ints,
    trials: Ints,
    trial_scores: Ints,
    tally: Ints,
    dimension: int,
    tolerance: int,
    strict: int,
    weight: int,
    seed: int,
) -> None:
    def prefers(first: Ints, second: Ints) -> Ints:
        (a, minor_a), (b, minor_b) = ranking_keys(first, weight), ranking_keys(second, weight)
        return np.asarray((a < b) | (a == b) & (minor_a < minor_b))

    own, trial = scores[rows].copy(), trial_scores[rows]
    count_tries(tally, Tally.TRIALS, len(own), prefers(trial, own).sum())
    own[:, COST] += (tolerance >> 16) * (Random(seed).at(np.arange(rows.start, rows.stop)) >> 16)
    wins = prefers(trial, own) if strict else ~prefers(own, trial)
    keys[rows][wins] = trials[rows][wins]
    scores[rows][wins] = trial_scores[rows][wins]


def cull(
    ranks: slice, keys: Ints, scores: Ints, ranking: Ints, survivors: int, dimension: int
) -> None:
    culled = np.arange(max(ranks.start, survivors), ranks.stop)
    losers, winners = ranking[culled], ranking[culled % survivors]
    keys[losers], scores[losers] = keys[winners], scores[winners]


def copy_rows(rows: slice, keys: Ints, sources: Ints, dimension: int) -> None:
    keys[rows] = sources[rows]


def keep_best(
    rows: slice,
    keys: Ints,
    scores: Ints,
    champion: Ints,
    champion_score: Ints,
    population: int,
    dimension: int,
    words: Ints,
    evaluations: int,
    steps: int,
) -> None:
    state = RunState.from_buffer(words.data)
    state.evaluations += evaluations
    state.steps += steps
    best = np.lexsort(ranking_keys(scores[:population], 0)[::-1])[0]
    if beats(scores[best], champion_score):
        champion[:], champion_score[:] = keys[best], scores[best]
