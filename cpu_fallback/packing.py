"""Heuristics that lay unrotated rectangles on a floor. A packing is a list of corners."""

from collections.abc import Sequence
from enum import IntEnum
from itertools import groupby
from typing import TypeAlias

from gpusolve.problem.randomness import Random

Pair: TypeAlias = tuple[int, int]  # a corner (x, y) or a size (width, length)
Box: TypeAlias = tuple[int, int, int, int]  # left, bottom, right, top

NOISELESS_ATTEMPTS = 8
FIRST_STAGE, STAGE_GROWTH = 8, 4


class CornerRule(IntEnum):
    LOWEST_Y = 0
    LOWEST_X = 1
    MOST_CONTACT = 2
    MOST_ITEM_CONTACT = 3
    TIGHTEST_SPACE = 4


def pack_aimed(floor: Pair, sizes: Sequence[Pair], near_misses: Sequence[int]) -> list[Pair] | None:
    """Ever more skyline attempts, for as long as they come close."""
    first, end = 0, FIRST_STAGE
    for near_miss in near_misses:
        left_out = 0
        for attempt in range(first, end):
            corners, area = try_skyline(floor, sizes, attempt)
            if not area:
                return corners
            left_out += area
        if left_out // (end - first) >= (floor[0] * floor[1] >> 8) * near_miss:
            break
        first, end = end, end * STAGE_GROWTH
    return None


def pack(floor: Pair, sizes: Sequence[Pair], skylines: int) -> list[Pair] | None:
    """The first packing found by `skylines` skyline attempts and then the corner rules."""
    for attempt in range(skylines):
        skyline, left_out = try_skyline(floor, sizes, attempt)
        if not left_out:
            return skyline
    for rule in CornerRule:
        if (corners := fill_corners(floor, sizes, rule)) is not None:
            return corners
    return None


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


def try_skyline(floor: Pair, sizes: Sequence[Pair], attempt: int) -> tuple[list[Pair], int]:
    """The corners, and the area left out. Odd attempts build from the side wall. Each favours one
    measure of size, with noise."""
    sideways = attempt % 2
    if sideways:
        floor, sizes = floor[::-1], [size[::-1] for size in sizes]
    priorities = [(w * h // floor[1], w, h, w + h)[attempt // 2 % 4] for w, h in sizes]
    if attempt >= NOISELESS_ATTEMPTS:
        noise = Random(0).fork(attempt)
        priorities = [priority * (64 + (noise.next() >> 24)) for priority in priorities]
    corners, left_out = _fill_skyline(floor, sizes, priorities)
    return [corner[::-1] for corner in corners] if sideways else corners, left_out


def _fill_skyline(
    floor: Pair, sizes: Sequence[Pair], priorities: list[int]
) -> tuple[list[Pair], int]:
    skyline = [(floor[0], 0)]  # the width and height of each step, from left to right
    waiting = dict(enumerate(sizes))
    corners = [(0, 0)] * len(sizes)
    spare_area = floor[0] * floor[1] - sum(width * length for width, length in sizes)
    while waiting:
        heights = [floor[1], *(height for _, height in skyline), floor[1]]
        low = heights.index(min(heights[1:-1]), 1) - 1
        (gap, y), x = skyline[low], sum(width for width, _ in skyline[:low])
        left_wall, right_wall = heights[low] - y, heights[low + 2] - y
        low_wall, high_wall = sorted((left_wall, right_wall))
        if any(y + length > floor[1] for _, length in waiting.values()):
            break
        ratings = [
            ((length == high_wall) + (width == gap) * (2 + (length == low_wall)), priorities[i], -i)
            for i, (width, length) in waiting.items()
            if width <= gap
        ]
        if ratings:
            item = -max(ratings)[2]
            width, length = waiting.pop(item)
            at_left = left_wall >= right_wall
            corners[item] = (x if at_left else x + gap - width, y)
            steps = [(width, y + length), (gap - width, y)][:: 1 if at_left else -1]
        else:
            spare_area -= gap * low_wall
            if spare_area < 0 or len(skyline) == 1:
                break
            steps = [(gap, y + low_wall)]
        skyline[low : low + 1] = [step for step in steps if step[0]]
        level = groupby(skyline, key=lambda step: step[1])
        skyline = [(sum(width for width, _ in run), height) for height, run in level]
    return corners, sum(width * length for width, length in waiting.values())
