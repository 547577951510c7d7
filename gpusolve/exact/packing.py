"""Deciding whether rectangles fit on a floor, with a proof when they do not."""

import random
import time
from collections.abc import Sequence

import numpy as np

from gpusolve.exact.program import Floats
from gpusolve.model import TOLERANCE, Floor, Item
from gpusolve.plan import Position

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
        return np.array([share, *stepped, *clipped]) + 2 * (share > 1)

    across = stretched([item.width for item in items], floor.width)
    along = stretched([item.length for item in items], floor.length)
    return (across @ along.T).ravel()


def overfull(shares: Floats) -> np.ndarray:
    """Whether sums of `floor_shares`, along the last axis, prove that the items do not fit."""
    return np.asarray((shares > 1 + 1e-9).any(axis=-1))


def pack(items: Sequence[Item], floor: Floor, steps: int, deadline: float) -> list[Position] | None:
    """Each item's position, or None if there is no packing. Raises `Undecided` after `steps`."""
    if overfull(floor_shares(items, floor)):
        return None
    search = _Search(floor, deadline)
    rng = random.Random(0)
    sizes = [(item.width, item.length) for item in items]
    order = sorted(range(len(items)), key=lambda i: -sizes[i][0] * sizes[i][1])
    # Restarts escape a bad first choice, and lose little since dead ends are remembered.
    while steps > 0:
        search.steps = min(steps, 200 + 2 * len(items))
        steps -= search.steps
        try:
            corners = search.place(((0.0, 0.0),), [(*sizes[i], i) for i in order])
        except Undecided:
            if time.monotonic() > deadline:
                break
            order.sort(key=lambda i: -sizes[i][0] * sizes[i][1] * rng.uniform(0.3, 1))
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
        tried = set()
        for at, (w, h, index) in enumerate(left):
            if (w, h) in tried:
                continue
            tried.add((w, h))
            rest = left[:at] + left[at + 1 :]
            for x, y in reversed(stairs):
                if x + w <= width and y + h <= length:
                    corners = self.place(_raised(stairs, x + w, y + h), rest)
                    if corners is not None:
                        return corners | {index: (x, y)}
        self.dead_ends.add(state)
        return None

    def _has_room(self, stairs: Staircase, left: list[tuple[float, float, int]]) -> bool:
        free, top = 0.0, self.length
        for x, y in stairs:
            free += (self.width - x) * (top - y)
            top = y
        return sum(w * h for w, h, _ in left) <= free * (1 + 1e-12) and all(
            any(x + w <= self.width and y + h <= self.length for x, y in stairs) for w, h, _ in left
        )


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
