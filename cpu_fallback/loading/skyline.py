"""Fills the lowest step of a skyline with the item that suits it best, in many attempts at once."""

import numpy as np
from numpy.typing import ArrayLike

from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.randomness import Streams

NOISELESS_ATTEMPTS, UNSHUFFLED_ATTEMPTS = 8, 128
_NO_STEP = 1 << 40


def try_skylines(floor: ArrayLike, sizes: ArrayLike, attempts: range) -> tuple[Ints, Ints]:
    """Per attempt, the items' corners and the area left out. Odd attempts build from the side
    wall. Each favours one measure of size, with noise, but some late ones take any order."""
    numbers = np.array(attempts)[:, None]
    sideways = numbers % 2 == 1
    rooms = np.where(sideways, np.flip(floor), floor)
    turned = np.where(sideways[:, :, None], np.flip(sizes, axis=1), sizes)
    widths, lengths = turned[:, :, 0], turned[:, :, 1]
    measures = [widths * lengths // rooms[:, 1:], widths, lengths, widths + lengths]
    noise = Streams(np.zeros(1, np.uint64)).fork(numbers[:, 0]).genes(widths.shape[1])
    factors = np.where(numbers < NOISELESS_ATTEMPTS, 1, 64 + (noise >> 24))
    shuffles = (numbers >= UNSHUFFLED_ATTEMPTS) & (numbers // 8 % 4 == 3)
    priorities = np.where(shuffles, noise >> 8, np.choose(numbers // 2 % 4, measures) * factors)
    corners, waiting = _fill(rooms, widths, lengths, priorities)
    left_out = (widths * lengths * waiting).sum(axis=1)
    return np.where(sideways[:, :, None], corners[:, :, ::-1], corners), left_out


def _fill(rooms: Ints, widths: Ints, lengths: Ints, priorities: Ints) -> tuple[Ints, Ints]:
    attempts, items = widths.shape
    corners, waiting = np.zeros((attempts, items, 2), np.int64), np.ones(widths.shape, bool)
    spare_area = rooms.prod(axis=1) - (widths * lengths).sum(axis=1)
    skyline, rows = _Skylines(rooms, items), np.arange(attempts)
    while len(rows):
        step, x, y, gap, left_wall, right_wall = skyline.lowest(rows)
        low_wall, high_wall = np.minimum(left_wall, right_wall), np.maximum(left_wall, right_wall)
        width, length, free = widths[rows], lengths[rows], waiting[rows]
        has_room = ~(free & (y + length > rooms[rows, 1:])).any(axis=1)
        fits = (length == high_wall) + (width == gap) * (2 + (length == low_wall))
        ratings = np.where(free & (width <= gap), fits << 56 | priorities[rows], -1)
        item, places = ratings.argmax(axis=1), ratings.max(axis=1) >= 0

        raises = has_room & ~places
        spare_area[rows] -= raises * (gap * low_wall)[:, 0]
        raises &= (spare_area[rows] >= 0) & (gap[:, 0] < rooms[rows, 0])
        skyline.heights[rows[raises], step[raises]] += low_wall[raises, 0]

        places &= has_room
        own, item, step = rows[places], item[places], step[places]
        x, y, gap, at_left = (each[places, 0] for each in (x, y, gap, left_wall >= right_wall))
        width, top = widths[own, item], y + lengths[own, item]
        at_left |= width == gap
        edge = np.where(at_left, x + width, x + gap - width)
        corners[own, item] = np.column_stack([np.where(at_left, x, edge), y])
        waiting[own, item] = False
        skyline.heights[own, step] = np.where(at_left, top, y)
        skyline.heights[own, 1 + item] = np.where(at_left, y, top)
        skyline.starts[own, 1 + item] = np.where(width < gap, edge, _NO_STEP)
        rows = rows[(raises | places) & waiting[rows].any(axis=1)]
    return corners, waiting


class _Skylines:
    """Per attempt, steps in no order: the floor's own, and at most one for each item."""

    def __init__(self, rooms: Ints, items: int) -> None:
        self._rooms = rooms
        self.starts = np.full((len(rooms), 1 + items), _NO_STEP)
        self.starts[:, 0] = 0
        self.heights = np.zeros_like(self.starts)

    def lowest(self, rows: Ints) -> tuple[Ints, ...]:
        """The leftmost lowest step, merged with its level neighbours. Then as columns: its corner,
        its width, and the height of the wall on each side."""
        starts, (width, length) = self.starts[rows], self._rooms[rows].T[:, :, None]
        heights = np.where(starts == _NO_STEP, _NO_STEP, self.heights[rows])
        y = heights.min(axis=1, keepdims=True)
        step = np.where(heights == y, starts, _NO_STEP).argmin(axis=1)
        x = np.take_along_axis(starts, step[:, None], axis=1)
        beyond = np.where((starts > x) & (heights > y), starts, _NO_STEP)
        end = np.minimum(beyond.min(axis=1, keepdims=True), width)
        before = np.where(starts < x, starts, -1).max(axis=1, keepdims=True)
        left, right = (
            (heights * (starts == at)).sum(axis=1, keepdims=True) for at in (before, end)
        )
        self.starts[rows] = np.where((starts > x) & (starts < end), _NO_STEP, starts)
        walls = np.where(x > 0, left, length) - y, np.where(end < width, right, length) - y
        return step, x, y, end - x, *walls
