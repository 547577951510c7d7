"""Visit patterns over several days. A set of days is a bit mask."""

from functools import reduce
from operator import or_

import numpy as np

from gpusolve.problem.arithmetic import Fields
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
