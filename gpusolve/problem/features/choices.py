"""Who is served, and on which days. One key chooses among a customer's patterns and, if it may be
left out, none. A group's first member holds the key for the patterns of all its members."""

import numpy as np

from gpusolve.model.quantities import Matrix
from gpusolve.problem.arithmetic import Fields, Ints, key_of, part_of, ranks_within
from gpusolve.problem.batch import Batch
from gpusolve.problem.layout import Layout
from gpusolve.problem.tables import Tables
from gpusolve.problem.units import Units


def tables(layout: Layout, units: Units) -> Fields:
    own = np.arange(len(layout.customers))
    counts = np.array([len(patterns) for patterns in layout.patterns])
    may_skip = np.isfinite(layout.skip_costs)
    chooser, next_member, first_choice = own.copy(), own.copy(), np.zeros_like(own)
    choices = counts + may_skip[layout.leads[own]]
    for members in layout.groups:
        chooser[members], next_member[members] = members[0], np.roll(members, -1)
        first_choice[members] = np.cumsum(counts[members]) - counts[members]
        choices[members] = counts[members].sum()
    prizes = units.money.ticks(layout.prizes)
    numbers = {
        "chooser": chooser,
        "choices": choices,
        "first_choice": first_choice,
        "next_member": next_member,
    }
    return {name: values.astype(np.int32) for name, values in numbers.items()} | {
        "may_skip": may_skip.astype(np.uint8),
        "prize": prizes,
        "all_prizes": prizes.sum(),
    }


def lower_least_prices(layout: Layout, prices: Matrix) -> None:
    """Serving wins a prize, a skip costs nothing more, and any member may stand for a group."""
    optional = np.flatnonzero(np.isfinite(layout.skip_costs))
    prizes = layout.instance.objective.cost * layout.prizes
    prices[optional] = np.minimum(prices - prizes, 0)[optional]
    for members in layout.groups:
        prices[members] = prices[members].min()


def _choices(p: Tables) -> tuple[Ints, Ints, Ints]:
    """Per customer: who holds its key, that key's number of choices, and its own first one."""
    if p.has("HAS_CHOICES"):
        return p.chooser, p.choices, p.first_choice
    return np.arange(p.customers), np.diff(p.pattern_start), np.zeros(p.customers, np.int64)


def decode_days(p: Tables, keys: Ints) -> Ints:
    """Per row, each visit's day: the k-th of its pattern for the k-th visit, else `p.days`."""
    chooser, choices, first_choice = _choices(p)
    patterns = part_of(keys[:, p.pattern_keys + chooser], choices) - first_choice
    is_served = (patterns >= 0) & (patterns < np.diff(p.pattern_start))
    masks = (p.pattern_days[p.pattern_start[:-1] + patterns * is_served] * is_served)[:, p.customer]
    nth = np.concatenate(
        [np.zeros(p.customers, np.int64), 1 + ranks_within(np.diff(p.later_visits))]
    )
    return np.asarray(sum(np.bitwise_count(masks & (2 << day) - 1) <= nth for day in range(p.days)))


def encode_patterns(p: Tables, plan: Batch) -> Ints:
    """Each customer's pattern key, from the days on which the plan visits it."""
    chooser, choices, first_choice = _choices(p)
    visited = np.zeros(p.customers, np.int64)
    np.add.at(visited, p.customer[plan.visits], 1 << p.slot_day[plan.route_of_stop])
    counts, served = np.diff(p.pattern_start), visited > 0
    patterns = ranks_within(counts)[p.pattern_days == np.repeat(visited, counts)]
    keys = key_of(choices - 1, choices) * (chooser == np.arange(p.customers))
    keys[chooser[served]] = key_of(first_choice[served] + patterns, choices[served])
    return np.asarray(keys)
