"""Holds a backend's warp operations, arithmetic and argument passing against NumPy."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from gpusolve.backends.base import Backend
from gpusolve.backends.mirror import Mirror
from gpusolve.backends.program import Program


@dataclass(frozen=True)
class SelfTest:
    """The record as its twins see it."""

    width: int
    weights: NDArray[np.uint8]
    multiplier: int
    scale: float


def self_test_program(backend: Backend, rows: int = 7, width: int = 45) -> Program:
    weights = np.random.default_rng(width).integers(256, size=width, dtype=np.uint8)
    twin = SelfTest(width, weights, multiplier=0x9E3779B97F4A7C15, scale=0.1)
    record = backend.record(
        "SelfTest",
        {
            "width": np.int32(width),  # First, so that the struct needs padding.
            "weights": weights,
            "multiplier": np.uint64(twin.multiplier),
            "scale": np.float64(twin.scale),
            "words": np.zeros(rows, np.uint64),
        },
        twin,
        writable=["words"],
    )
    return Program(
        ("core/self_test.cu",), ("gpusolve.cpu_fallback.core.self_test",), records=(record,)
    )


def run_self_test(backend: Backend, rows: int = 7, width: int = 45) -> Mirror:
    """Raises `Mismatch`. The defaults fill neither the last block nor the last round of lanes."""
    mirror = Mirror(backend)
    program = self_test_program(mirror, rows, width)
    kernels, (record,) = mirror.load(program), program.records
    values = mirror.upload(np.random.default_rng(rows).integers(-(2**40), 2**40, (rows, width)))
    counts, totals = mirror.zeros((rows, 2), np.int32), mirror.zeros(rows, np.int64)
    flags = mirror.upload(np.tile(np.array([0, 2**32 - 1], np.uint32), (rows, 1)))
    kept, roots = mirror.empty((rows, width), np.int64), mirror.empty((rows, width), np.float64)
    launch = partial(kernels.launch, rows=rows, t=record, values=values)
    launch("try_reductions", results=mirror.empty((rows, 8), np.int64))
    launch("try_compaction", scratch=8 * width, limit=-(2**38), kept=kept)
    launch("try_atomics", mask=0xF0F0F0F0, counts=counts, flags=flags, totals=totals)
    launch("try_arithmetic", divisor=3e10, results=roots)
    return mirror
