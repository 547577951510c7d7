"""Twins of kernels/core/self_test.cu."""

import numpy as np
from numpy.typing import NDArray

from gpusolve.backends.self_test import SelfTest


def try_reductions(
    rows: slice, t: SelfTest, values: NDArray[np.int64], results: NDArray[np.int64]
) -> None:
    own = values[rows]
    low_words = own.astype(np.uint32)
    trailing_zeros = np.where(
        low_words, np.bitwise_count(~low_words & (low_words - 1)), np.int8(-1)
    )
    products = own.astype(np.uint64).astype(object) * t.multiplier >> 64
    results[rows] = np.column_stack(
        [
            own.min(axis=1),
            own.max(axis=1),
            own @ t.weights,
            own.min(axis=1) >> 20,
            own.max(axis=1) >> 20,
            (np.bitwise_count(low_words) + trailing_zeros).sum(axis=1),
            products.max(axis=1).astype(np.uint64).astype(np.int64),
            (own % t.width == 0).any(axis=1),
        ]
    )


def try_compaction(
    rows: slice, t: SelfTest, values: NDArray[np.int64], limit: int, kept: NDArray[np.int64]
) -> None:
    backwards = values[rows, ::-1]
    order = np.argsort(backwards <= limit, axis=1, kind="stable")
    kept[rows] = np.take_along_axis(np.where(backwards > limit, backwards, 0), order, axis=1)


def try_atomics(
    rows: slice,
    t: SelfTest,
    values: NDArray[np.int64],
    mask: int,
    counts: NDArray[np.int32],
    flags: NDArray[np.uint32],
    totals: NDArray[np.int64],
) -> None:
    own = values[rows]
    counts[rows, 0] += (own & 255).sum(axis=1)
    counts[rows, 1] = np.minimum(counts[rows, 1], own.min(axis=1) >> 20)
    flags[rows, 0] |= np.bitwise_or.reduce(1 << (own & 31), axis=1).astype(np.uint32)
    flags[rows, 1] &= np.bitwise_and.reduce(own | mask, axis=1).astype(np.uint32)
    totals[rows] = (totals[rows] + own.sum(axis=1)) ^ mask


def try_arithmetic(
    rows: slice,
    t: SelfTest,
    values: NDArray[np.int64],
    divisor: float,
    results: NDArray[np.float64],
) -> None:
    x, y = values[rows] / divisor, t.weights * t.scale
    results[rows] = np.sqrt(x * x + y * y) + np.floor(x) * t.scale - np.ceil(y)
