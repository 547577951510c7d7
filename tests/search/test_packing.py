"""The floor-loading heuristics."""

import random
from collections import Counter
from itertools import combinations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpusolve.cpu_fallback.loading.packing import CornerRule, fill_corners, pack, pack_aimed
from gpusolve.cpu_fallback.loading.skyline import try_skylines
from gpusolve.cpu_fallback.loading.staircase import search_packing

FLOOR = (20, 40)
loads = st.lists(st.tuples(st.integers(1, 12), st.integers(1, 22)), min_size=1, max_size=10)


def assert_lawful(sizes, corners, floor=FLOOR):
    boxes = [(x, y, x + w, y + h) for (x, y), (w, h) in zip(corners, sizes, strict=True)]
    assert all(min(x, y, floor[0] - right, floor[1] - top) >= 0 for x, y, right, top in boxes)
    for a, b in combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


@given(loads, st.integers(0, 30), st.sampled_from(CornerRule))
def test_a_packing_stays_on_the_floor_with_no_overlap(sizes, attempt, rule):
    (skyline,), (left_out,) = try_skylines(FLOOR, sizes, range(attempt, attempt + 1))
    for corners in (None if left_out else skyline, fill_corners(FLOOR, sizes, rule)):
        assert corners is not None or len(sizes) > 1
        if corners is not None:
            assert_lawful(sizes, corners)


@pytest.mark.parametrize(
    ("rule", "sizes", "corner"),
    [
        (CornerRule.LOWEST_Y, [(10, 10), (5, 5)], (10, 0)),
        (CornerRule.LOWEST_X, [(10, 10), (5, 5)], (0, 10)),
        # Beside the first: 5 with it, 10 with the floor's end, 5 with the wall. Behind it: 10 + 5.
        (CornerRule.MOST_CONTACT, [(10, 10), (10, 5)], (10, 0)),
        (CornerRule.MOST_ITEM_CONTACT, [(10, 10), (10, 5)], (0, 10)),
        # Free space beside the first is 10 x 40, and behind it 20 x 10.
        (CornerRule.TIGHTEST_SPACE, [(10, 30), (5, 5)], (0, 30)),
    ],
)
def test_each_rule_picks_its_own_corner(rule, sizes, corner):
    assert fill_corners(FLOOR, sizes, rule)[1] == corner


def test_a_pinwheel_fills_the_floor():
    sizes = [(12, 15), (8, 25), (13, 15), (7, 25), (5, 10)]
    assert_lawful(sizes, pack(FLOOR, sizes, skylines=59))


def test_area_alone_is_not_enough():
    assert pack(FLOOR, [(11, 21), (11, 21)], skylines=59) is None


def test_a_skyline_tells_how_much_it_left_out():
    assert try_skylines(FLOOR, [(11, 21), (11, 21), (2, 2)], range(1))[1].tolist() == [11 * 21]


def test_near_misses_earn_the_attempts_that_find_a_tight_packing():
    sizes = [(2, 10), (6, 12), (3, 4), (6, 7), (11, 5), (3, 21), (4, 23), (13, 15), (8, 21)]
    assert pack(FLOOR, sizes, skylines=59) is None
    assert pack_aimed(FLOOR, sizes, near_misses=(116, 1, 116, 116, 0)) is None
    assert_lawful(sizes, pack_aimed(FLOOR, sizes, near_misses=(116, 108, 100, 92, 84, 0)))


def fits_on_a_grid(floor, sizes, taken=frozenset()):
    if not sizes:
        return True
    (width, length), *others = sizes
    corners = product(range(floor[0] - width + 1), range(floor[1] - length + 1))
    covers = (set(product(range(x, x + width), range(y, y + length))) for x, y in corners)
    return any(
        not cells & taken and fits_on_a_grid(floor, others, taken | cells) for cells in covers
    )


def test_a_few_items_are_packed_whenever_they_fit():
    rng, outcomes = random.Random(1), Counter()
    while outcomes.total() < 300:
        sizes = [(rng.randint(1, 4), rng.randint(1, 5)) for _ in range(rng.randint(3, 6))]
        if 24 <= sum(width * length for width, length in sizes) <= 30:
            sizes.sort(reverse=True)
            corners = search_packing((5, 6), sizes)
            assert (corners is not None) == fits_on_a_grid((5, 6), sizes), sizes
            outcomes[corners is not None] += 1
            if corners:
                assert_lawful(sizes, corners, (5, 6))
    assert min(outcomes.values()) > 50
