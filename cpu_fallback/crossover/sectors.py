"""A few children divide a stock's routes among them."""

import numpy as np

from gpusolve.cpu_fallback.crossover.graft import slots_of_genes
from gpusolve.problem.arithmetic import Ints, part_of
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables


def divide(
    rows: slice,
    p: Tables,
    stock_keys: Ints,
    children: Ints,
    territories: Ints,
    stocks: int,
    parts: int,
    seed: int,
) -> None:
    children[rows] = stock_keys[np.arange(rows.start, rows.stop) % stocks]
    for row in range(rows.start, rows.stop):
        turn = Random(seed).fork(row % stocks).below(p.visits)
        slots = part_of(children[row, : p.visits], p.vehicles)
        used, farthest = np.unique(slots[np.argsort(p.remoteness_rank)], return_index=True)
        sectors = (p.slot_bit + turn) % parts
        sectors[used] = (p.bearing[farthest] + turn) % p.visits * parts // p.visits
        territories[row] = sectors == row // stocks % parts


def reunite(
    rows: slice,
    p: Tables,
    stock_keys: Ints,
    children: Ints,
    territories: Ints,
    stocks: int,
    parts: int,
) -> None:
    for row in range(rows.start, rows.stop):
        visit_slots = part_of(stock_keys[row, : p.visits], p.vehicles)
        slots = slots_of_genes(p, visit_slots)
        for child in range(row, stocks * parts, stocks):
            np.copyto(stock_keys[row], children[child], where=territories[child, slots] != 0)
