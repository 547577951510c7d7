"""Crossover that inherits whole groups of routes."""

import numpy as np

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.route.pricing import survey
from gpusolve.problem.arithmetic import Ints, energy
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables
from gpusolve.problem.tally import Tally, count_tries


def graft(
    rows: slice,
    p: Tables,
    parents: Ints,
    order: Ints,
    mates: Ints,
    ranking: Ints,
    children: Ints,
    tally: Ints,
    choices: int,
    tribes: int,
    cheaper: int,
    dearer: int,
    weight: int,
    seed: int,
) -> None:
    for row in range(rows.start, rows.stop):
        random, parent_keys = Random(seed).fork(row), parents[order[row]]
        chosen = ranking[row % tribes :: tribes][random.below(choices)] if choices else row
        mate_keys = np.atleast_2d(mates)[chosen]
        if np.array_equal(parent_keys, mate_keys) or cheaper + dearer == 0:
            children[row] = parent_keys
            continue
        parent, mate = RowPlan.of(p, parent_keys), RowPlan.of(p, mate_keys)
        anchors = _anchors(parent, mate)
        groups, changes = _groups(anchors, parent, mate), np.zeros((p.slots, 3), np.int64)
        np.add.at(changes, groups, survey(mate)[1].scores - survey(parent)[1].scores)
        chances = np.where(energy(changes, weight) <= 0, cheaper, dearer)
        takes = random.at(np.arange(p.slots)) < chances
        genes = takes[groups[slots_of_genes(p, anchors)]]
        children[row] = np.where(genes, mate_keys, parent_keys)
        taken, left = (energy(changes[some].sum(axis=0), weight) for some in (takes, ~takes))
        count_tries(tally, Tally.GRAFTS, 1, taken < 0 < left)


def slots_of_genes(p: Tables, slot_of: Ints) -> Ints:
    """The slot that each key belongs to. A customer's visits go together."""
    per_slot = np.arange(p.dimension - p.depot_keys) % p.slots
    return np.concatenate([np.resize(slot_of[p.customer], p.depot_keys), per_slot])


def _anchors(parent: RowPlan, mate: RowPlan) -> Ints:
    """Per customer, a slot of the visits that its key chooses, or else the last of all."""
    p = parent.p
    if not p.has("HAS_CHOICES"):
        return parent.slot_of
    anchors = np.full(p.customers, p.slots - 1)
    for plan in (parent, mate):
        routed = plan.slot_of != UNROUTED
        np.minimum.at(anchors, p.chooser[p.customer[routed]], plan.slot_of[routed])
    return np.asarray(anchors[p.chooser])


def _groups(anchors: Ints, parent: RowPlan, mate: RowPlan) -> Ints:
    """For each slot, the lowest one that customers link it to in either plan."""
    home, groups = anchors[parent.p.customer], np.arange(parent.p.slots)
    for plan in (parent, mate):
        for a, b in set(zip(home.tolist(), plan.slot_of.tolist(), strict=True)):
            if b != UNROUTED:
                groups[groups == max(groups[a], groups[b])] = min(groups[a], groups[b])
    return groups
