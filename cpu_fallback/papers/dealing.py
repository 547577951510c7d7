"""Gives each visit to a vehicle only where the rules hold."""

import numpy as np

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.papers.appending import Builder
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables


def deal(p: Tables, keys: Ints, random: Random) -> None:
    """A visit that would break a rule gets another vehicle, and keeps its key's fraction."""
    plan, vehicles = RowPlan.of(p, keys), int(p.vehicles)
    slots, builder = plan.slot_of.tolist(), Builder(plan)
    fractions = keys[: p.visits].astype(np.int64) * vehicles % 2**32
    for visit in np.argsort(fractions, kind="stable").tolist():
        if (slot := slots[visit]) == UNROUTED:
            continue
        if builder.breach(slot, visit):
            first, lots = slot - slot % vehicles, random.fork(visit).at(np.arange(vehicles))
            offers = ((builder.breach(first + v, visit), lots[v], v) for v in range(vehicles))
            *_, vehicle = min(offers)
            slot, start = first + vehicle, vehicle << 32
            keys[visit] = max((start + int(fractions[visit])) // vehicles, -(-start // vehicles))
        builder.append(slot, visit)
