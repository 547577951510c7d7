"""The search's integer arithmetic. A score is (cost, violation, tiebreak) on the last axis."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints: TypeAlias = NDArray[Any]
Fields: TypeAlias = dict[str, Any]  # arrays and NumPy scalars, which kernels read as p.name

NEVER = 1 << 62
HOTTEST = 1 << 52  # of temperatures
NO_INDEX = 2**31 - 1
NOT_TAKEN = -1  # in place of the start of a break
BREACH = 1 << 16
RATE_BITS = 60
COST, VIOLATION, TIEBREAK = range(3)
_LOW = (1 << 30) - 1


def times(amount: ArrayLike, rate: ArrayLike) -> Ints:
    """floor(amount * rate / 2^60), by 30-bit halves so that nothing overflows."""
    a, b = np.asarray(amount, np.int64), np.asarray(rate).astype(np.int64)
    a_high, a_low, b_high, b_low = a >> 30, a & _LOW, b >> 30, b & _LOW
    cross = a_low * b_high
    middle = a_high * b_low + (cross & _LOW) + (a_low * b_low >> 30)
    return np.asarray(a_high * b_high + (cross >> 30) + (middle >> 30))


def falling(first: float, last: float, fraction: float) -> float:
    """Geometrically. It is built from square roots, as pow differs between platforms."""
    ratio = last / first
    for _ in range(12):
        ratio, fraction = math.sqrt(ratio), 2 * fraction
        if fraction >= 1:
            first, fraction = first * ratio, fraction - 1
    return first


def overrun(excess: Ints, shift: Ints | int) -> Ints:
    """The violation of a limit passed by `excess`."""
    return np.where(excess > 0, (excess >> shift) + BREACH // 8, 0)


def overload(excess: Ints, shift: Ints | int) -> Ints:
    """The same for a vehicle's load, plus its square."""
    violation = overrun(excess, shift)
    return np.asarray(violation + (violation >> 8) ** 2)


def scores_of(cost: ArrayLike = 0, violation: ArrayLike = 0, tiebreak: ArrayLike = 0) -> Ints:
    parts = np.broadcast_arrays(cost, violation, tiebreak)
    return np.stack(parts, axis=-1).astype(np.int64)


def beats(a: Ints, b: Ints) -> bool:
    """Whether a user would rank score `a` ahead of `b`."""
    return bool((a[VIOLATION], a[COST]) < (b[VIOLATION], b[COST]))


def energy(scores: Ints, weight: int) -> Ints:
    """Cost with a price on infeasibility."""
    limit = (1 << 56) // max(weight, 1)
    violation = np.minimum(np.maximum(scores[..., VIOLATION], -limit), limit)
    return np.asarray(scores[..., COST] + scores[..., TIEBREAK] + violation * weight)


def ranking_keys(scores: Ints, weight: int) -> tuple[Ints, Ints]:
    """The major and minor key by which rows rank. A weight of zero puts feasibility first."""
    if weight == 0:
        return scores[..., VIOLATION], scores[..., COST]
    return energy(scores, weight), np.zeros_like(scores[..., COST])


def part_of(keys: ArrayLike, count: ArrayLike) -> Ints:
    """Which of `count` equal parts of the 32-bit range holds each key."""
    return np.asarray(np.asarray(keys, np.int64) * np.asarray(count) >> 32)


def key_of(index: ArrayLike, count: ArrayLike) -> Ints:
    """The key in the middle of part `index` of `count`."""
    return np.asarray(((2 * np.asarray(index, np.int64) + 1) << 31) // np.asarray(count))


def ranks_within(sizes: Ints) -> Ints:
    """0, 1, 2, ... within each of consecutive groups of these sizes."""
    return np.asarray(np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes))
