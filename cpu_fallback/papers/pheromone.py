"""A visit's levels of pheromone: for starting a route, then for the arcs to its neighbours."""

import numpy as np

from gpusolve.problem.arithmetic import Ints


def lay_pheromone(
    rows: slice,
    pheromone: Ints,
    trails: Ints,
    trail_count: int,
    visits: int,
    width: int,
    rate: float,
    target: float,
) -> None:
    levels = pheromone[rows]
    for trail in trails[:trail_count, rows]:
        used = (trail[:, None] >> np.arange(width) & 1).astype(bool)
        levels[used] = (1 - rate) * levels[used] + rate * target
