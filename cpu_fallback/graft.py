"""Crossover that inherits whole groups of routes, each from the parent where it is cheaper."""

import numpy as np

from gpusolve.cpu_fallback.plan import UNROUTED, Plan
from gpusolve.cpu_fallback.pricing import survey
from gpusolve.problem.arithmetic import Ints, energy
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables


def graft(
    rows: slice,
    p: Tables,
    keys: Ints,
    ranking: Ints,
    children: Ints,
    elites: int,
    weight: int,
    seed: int,
) -> None:
    for row in range(rows.start, rows.stop):
        children[row] = scion = keys[ranking[row]]
        if row >= elites:
            elite = keys[ranking[Random(seed).fork(row).below(elites)]]
            children[row] = np.where(_gaining_genes(p, elite, scion, weight), scion, elite)


def _gaining_genes(p: Tables, elite_keys: Ints, scion_keys: Ints, weight: int) -> Ints:
    elite, scion = Plan.of(p, elite_keys), Plan.of(p, scion_keys)
    home = elite.slot_of[p.customer]  # a customer's visits go together
    groups = np.arange(p.slots)
    for parent in (elite, scion):
        for a, b in set(zip(home.tolist(), parent.slot_of.tolist(), strict=True)):
            if b != UNROUTED:
                groups[groups == groups[a]] = groups[b]
    changes = np.zeros((p.slots, 3), np.int64)
    np.add.at(changes, groups, survey(scion)[1].scores - survey(elite)[1].scores)
    slots = np.concatenate(
        [np.resize(home, p.depot_keys), np.arange(p.dimension - p.depot_keys) % p.slots]
    )
    return np.asarray(energy(changes, weight)[groups[slots]] < 0)
