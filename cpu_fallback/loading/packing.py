"""Heuristics that lay unrotated rectangles on a floor. A packing is a list of corners."""

from collections.abc import Sequence
from enum import IntEnum
from typing import TypeAlias

from gpusolve.cpu_fallback.loading.skyline import try_skylines
from gpusolve.cpu_fallback.loading.staircase import Pair, search_packing
from gpusolve.problem.tuning import FIRST_STAGE, STAGE_GROWTH

Box: TypeAlias = tuple[int, int, int, int]  # left, bottom, right, top


class CornerRule(IntEnum):
    LOWEST_Y = 0
    LOWEST_X = 1
    MOST_CONTACT = 2
    MOST_ITEM_CONTACT = 3
    TIGHTEST_SPACE = 4


def pack_aimed(floor: Pair, sizes: Sequence[Pair], near_misses: Sequence[int]) -> list[Pair] | None:
    """Ever more skyline attempts, for as long as they come close, and then a search. Few items
    get few stages."""
    if not sizes:
        return []
    first, end = 0, FIRST_STAGE
    for near_miss in near_misses[: max(1, len(sizes) - 1)]:
        corners, left_out = _first_skyline(floor, sizes, range(first, end))
        if corners:
            return corners
        if left_out >= (floor[0] * floor[1] >> 8) * near_miss:
            break
        first, end = end, end * STAGE_GROWTH
    return search_packing(floor, sizes)


def pack(floor: Pair, sizes: Sequence[Pair], skylines: int) -> list[Pair] | None:
    """The first packing found by `skylines` skyline attempts and then the corner rules."""
    if sizes and skylines and (corners := _first_skyline(floor, sizes, range(skylines))[0]):
        return corners
    for rule in CornerRule:
        if (corners := fill_corners(floor, sizes, rule)) is not None:
            return corners
    return None


def _first_skyline(
    floor: Pair, sizes: Sequence[Pair], attempts: range
) -> tuple[list[Pair] | None, int]:
    """The first packing that these attempts find, and the mean area that they leave out."""
    corners, left_out = try_skylines(floor, sizes, attempts)
    first = [(x, y) for x, y in corners[left_out.argmin()].tolist()]
    return None if left_out.all() else first, sum(left_out.tolist()) // len(attempts)


def fill_corners(floor: Pair, sizes: Sequence[Pair], rule: CornerRule) -> list[Pair] | None:
    """Place the items in order, each at the free corner that `rule` rates best."""
    boxes: list[Box] = []
    corners = [(0, 0)]
    for width, length in sizes:
        spots = [(x, y, x + width, y + length) for x, y in corners]
        free = [at for at, spot in enumerate(spots) if _is_free(floor, boxes, spot)]
        if not free:
            return None
        best = min(free, key=lambda at: _rating(floor, boxes, spots[at], rule))
        x, y, right, top = spots[best]
        corners[best] = corners[-1]
        corners[-1:] = [(x, top), (right, y)]
        left = max((b[2] for b in boxes if b[2] <= x and b[1] <= top < b[3]), default=0)
        down = max((b[3] for b in boxes if b[3] <= y and b[0] <= right < b[2]), default=0)
        corners += [(left, top)] * (left < x) + [(right, down)] * (down < y)
        boxes.append(spots[best])
    return [box[:2] for box in boxes]


def _overlaps(a: Box, b: Box) -> Pair:
    return min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])


def _is_free(floor: Pair, boxes: list[Box], spot: Box) -> bool:
    inside = spot[2] <= floor[0] and spot[3] <= floor[1]
    return inside and not any(min(_overlaps(spot, box)) > 0 for box in boxes)


def _rating(floor: Pair, boxes: list[Box], spot: Box, rule: CornerRule) -> tuple[int, ...]:
    x, y, right, top = spot
    if rule in (CornerRule.LOWEST_Y, CornerRule.LOWEST_X):
        return (y, x) if rule == CornerRule.LOWEST_Y else (x, y)
    shared = [(box, *_overlaps(spot, box)) for box in boxes]
    if rule == CornerRule.TIGHTEST_SPACE:
        far_x = min((b[0] for b, _, along in shared if along > 0 and b[0] > x), default=floor[0])
        far_y = min((b[1] for b, across, _ in shared if across > 0 and b[1] > y), default=floor[1])
        return ((far_x - x) * (far_y - y),)
    contact = sum(across + along for _, across, along in shared if min(across, along) == 0)
    if rule == CornerRule.MOST_CONTACT:
        contact += (top - y) * ((x == 0) + (right == floor[0]))
        contact += (right - x) * ((y == 0) + (top == floor[1]))
    return (-contact,)
