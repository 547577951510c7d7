"""From keys to routes and back, for whole populations at once."""

import numpy as np

from gpusolve.problem.arithmetic import Ints, key_of, part_of, ranks_within
from gpusolve.problem.batch import Batch
from gpusolve.problem.features import choices, shipments
from gpusolve.problem.options import decode_options, encode_options
from gpusolve.problem.tables import Tables

KEY_RANGE = 2.0**32


def whole_keys(real_keys: Ints) -> Ints:
    """Keys in [0, 1) as 32-bit fixed point. NaN and keys outside the range count as its ends."""
    inside = np.clip(np.nan_to_num(real_keys), 0, 1)
    return np.asarray(np.minimum(inside * KEY_RANGE, KEY_RANGE - 1).astype(np.uint32))


def decode(p: Tables, keys: Ints) -> Batch:
    """Every slot of the first row's plan, then of the second's, and so on."""
    rows = len(keys)
    order_keys = keys[:, : p.visits].astype(np.int64)
    day = choices.decode_days(p, keys) if p.has("HAS_PATTERNS") else np.zeros_like(order_keys)
    if p.has("HAS_SHIPMENTS"):
        shipments.join_ends(p, day, order_keys)
    order = np.argsort(day << 32 | order_keys, axis=1, kind="stable")
    slots = np.take_along_axis(day * p.vehicles + part_of(order_keys, p.vehicles), order, axis=1)
    row, position = np.nonzero(slots < p.slots)
    visits = order[row, position]
    sizes = np.bincount(row * p.slots + slots[row, position], minlength=rows * p.slots)

    options = decode_options(p, keys, row, visits)
    homes = np.tile(p.type_home[p.slot_type], rows)
    if (homes < 0).any():
        chosen = part_of(keys[:, p.depot_keys : p.depot_keys + p.slots], p.depots).ravel()
        homes = np.where(homes < 0, p.customers + chosen, homes)
    exits = np.zeros_like(homes)
    if p.exits > 1:
        exits = part_of(keys[:, p.exit_keys : p.exit_keys + p.slots], p.exits).ravel()
    return Batch(visits, options, sizes, np.tile(p.slot_type, rows), homes, exits)


def route_sizes(p: Tables, keys: Ints) -> Ints:
    """The visits in each slot of one plan."""
    return decode(p, keys[None]).sizes


def encode(p: Tables, plan: Batch) -> Ints:
    """The keys of one plan. A key that decides nothing is zero."""
    keys = np.zeros(p.dimension, np.int64)
    slots = plan.route_of_stop
    first_key = -(-(slots % p.vehicles << 32) // p.vehicles)
    gap = (1 << 32) // p.vehicles // plan.sizes[slots]
    keys[plan.visits] = first_key + gap // 2 + gap * ranks_within(plan.sizes)
    encode_options(p, keys, plan.visits, plan.options)
    if p.has("HAS_PATTERNS"):
        keys[p.pattern_keys : p.pattern_keys + p.customers] = choices.encode_patterns(p, plan)
    used = np.flatnonzero(plan.sizes)
    free = used[p.type_home[plan.types[used]] < 0]
    keys[p.depot_keys + free] = key_of(plan.homes[free] - p.customers, p.depots)
    if p.exits > 1:
        keys[p.exit_keys + used] = key_of(plan.exits[used], p.exits)
    return keys.astype(np.uint32)
