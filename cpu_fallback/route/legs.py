"""The legs that a batch's routes drive, end to end."""

from dataclasses import dataclass

import numpy as np

from gpusolve.cpu_fallback.features.base import rules
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.batch import Batch
from gpusolve.problem.options import NO_DEPOT, reload_places
from gpusolve.problem.places import leg_length
from gpusolve.problem.tables import Tables


@dataclass
class Legs:
    counts: Ints  # per route
    types: Ints  # per leg
    origins: Ints
    targets: Ints
    lengths: Ints
    to_stops: Ints  # per stop, the leg that reaches it
    to_reloads: Ints  # the legs that end at one


def lay_out_legs(p: Tables, batch: Batch) -> Legs:
    reloads = reload_places(p, batch)
    via_depot = reloads != NO_DEPOT
    for rule in rules(p):
        via_depot |= rule.detours(batch)
    closed = batch.sizes > 0
    if p.has("HAS_ENDS"):
        closed &= p.is_open[batch.types] == 0
    counts = batch.sizes + batch.total(via_depot) + closed
    earlier_ends: Ints = (np.cumsum(closed) - closed)[batch.route_of_stop]
    to_stops = np.arange(len(via_depot)) + np.cumsum(via_depot) + earlier_ends
    to_reloads, last_legs = to_stops[reloads != NO_DEPOT] - 1, np.cumsum(counts)[closed] - 1

    types, targets = np.repeat(batch.types, counts), np.repeat(batch.homes, counts)
    targets[to_stops], targets[to_reloads] = p.customer[batch.visits], reloads[reloads != NO_DEPOT]
    if p.has("HAS_DESTINATIONS"):
        targets[last_legs] = p.exit_place[targets[last_legs - 1] * p.exits + batch.exits[closed]]
    if p.has("HAS_ENDS"):
        own = p.type_end[types[last_legs]]
        targets[last_legs] = np.where(own < 0, targets[last_legs], own)
    origins, used = np.roll(targets, 1), counts > 0
    origins[(np.cumsum(counts) - counts)[used]] = batch.homes[used]
    lengths = leg_length(p, types, origins, targets)
    return Legs(counts, types, origins, targets, lengths, to_stops, to_reloads)
