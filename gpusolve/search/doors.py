"""Brings together the orders that a route delivers at one address, where that costs nothing."""

import numpy as np

from gpusolve.problem.arithmetic import COST, VIOLATION, Ints
from gpusolve.problem.keys import decode, encode
from gpusolve.problem.pinning import plan_keeps_pins
from gpusolve.problem.places import distance
from gpusolve.problem.tables import Tables
from gpusolve.search.engine import Engine

_MOST_TRIES, _MOST_VISITS_SCORED = 400, 1_000_000
_ROUNDING_TICKS = 16


def gather_doors(engine: Engine, keys: Ints) -> Ints:
    """The keys of a plan that is no worse. A search cannot tell the two apart, but a driver can."""
    p, backend = engine.problem.tables, engine.backend
    doors = _doors(p, engine.problem.layout.neighbours)
    if len(np.unique(doors)) == len(doors):
        return keys
    door_of_visit, scores = doors[p.customer], engine.new_scores(1)

    def score_of(row: Ints) -> Ints:
        engine.evaluate(1, backend.upload(row[None]), scores)
        return np.array(backend.download(scores)[0])

    score, tried = score_of(keys), set[int]()
    for _ in range(min(_MOST_TRIES, _MOST_VISITS_SCORED // p.visits)):
        if (trial := _gathering(p, door_of_visit, keys, tried)) is None:
            break
        if not plan_keeps_pins(p, decode(p, trial[None])):
            continue
        change = score_of(trial) - score
        if change[VIOLATION] <= 0 and change[COST] <= _ROUNDING_TICKS:
            keys, score = trial, score + change
    return keys


def _doors(p: Tables, neighbours: Ints) -> Ints:
    """For each customer, the first one that is no distance away, there or back."""
    doors = np.arange(p.customers)
    shared = neighbours[(distance(p, doors[:, None], neighbours[:, 1:2]) == 0).any(axis=1)]
    own = shared[:, :1].astype(np.int64)
    same = (distance(p, own, shared) == 0) & (distance(p, shared, own) == 0)
    doors[own[:, 0]] = np.where(same, shared, own).min(axis=1, initial=p.customers)
    while not np.array_equal(doors, doors[doors]):
        doors = doors[doors]
    return np.asarray(doors)


def _gathering(p: Tables, door_of_visit: Ints, keys: Ints, tried: set[int]) -> Ints | None:
    """A plan in which a route makes all its calls at a door at the time of one of them. That one is
    not among those `tried`, and joins them."""
    batch = decode(p, keys[None])
    calls = batch.route_of_stop * p.customers + door_of_visit[batch.visits]
    arrivals = np.flatnonzero(np.diff(calls, prepend=-1))
    _, which, counts = np.unique(calls[arrivals], return_inverse=True, return_counts=True)
    for arrival in arrivals[counts[which] > 1]:
        if (visit := int(batch.visits[arrival])) not in tried:
            tried.add(visit)
            turns = np.where(calls == calls[arrival], arrival, np.arange(len(calls)))
            order = np.argsort(turns, kind="stable")
            batch.visits, batch.options = batch.visits[order], batch.options[order]
            return encode(p, batch)
    return None
