"""Clarke and Wright's savings method, on neighbour lists so that it scales."""

import numpy as np

from gpusolve.problem.layout import Layout

_MOST_PAIRS = 2_000_000


def savings_routes(layout: Layout, capacity: float) -> list[list[int]]:
    """Routes of customers that share a nearest depot and fit the capacity, fullest first."""
    count = len(layout.customers)
    depots, reach = layout.depot_distances
    near = layout.neighbours[:, 1 : 1 + _MOST_PAIRS // count]
    own = np.broadcast_to(np.arange(count)[:, None], near.shape)
    savings = reach[own] + reach[near] - layout.distances(own, near)
    useful = (savings >= 0) & (depots[own] == depots[near])
    order = np.argsort(-savings[useful], kind="stable")

    # For a customer at either end of a route: the route's load and its other end.
    loads, far_end = layout.per_visit("demand").tolist(), list(range(count))
    links: list[list[int]] = [[] for _ in range(count)]
    inside = [False] * count
    for a, b in zip(own[useful][order].tolist(), near[useful][order].tolist(), strict=True):
        if inside[a] or inside[b] or far_end[a] == b or loads[a] + loads[b] > capacity:
            continue
        first, last = far_end[a], far_end[b]
        far_end[first], far_end[last] = last, first
        loads[first] = loads[last] = loads[a] + loads[b]
        inside[a], inside[b] = a != first, b != last
        links[a].append(b)
        links[b].append(a)

    starts = [c for c in range(count) if not inside[c] and c <= far_end[c]]
    return [_follow(links, start) for start in sorted(starts, key=lambda c: -loads[c])]


def _follow(links: list[list[int]], start: int) -> list[int]:
    route = [start]
    while links[route[-1]]:
        following = links[route[-1]].pop()
        links[following].remove(route[-1])
        route.append(following)
    return route
