"""Which routes of a new plan continue those of an earlier one, and who has changed route."""

from collections import Counter, defaultdict
from collections.abc import Container, Sequence
from itertools import count

from msgspec.structs import replace

from gpusolve.model.plan import Route, route_labels


def labelled(routes: Sequence[Route]) -> list[Route]:
    labels = route_labels(routes)
    return [replace(route, label=label) for route, label in zip(routes, labels, strict=True)]


def continuing(
    earlier: Sequence[Route], routes: Sequence[Route], reserved: Container[str] = ()
) -> tuple[Route, ...]:
    """The routes in the order of those that they continue, and then the new ones.

    One with no label continues the earlier route, unless `reserved`, with which it shares most.
    """
    former = _labels_by_customer(earlier)
    ranks = {str(route.label): rank for rank, route in enumerate(earlier)}
    shared = Counter(
        (number, label)
        for number, route in enumerate(routes)
        for stop in route.stops
        for label in former[stop.customer]
        if label not in reserved and (earlier[ranks[label]].day or 1) == (route.day or 1)
    )
    labels = {number: route.label for number, route in enumerate(routes) if route.label}
    taken = set(labels.values())
    for (number, label), _ in shared.most_common():
        if number not in labels and label not in taken:
            labels[number] = label
            taken.add(label)
    ordered = [
        replace(routes[number], label=labels[number])
        for number in sorted(labels, key=lambda number: ranks[labels[number]])
    ]
    unused = (label for label in map(str, count(len(earlier) + 1)) if label not in ranks)
    for route in (route for number, route in enumerate(routes) if number not in labels):
        label = next(unused)
        ordered.append(replace(route, label=None if label == str(len(ordered) + 1) else label))
    return tuple(ordered)


def moved_stops(earlier: Sequence[Route], routes: Sequence[Route]) -> list[str]:
    """The customer of each stop that the earlier plan had on another route."""
    former = _labels_by_customer(earlier)
    return [
        stop.customer
        for route in routes
        for stop in route.stops
        if former[stop.customer] and route.label not in former[stop.customer]
    ]


def _labels_by_customer(routes: Sequence[Route]) -> dict[str, list[str]]:
    labels = defaultdict(list)
    for route in routes:
        for stop in route.stops:
            labels[stop.customer].append(str(route.label))
    return labels
