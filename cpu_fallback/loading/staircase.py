"""A complete search for a packing of a few boxes. The twin of kernels/loading/staircase.cuh."""

from collections.abc import Sequence
from itertools import groupby
from math import factorial, prod
from typing import TypeAlias

from gpusolve.problem.tuning import MOST_BOXES, MOST_ORDERS, MOST_PLACEMENTS

Pair: TypeAlias = tuple[int, int]  # a corner (x, y) or a size (width, length)


def search_packing(floor: Pair, sizes: Sequence[Pair]) -> list[Pair] | None:
    """Each box's corner. Boxes of one size must be side by side in `sizes`."""
    if len(sizes) > MOST_BOXES:
        return None
    swaps = prod(factorial(len(list(alike))) for _, alike in groupby(sizes))
    if factorial(len(sizes)) // swaps > MOST_ORDERS:
        return None
    placements = 0

    def fits(box: int, corner: Pair) -> bool:
        return corner[0] + sizes[box][0] <= floor[0] and corner[1] + sizes[box][1] <= floor[1]

    def place(stairs: list[Pair], left: list[int]) -> dict[int, Pair] | None:
        nonlocal placements
        if not left:
            return {}
        stairs = [corner for corner in stairs if any(fits(box, corner) for box in left)]
        if not all(any(fits(box, corner) for corner in stairs) for box in left):
            return None
        rights = [*(x for x, _ in stairs[1:]), floor[0]]
        free = sum(
            (right - x) * (floor[1] - y) for (x, y), right in zip(stairs, rights, strict=True)
        )
        if sum(sizes[box][0] * sizes[box][1] for box in left) > free:
            return None
        for box in left:
            if box - 1 in left and sizes[box - 1] == sizes[box]:
                continue
            for x, y in (corner for corner in stairs if fits(box, corner)):
                if (placements := placements + 1) > MOST_PLACEMENTS:
                    return None
                raised = _raised(stairs, x + sizes[box][0], y + sizes[box][1])
                if (others := place(raised, [each for each in left if each != box])) is not None:
                    return others | {box: (x, y)}
        return None

    found = place([(0, 0)], list(range(len(sizes))))
    return None if found is None else [found[box] for box in range(len(sizes))]


def _raised(stairs: list[Pair], right: int, top: int) -> list[Pair]:
    """The corners once all that lies below and to the left of (right, top) is taken."""
    points: list[Pair] = []
    for x, y in stairs:
        points += [(x, top), (right, y)] if x < right and y < top else [(x, y)]
    corners: list[Pair] = []
    for x, y in sorted(points):
        if not corners or y < corners[-1][1]:
            corners.append((x, y))
    return corners
