"""One route as a ring of places, and the places from which a new arc may lead to each."""

from functools import cache
from typing import NamedTuple

import numpy as np

from gpusolve.problem.places import distance
from gpusolve.problem.tables import Tables
from gpusolve.problem.tuning import (
    GATES_COMPARED,
    LONG_ARC,
    MEASURING_RANK,
    MOVED_PER_EFFORT,
    PARTNERS,
)


class Mark(NamedTuple):
    """A state of a tour to which it can go back."""

    order: list[int]
    position: dict[int, int]
    direction: int  # in which the ring runs through `order`
    flips: int


class Tour:
    def __init__(self, p: Tables, places: list[int]) -> None:
        self.size, self.effort = len(places), 0
        self.now = Mark(places, {place: at for at, place in enumerate(places)}, 1, 0)

        @cache
        def length(origin: int, target: int) -> int:
            if p.has("ORDERS_BY_TIME"):
                return int(p.time_matrix[origin * p.places + target])
            return int(distance(p, origin, target))

        self.length = length

    def next(self, place: int, arcs: int = 1) -> int:
        order, position, direction, _ = self.now
        return order[(position[place] + arcs * direction) % self.size]

    def prev(self, place: int) -> int:
        return self.next(place, -1)

    def apart(self, origin: int, target: int) -> int:
        """The number of arcs on the way."""
        _, position, direction, _ = self.now
        return (position[target] - position[origin]) * direction % self.size

    def reverse(self, first: int, last: int) -> None:
        """As in the kernel, the shorter part is moved, since kicks pick a direction in `order`."""
        order, position, direction, flips = self.now
        start, length = position[first if direction > 0 else last], self.apart(first, last) + 1
        if 2 * length > self.size:
            start, length, direction = start + length, self.size - length, -direction
        moved, places = np.arange(start, start + length) % self.size, np.array(order)
        places[moved] = places[moved[::-1]]
        position = position | dict(zip(places[moved].tolist(), moved.tolist(), strict=True))
        self.now = Mark(places.tolist(), position, direction, flips + 1)
        self.effort += length // MOVED_PER_EFFORT


class Partners:
    """A gate is an end of an arc that is far longer than those to its near partners."""

    def __init__(self, p: Tables, tour: Tour) -> None:
        self._tour, held = tour, sorted(tour.now.order)
        self.of: dict[int, list[int]] = {place: [] for place in held}
        count = p.near_partner_count
        for place in held[:-1]:  # The last is the depot.
            self._add(place, p.near_partners[place * count : (place + 1) * count].tolist())
        gates = [place for place in held if self._is_gate(place)]
        self.gate_count = len(gates)
        self.places = gates + sorted(set(held) - set(gates), reverse=True)
        compared = min(len(gates), GATES_COMPARED)
        for nth, gate in enumerate(gates):
            first = min(max(nth - compared // 2, 0), len(gates) - compared)
            self._add(gate, gates[first : first + compared])

    def _add(self, place: int, others: list[int]) -> None:
        own = self.of[place]
        new = [other for other in others if other in self.of and other not in (place, *own)]
        own += sorted(new, key=lambda other: self._tour.length(other, place))[: PARTNERS - len(own)]

    def _is_gate(self, place: int) -> bool:
        tour, near = self._tour, self.of[place]
        longer = max(tour.length(tour.prev(place), place), tour.length(place, tour.next(place)))
        if len(near) <= MEASURING_RANK:
            return True
        return longer > LONG_ARC * tour.length(near[MEASURING_RANK], place)
