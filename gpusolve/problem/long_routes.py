"""Whether routes are long enough to be reordered by exchanges of arcs, and the tables for that."""

import numpy as np

from gpusolve.model.quantities import Matrix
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
    return by_length and routes <= _MOST_ROUTES and layout.visits >= LONG_ROUTE * routes


def orders_by_time(layout: Layout) -> bool:
    return layout.instance.travel_time is not None and layout.only_time_counts


def one_way_lengths(layout: Layout) -> Matrix | None:
    """The lengths of the arcs, if any differs from that of the way back."""
    times = layout.instance.travel_time
    lengths = (
        layout.reorder(times) if times is not None and orders_by_time(layout) else layout.matrix
    )
    return None if lengths is None or np.array_equal(lengths, lengths.T) else lengths


def partner_tables(layout: Layout, is_long: bool) -> Fields:
    customers = len(layout.customers)
    count = min(_NEAR_PARTNERS, customers - 1) if is_long else 0
    if not count:
        partners = np.zeros(1, np.int64)
    elif (lengths := one_way_lengths(layout)) is not None:
        partners = nearest_by_matrix(lengths[:customers, :customers].T.copy(), count)
    else:
        partners = _spread_neighbours(layout, count)
    return {"near_partners": partners.astype(np.int32), "near_partner_count": np.int32(count)}


def _spread_neighbours(layout: Layout, count: int) -> Ints:
    """Near customers on all sides: one that lies behind those already taken comes later."""
    measure = layout.least_travel_times if orders_by_time(layout) else layout.distances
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
