"""Deciding whether rectangles fit on a floor, with a proof when they do not."""

import random
import time
from collections.abc import Iterator, Sequence

import numpy as np

from gpusolve.exact.program import Floats
from gpusolve.model.parts import Floor, Item
from gpusolve.model.plan import Position
from gpusolve.model.quantities import TOLERANCE

Point = tuple[float, float]
# The free part of the floor lies above and to the right of these corners; x rises and y falls.
Staircase = tuple[Point, ...]


class Undecided(Exception):
    """The search ran out of steps or time, so the items may or may not fit."""


def floor_shares(items: Sequence[Item], floor: Floor) -> Floats:
    """How much of the floor the items take by several measures, plain area first.

    The others are areas after stretching each side by a dual feasible function (Fekete and
    Schepers), under which whatever fits still fits. So a share above 1 proves that they do not.
    """

    def stretched(sizes: list[float], room: float) -> Floats:
        share = np.maximum(0, np.array(sizes) - 2 * TOLERANCE) / room * (1 - 1e-12)
        stepped = [np.floor((k + 1) * share) / k for k in (1, 2, 3)]
        clipped = [np.where(share > 1 - e, 1, share * (share >= e)) for e in (0.2, 0.3, 0.4)]
        return np.where(share > 1, 2.0, np.array([share, *stepped, *clipped]))

    across = stretched([item.width for item in items], floor.width)
    along = stretched([item.length for item in items], floor.length)
    return np.asarray(across @ along.T, np.float64).ravel()


def overfull(shares: Floats) -> np.ndarray:
    """Whether sums of `floor_shares`, along the last axis, prove that the items do not fit."""
    return np.asarray((shares > 1 + 1e-9).any(axis=-1))


def pack(items: Sequence[Item], floor: Floor, steps: int, deadline: float) -> list[Position] | None:
    """Each item's position, or None if there is no packing. Raises `Undecided` after `steps`."""
    if overfull(floor_shares(items, floor)):
        return None
    search = _Search(floor, deadline)
    rng = random.Random(0)
    sizes = [(item.width, item.length, index) for index, item in enumerate(items)]
    # Restarts escape a bad first choice, and lose little since dead ends are remembered.
    while steps > 0:
        search.urgency = [rng.uniform(0.05, 0.5) for _ in items]
        search.steps = min(steps, 40 + 2 * len(items))
        steps -= search.steps
        try:
            corners = search.place(((0.0, 0.0),), sizes)
        except Undecided:
            if time.monotonic() > deadline:
                break
            continue
        except RecursionError:
            break
        return None if corners is None else [Position(*corners[i]) for i in range(len(items))]
    raise Undecided


class _Search:
    """Martello, Pisinger and Vigo's corner search: the items of any packing can be put down one
    by one, each in a corner of the staircase that the earlier ones cast down and to the left."""

    def __init__(self, floor: Floor, deadline: float) -> None:
        self.width, self.length = floor.width + TOLERANCE, floor.length + TOLERANCE
        self.deadline = deadline
        self.steps = 0
        self.urgency: list[float] = []
        self.dead_ends: set[tuple[Staircase, int]] = set()

    def place(
        self, stairs: Staircase, left: list[tuple[float, float, int]]
    ) -> dict[int, Point] | None:
        if not left:
            return {}
        width, length = self.width, self.length
        stairs = tuple(
            (x, y) for x, y in stairs if any(x + w <= width and y + h <= length for w, h, _ in left)
        )
        state = (stairs, sum(1 << index for _, _, index in left))
        if state in self.dead_ends or not self._has_room(stairs, left):
            return None
        self.steps -= 1
        if self.steps < 0 or time.monotonic() > self.deadline:
            raise Undecided
        for _, at, x, y in sorted(self._moves(stairs, left)):
            w, h, index = left[at]
            corners = self.place(_raised(stairs, x + w, y + h), left[:at] + left[at + 1 :])
            if corners is not None:
                return corners | {index: (x, y)}
        self.dead_ends.add(state)
        return None

    def _moves(
        self, stairs: Staircase, left: list[tuple[float, float, int]]
    ) -> Iterator[tuple[float, int, float, float]]:
        """Each size in each corner that takes it, after a score: the area that the move would
        make useless, less a bonus for the items that are hard to place later."""
        narrowest, shortest = min(w for w, _, _ in left), min(h for _, h, _ in left)
        sizes = {(w, h): at for at, (w, h, _) in enumerate(left)}
        for (w, h), at in sizes.items():
            bonus = w * h * self.urgency[left[at][2]]
            for x, y in stairs:
                right, top = x + w, y + h
                if right > self.width or top > self.length:
                    continue
                right = self.width if right + narrowest > self.width else right
                top = self.length if top + shortest > self.length else top
                yield _free_area(stairs, right, top) - w * h - bonus, at, x, y

    def _has_room(self, stairs: Staircase, left: list[tuple[float, float, int]]) -> bool:
        free = _free_area(stairs, self.width, self.length)
        return sum(w * h for w, h, _ in left) <= free * (1 + 1e-12) and all(
            any(x + w <= self.width and y + h <= self.length for x, y in stairs) for w, h, _ in left
        )


def _free_area(stairs: Staircase, right: float, top: float) -> float:
    """The free area below and to the left of (right, top)."""
    area = 0.0
    for x, y in stairs:
        if x < right and y < top:
            area += (right - x) * (top - y)
            top = y
    return area


def _raised(stairs: Staircase, right: float, top: float) -> Staircase:
    """The staircase once everything below and to the left of (right, top) is taken."""
    points = []
    for x, y in stairs:
        points += [(x, top), (right, y)] if x < right and y < top else [(x, y)]
    corners: list[Point] = []
    for x, y in sorted(points):
        if not corners or y < corners[-1][1]:
            corners.append((x, y))
    return tuple(corners)
