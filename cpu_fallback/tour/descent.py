"""Shortens a tour by chains of 3-opt exchanges."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from gpusolve.cpu_fallback.tour.tour import Partners, Tour
from gpusolve.problem.tuning import DEEPEST_CHAIN, MOST_FLIPS, MOST_WAITING


class Exchange(NamedTuple):
    """With the arc t1-t2 out: t3-t2 in, t3-t4 out, t5-t4 in, t5-t6 out, and t1-t6 to close."""

    t2: int
    t3: int
    t4: int
    t5: int
    t6: int


@dataclass
class Descent:
    tour: Tour
    partners: Partners
    is_symmetric: bool
    waiting: list[int] = field(default_factory=list)

    def wake(self, *places: int) -> None:
        for place in places:
            if place not in self.waiting and len(self.waiting) < MOST_WAITING:
                self.waiting.append(place)

    def descend(self) -> int:
        """Follow chains from the waiting places until none gains. Returns the whole gain."""
        tour, total = self.tour, 0
        while self.waiting:
            t1 = self.waiting.pop()
            gain = self._follow_chain(t1)
            if self.is_symmetric and not gain:
                tour.now = tour.now._replace(direction=-tour.now.direction)
                gain = self._follow_chain(t1)
            total += gain
        return total

    def _follow_chain(self, t1: int) -> int:
        tour, start = self.tour, self.tour.now
        gain, chain = tour.length(t1, tour.next(t1)), list[Exchange]()
        while tour.now.flips + 3 <= MOST_FLIPS:
            tour.effort += 1
            closes, gain, move = self._best_exchange(t1, gain, chain)
            if move is None or (not closes and len(chain) + 1 == DEEPEST_CHAIN):
                break
            chain.append(move)
            self._apply(move)
            if closes:
                self.wake(t1, *(place for made in chain for place in made))
                return gain
        tour.now = start
        return 0

    def _best_exchange(
        self, t1: int, gain: int, chain: list[Exchange]
    ) -> tuple[bool, int, Exchange | None]:
        """The one that gains most with the ring closed, or else with it open."""
        new_arcs = [{m.t2, m.t3} for m in chain] + [{m.t4, m.t5} for m in chain]
        offers = []
        for left_open, move in self._exchanges(t1, gain):
            if (closed := left_open - self.tour.length(t1, move.t6)) > 0:
                offers.append((True, closed, move))
            elif move.t5 != move.t6 and {move.t5, move.t6} not in new_arcs:
                offers.append((False, left_open, move))
        return max(offers, key=lambda offer: offer[:2], default=(False, 0, None))

    def _exchanges(self, t1: int, gain: int) -> Iterator[tuple[int, Exchange]]:
        """All whose partial gains stay positive, each with its gain while the ring is open."""
        tour, t2 = self.tour, self.tour.next(t1)
        for t3 in self.partners.of[t2]:
            if tour.length(t3, t2) >= gain or t3 == t1:
                continue
            if self.is_symmetric and t3 == tour.next(t2):
                continue
            for ahead in (True, False)[: 1 + self.is_symmetric]:
                t4 = tour.next(t3) if ahead else tour.prev(t3)
                so_far = gain - tour.length(t3, t2) + tour.length(t3, t4)
                if not ahead:
                    yield so_far, Exchange(t2, t3, t4, t4, t4)
                for t5 in self.partners.of[t4]:
                    if (left := so_far - tour.length(t5, t4)) <= 0 or t5 == t3:
                        continue
                    inside = tour.apart(t2, t5) < tour.apart(t2, t3)
                    sixths = [tour.next(t5)] if inside else []
                    if self.is_symmetric and inside == ahead and t5 not in (t1, t2):
                        sixths.append(tour.prev(t5))
                    for t6 in sixths:
                        if t6 != t4:
                            yield left + tour.length(t5, t6), Exchange(t2, t3, t4, t5, t6)

    def _apply(self, move: Exchange) -> None:
        tour, (t2, t3, t4, t5, t6) = self.tour, move
        if t4 != tour.next(t3):
            parts = [(t2, t4), (t4, t6)]
        elif t6 != tour.next(t5):
            parts = [(t2, t6), (t5, t3)]
        else:
            parts = [(t2, t5), (t6, t3), (t5, t6)]
        for part in parts:
            tour.reverse(*part)
