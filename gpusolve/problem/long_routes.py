"""Whether routes are long enough to be reordered by exchanges of arcs, and the tables for that."""

import numpy as np

from gpusolve.problem.arithmetic import Fields, Ints
from gpusolve.problem.geography import nearest_by_matrix
from gpusolve.problem.layout import Layout

LONG_ROUTE = 48  # stops
_MOST_ROUTES = 8
_NEAR_PARTNERS = 6
_HIDING_SHARE = 0.7


def has_long_routes(layout: Layout) -> bool:
    """Where only a few routes are needed, and it is their length that their order decides."""
    instance, routes = layout.instance, layout.fewest_routes
    by_length = not (instance.days > 1 or instance.teams or instance.destinations)
    is_one_ring = not (layout.has_ends or layout.has_profiles or layout.has_choices)
    return (
        by_length
        and is_one_ring
        and routes <= _MOST_ROUTES
        and layout.visits >= LONG_ROUTE * routes
    )


def reordering_tables(
    layout: Layout, reorders: bool, timed: bool
) -> tuple[Fields, dict[str, bool]]:
    """The fields and the defines, which all follow from one measure of an arc's length."""
    times, customers = layout.instance.travel_time, len(layout.customers)
    by_time = reorders and timed and times is not None and layout.only_time_counts
    lengths = layout.reorder(times) if by_time and times is not None else layout.matrix
    is_one_way = reorders and lengths is not None and not np.array_equal(lengths, lengths.T)
    count = _NEAR_PARTNERS * reorders
    if not reorders:
        partners = np.zeros(1, np.int64)
    elif is_one_way and lengths is not None:
        partners = nearest_by_matrix(lengths[:customers, :customers].T.copy(), count)
    else:
        partners = _spread_neighbours(layout, count, by_time)
    fields = {"near_partners": partners.astype(np.int32), "near_partner_count": np.int32(count)}
    return fields, {"ORDERS_BY_TIME": by_time, "IS_SYMMETRIC": not is_one_way}


def _spread_neighbours(layout: Layout, count: int, by_time: bool) -> Ints:
    """Near customers on all sides: one that lies behind those already taken comes later."""
    measure = layout.least_travel_times if by_time else layout.distances
    near = layout.neighbours[:, 1:]
    own = np.arange(len(near))
    gaps, hidden_by = measure(own[:, None], near), np.zeros(near.shape, np.int8)
    taken = []
    for _ in range(count):
        rank = hidden_by.argmin(axis=1)
        taken.append(near[own, rank])
        between = measure(taken[-1][:, None], near)
        hidden_by += (between < _HIDING_SHARE * gaps) | (between == 0)
        hidden_by[own, rank] = count + 1
    return np.column_stack(taken)
