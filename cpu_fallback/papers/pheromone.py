"""A visit's levels of pheromone: for starting a route, then for the arcs to its neighbours."""

import numpy as np

from gpusolve.problem.arithmetic import COST, Ints


def aim_pheromone(rows: slice, score: Ints, first_cost: Ints, target: Ints, visits: int) -> None:
    cost = max(1, int(score.flat[COST]))
    first_cost[0] = first_cost[0] or cost
    target[0] = visits * float(first_cost[0]) / cost


def lay_pheromone(
    rows: slice,
    pheromone: Ints,
    trails: Ints,
    trail_count: int,
    visits: int,
    width: int,
    rate: float,
    target: Ints,
) -> None:
    levels = pheromone[rows]
    for trail in trails[:trail_count, rows]:
        used = (trail[:, None] >> np.arange(width) & 1).astype(bool)
        levels[used] = (1 - rate) * levels[used] + rate * target[0]
