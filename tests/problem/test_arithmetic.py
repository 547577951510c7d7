"""The integer arithmetic and random numbers that all backends share."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpusolve.problem.arithmetic import falling, key_of, part_of, times
from gpusolve.problem.randomness import Random, Streams, scramble


@given(st.integers(0, 2**59), st.integers(0, 2**63 - 1))
def test_times_is_the_exact_product_rounded_down(amount, rate):
    assert times(amount, np.uint64(rate)) == amount * rate >> 60


@given(
    st.integers(1, 2**20).flatmap(
        lambda count: st.tuples(st.integers(0, count - 1), st.just(count))
    )
)
def test_a_parts_key_lies_in_that_part(choice):
    index, count = choice
    assert part_of(key_of(index, count), count) == index


def test_the_generator_is_splitmix64():
    # The reference implementation's first outputs for the seed 1234567.
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    random = Random(1234567)
    assert random.at(range(3)).tolist() == [word >> 32 for word in published]
    for word in published:
        random.next()
        assert scramble(random.state) == word


def test_rows_drawn_together_match_rows_drawn_alone():
    together = Streams.of_rows(7, slice(2, 5)).fork(3).genes(4)
    assert together.tolist() == [
        Random(7).fork(row).fork(3).at(range(4)).tolist() for row in (2, 3, 4)
    ]


def test_neighbouring_streams_are_uniform_and_unrelated():
    draws = Streams.of_rows(1, slice(0, 64)).genes(4096) / 2**32
    counts = np.histogram(draws, bins=64, range=(0, 1))[0]
    assert ((counts - 4096) ** 2 / 4096).sum() < 110  # chi-squared, 63 degrees of freedom
    assert np.abs(np.corrcoef(draws) - np.eye(64)).max() < 5 / 64


@pytest.mark.parametrize("fraction", [0, 0.25, 0.6, 1])
def test_temperature_falls_geometrically(fraction):
    assert falling(8, 0.02, fraction) == pytest.approx(8 * (0.02 / 8) ** fraction, rel=0.005)
