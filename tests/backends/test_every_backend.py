"""What all backends must do alike. The `cuda` cases run wherever there is a GPU."""

import numpy as np
import pytest
from sample_kernels import GPU, load, make_offsets, reverses

from gpusolve.backends import open_backend
from gpusolve.backends.self_test import run_self_test


@pytest.fixture(scope="module", params=["numpy", "cpu", "emulated", GPU])
def backend(request):
    return open_backend(request.param, threads=3)


@pytest.mark.parametrize(("rows", "width"), [(1, 1), (3, 31), (4, 32), (5, 33), (130, 100)])
def test_warp_operations_match_numpy(backend, rows, width):
    mirror = run_self_test(backend, rows, width)
    assert len(mirror.compared) == 4
    assert not mirror.not_compared


@pytest.mark.parametrize("rows", [0, 1, 5, 300, range(7, 7), range(3, 260)])
def test_each_row_runs_once(backend, rows):
    visits = backend.zeros(300, np.int32)
    load(backend).launch("count_visits", rows, visits)
    asked = rows if isinstance(rows, range) else range(rows)
    assert backend.download(visits).tolist() == [row in asked for row in range(300)]


def test_extreme_scalars_arrive_whole(backend):
    integers, real = backend.empty(5, np.int64), backend.empty(1, np.float64)
    scalars = 255, np.int64(-(2**31)), 2**32 - 1, -(2**63), 2**64 - 2, -5e-324
    load(backend).launch("echo", 1, *scalars, integers, real)
    assert backend.download(integers).tolist() == [255, -(2**31), 2**32 - 1, -(2**63), -2]
    assert backend.download(real)[0] == -5e-324


def test_any_record_of_the_same_layout_serves(backend):
    table = backend.upload(np.array([[1, 2, 3], [0, 0, 0]], np.int32))
    offsets = make_offsets(backend, all=np.int32(-7), each=np.array([10, 20, 30], np.int32))
    load(backend).launch("add_offset", 3, offsets, table[0], table[1])
    assert backend.download(table).tolist() == [[1, 2, 3], [1004, 1015, 1026]]


def test_scratch_grows_as_needed(backend):
    assert reverses(backend, width=3)
    assert reverses(backend, rows=9, width=5000)


def test_transfers_copy(backend):
    values = np.asfortranarray(np.arange(6, dtype=np.int64).reshape(2, 3))
    array = backend.upload(values)
    before = backend.download(array)
    backend.write(array[1], np.array([9, 8, 7]))
    assert array.flags.c_contiguous
    assert backend.owns(array)
    assert values.tolist() == before.tolist() == [[0, 1, 2], [3, 4, 5]]
    assert backend.download(array).tolist() == [[0, 1, 2], [9, 8, 7]]


def test_empty_arrays_pass(backend):
    nothing = backend.upload(np.empty((0, 4), np.int32))
    load(backend).launch("reverse", 0, 0, nothing, 4, 0)
    assert backend.download(nothing).shape == (0, 4)
    assert make_offsets(backend, each=np.empty(0, np.int32)).arrays["each"].size == 0
