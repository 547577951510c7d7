"""Loads samples.cu, and holds its NumPy twins."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from gpusolve.backends import Program, gpu_count

SOURCE = str(Path(__file__).with_name("samples.cu"))
NONE, NO_BARRIER, SHUFFLE_FOR_BARRIER, SKIPPED_BARRIER, TWO_BARRIERS, NO_COPY = range(6)
GPU = pytest.param("cuda", marks=pytest.mark.skipif(not gpu_count(), reason="no GPU with CuPy"))


def make_offsets(backend, **changes):
    fields = {"all": np.int32(100), "each": np.arange(8, dtype=np.int32), **changes}
    return backend.record("Offsets", fields, SimpleNamespace(**fields))


def sample_program(backend):
    return Program((SOURCE,), (__name__,), {"EXTRA": 1000}, (make_offsets(backend),))


def load(backend):
    return backend.load(sample_program(backend))


def reverses(backend, flaw=NONE, rows=3, width=70):
    """Whether the kernel `reverse` does its job."""
    values = np.arange(rows * width, dtype=np.int32).reshape(rows, width)
    array = backend.upload(values)
    load(backend).launch("reverse", rows, 4 * width, array, width, flaw)
    return np.array_equal(backend.download(array), values[:, ::-1])


def count_visits(rows, visits):
    visits[rows] += 1


def echo(rows, a, b, c, d, e, f, integers, real):
    integers[:] = a, b, c, d, np.uint64(e).astype(np.int64)
    real[rows] = f


def add_offset(rows, offsets, source, target):
    target[rows] = source[rows] + offsets.each[rows] + offsets.all + 1000


def reverse(rows, values, width, flaw):
    values[rows] = values[rows, ::-1]


def copy_one(rows, values, source, target, factor):
    values[target] = values[source] * factor


def report_scratch(rows, addresses):
    raise NotImplementedError("twins have no scratch")


def report_order(rows, order):
    raise NotImplementedError("twins have no lanes")
