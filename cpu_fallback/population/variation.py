"""How GA, PSO and DE make new keys from old. Chances are out of 2^32, and coefficients of 2^16."""

import numpy as np

from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.randomness import Streams

LAST_KEY = (1 << 32) - 1


def breed(
    rows: slice,
    keys: Ints,
    ranking: Ints,
    children: Ints,
    population: int,
    elites: int,
    mutants: int,
    bias: int,
    mutation: int,
    dimension: int,
    seed: int,
) -> None:
    random = Streams.of_rows(seed, rows)
    inherit, mutate, fresh = (random.fork(branch).genes(dimension) for branch in range(3))
    elite = keys[ranking[random.below(elites)]]
    other = keys[ranking[np.minimum(elites + random.below(population - elites), population - 1)]]
    row = np.arange(rows.start, rows.stop)[:, None]
    offspring = np.where(inherit < bias, elite, other)
    offspring = np.where((row >= population - mutants) | (mutate < mutation), fresh, offspring)
    children[rows] = np.where(row < elites, keys[ranking[rows]], offspring)


def fly(
    rows: slice,
    positions: Ints,
    velocities: Ints,
    bests: Ints,
    ranking: Ints,
    inertia: int,
    cognitive: int,
    social: int,
    top_speed: int,
    dimension: int,
    seed: int,
) -> None:
    random = Streams.of_rows(seed, rows)
    position = positions[rows].astype(np.int64)
    velocity = inertia * velocities[rows].astype(np.int64) >> 16
    attractors = ((cognitive, bests[rows]), (social, bests[ranking[0]]))
    for branch, (strength, target) in enumerate(attractors):
        share = strength * (random.fork(branch).genes(dimension) >> 16) >> 16
        velocity += share * (target - position) >> 16
    velocity = np.clip(velocity, -top_speed, top_speed)
    moved = position + velocity
    below, above = moved < 0, moved > LAST_KEY
    positions[rows] = np.select([below, above], [-1 - moved, 2 * LAST_KEY + 1 - moved], moved)
    velocities[rows] = np.where(below | above, -velocity, velocity)


def differ(
    rows: slice,
    keys: Ints,
    ranking: Ints,
    trials: Ints,
    population: int,
    to_best: int,
    scale: int,
    crossover: int,
    dimension: int,
    seed: int,
) -> None:
    random = Streams.of_rows(seed, rows)
    crossed = random.fork(0).genes(dimension) < crossover
    offsets: list[Ints] = []
    for taken in range(3):
        offset = random.below(population - 1 - taken)
        for earlier in np.sort(offsets, axis=0):
            offset = offset + (offset >= earlier)
        offsets.append(offset)
    row = np.arange(rows.start, rows.stop)
    plus, minus, base = (keys[(row + 1 + k) % population].astype(np.int64) for k in offsets)
    own = keys[rows].astype(np.int64)
    if to_best:
        donor = own + (scale * (keys[ranking[0]] - own + plus - minus) >> 16)
    else:
        donor = base + (scale * (plus - minus) >> 16)
    crossed[np.arange(len(row)), random.below(dimension)] = True
    trials[rows] = np.where(crossed, donor & LAST_KEY, own)
