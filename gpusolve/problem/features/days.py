"""Visit patterns over several days. A set of days is a bit mask."""

from functools import reduce
from operator import or_

import numpy as np

from gpusolve.problem.arithmetic import Fields, Ints, key_of, part_of, ranks_within
from gpusolve.problem.batch import Batch
from gpusolve.problem.layout import Layout
from gpusolve.problem.tables import Tables


def tables(layout: Layout) -> Fields:
    patterns = layout.patterns
    # A customer whose patterns are single days moves between them as it does between routes.
    free = [sum(masks) if all(m.bit_count() == 1 for m in masks) else 0 for masks in patterns]
    return {
        "pattern_start": np.cumsum([0, *map(len, patterns)]).astype(np.int32),
        "pattern_days": np.array([mask for masks in patterns for mask in masks], np.uint32),
        "possible_days": np.array([reduce(or_, masks) for masks in patterns], np.uint32),
        "free_days": np.array(free, np.uint32)[layout.customer_of_visit],
    }


def patterns_of(p: Tables, customer: int) -> list[int]:
    masks: list[int] = p.pattern_days[
        p.pattern_start[customer] : p.pattern_start[customer + 1]
    ].tolist()
    return masks


def single_days(pattern: int) -> list[int]:
    return [1 << day for day in range(pattern.bit_length()) if pattern >> day & 1]


def decode_days(p: Tables, keys: Ints) -> Ints:
    """Per row, each visit's day: the k-th of its pattern for the k-th visit, else `p.days`."""
    chosen = part_of(
        keys[:, p.pattern_keys : p.pattern_keys + p.customers], np.diff(p.pattern_start)
    )
    masks = p.pattern_days[p.pattern_start[:-1] + chosen][:, p.customer]
    nth = np.concatenate(
        [np.zeros(p.customers, np.int64), 1 + ranks_within(np.diff(p.later_visits))]
    )
    return np.asarray(sum(np.bitwise_count(masks & (2 << day) - 1) <= nth for day in range(p.days)))


def encode_patterns(p: Tables, plan: Batch) -> Ints:
    """Each customer's pattern key, from the days on which the plan visits it."""
    visited = np.zeros(p.customers, np.int64)
    np.add.at(visited, p.customer[plan.visits], 1 << p.slot_day[plan.route_of_stop])
    counts = np.diff(p.pattern_start)
    return key_of(ranks_within(counts)[p.pattern_days == np.repeat(visited, counts)], counts)
