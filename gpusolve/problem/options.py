"""A stop's option holds its team, and the depot at which the vehicle reloads before it."""

import numpy as np
from numpy.typing import ArrayLike

from gpusolve.problem.arithmetic import Ints, key_of, part_of, ranks_within
from gpusolve.problem.batch import Batch
from gpusolve.problem.tables import Tables

TEAM_BITS = 14
MOST_RELOAD_CHOICES = 1023
RELOAD_ODDS = 4  # of a random key
NO_DEPOT = -1


def option_of(teams: ArrayLike, reloads: ArrayLike) -> Ints:
    return np.asarray(np.asarray(teams) | np.asarray(reloads) << TEAM_BITS)


def team_in(options: ArrayLike) -> Ints:
    """Which of the customer's eligible teams."""
    return np.asarray(np.asarray(options) & (1 << TEAM_BITS) - 1)


def reload_in(options: ArrayLike) -> Ints:
    """Which of the type's depots, counted from 1."""
    return np.asarray(np.asarray(options) >> TEAM_BITS)


def decode_options(p: Tables, keys: Ints, rows: Ints, visits: Ints) -> Ints:
    options = np.zeros_like(visits)
    if p.has("HAS_TEAMS"):
        options = part_of(keys[rows, p.team_keys + visits], p.options[visits])
    if p.has("HAS_RELOADS"):
        parts = part_of(keys[rows, p.reload_keys + visits], RELOAD_ODDS * p.reload_choices)
        options = option_of(options, np.maximum(parts - _last_plain_part(p), 0))
    return options


def encode_options(p: Tables, keys: Ints, visits: Ints, options: Ints) -> None:
    if p.has("HAS_TEAMS"):
        keys[p.team_keys + visits] = key_of(team_in(options), p.options[visits])
    if p.has("HAS_RELOADS"):
        reloads = reload_in(options)
        own = key_of(_last_plain_part(p) + reloads, RELOAD_ODDS * p.reload_choices)
        keys[p.reload_keys + visits] = own * (reloads > 0)


def _last_plain_part(p: Tables) -> int:
    return int((RELOAD_ODDS - 1) * p.reload_choices - 1)


def reload_places(p: Tables, batch: Batch) -> Ints:
    """Per stop, where the vehicle reloads before it, or NO_DEPOT."""
    if not p.has("HAS_RELOADS"):
        return np.full(len(batch.visits), NO_DEPOT)
    choices = reload_in(batch.options) * (ranks_within(batch.sizes) > 0)
    places = p.reload_place[batch.types[batch.route_of_stop] * p.reload_choices + choices - 1]
    return np.where(choices > 0, places, NO_DEPOT)


def split_into_trips(p: Tables, batch: Batch) -> tuple[Batch, Ints]:
    """Each trip as a route from the depot that loads it, and the route that it is a part of."""
    places = reload_places(p, batch)
    firsts = np.flatnonzero((places != NO_DEPOT) | (ranks_within(batch.sizes) == 0))
    routes, sizes = batch.route_of_stop[firsts], np.diff(firsts, append=len(places))
    homes = np.where(places[firsts] == NO_DEPOT, batch.homes[routes], places[firsts])
    vehicles = batch.types[routes], homes, batch.exits[routes]
    return Batch(batch.visits, batch.options, sizes, *vehicles), routes
