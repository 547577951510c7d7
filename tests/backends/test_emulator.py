"""The emulator catches the faults that a GPU might forgive today and punish tomorrow."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import sample_kernels as flaws
from sample_kernels import load, reverses

from gpusolve.backends import open_backend
from gpusolve.backends.compiler import find_compiler
from gpusolve.backends.emulated import EmulatedBackend, under_sanitizer
from gpusolve.backends.mirror import Mirror, Mismatch
from gpusolve.backends.self_test import run_self_test
from gpusolve.model.errors import BackendError

needs_gcc = pytest.mark.skipif(
    "g++" not in find_compiler().version or under_sanitizer(),
    reason="the race check needs GCC, and no other sanitizer",
)
fenced = pytest.mark.skipif(under_sanitizer(), reason="the sanitizer would end the process")


def test_a_removed_barrier_is_caught():
    assert reverses(open_backend("cpu"), flaws.NO_BARRIER)  # One lane cannot tell.
    assert reverses(Mirror(EmulatedBackend()))
    with pytest.raises(Mismatch, match=r"kernel reverse differs .* values\[0, \d+\] is"):
        reverses(Mirror(EmulatedBackend()), flaws.NO_BARRIER)


@needs_gcc
def test_a_shuffle_does_not_pass_for_a_barrier():
    backend = EmulatedBackend(check_races=True)
    with pytest.raises(BackendError, match="in kernel reverse, a barrier is missing"):
        reverses(backend, flaws.SHUFFLE_FOR_BARRIER)
    assert reverses(backend)
    assert not run_self_test(backend).not_compared


@pytest.mark.parametrize(
    ("flaw", "message"),
    [
        (flaws.SKIPPED_BARRIER, "lane 5 has returned"),
        (flaws.TWO_BARRIERS, r"barrier in samples.cu:(\d+), but .* samples.cu:(?!\1)"),
    ],
)
def test_lanes_must_meet_at_one_barrier(flaw, message):
    backend = EmulatedBackend()
    with pytest.raises(BackendError, match=message):
        reverses(backend, flaw)
    assert reverses(backend)


@fenced
@pytest.mark.parametrize(("index", "side"), [(10, "after"), (-1, "before")])
def test_an_out_of_range_write_is_caught(index, side):
    backend = EmulatedBackend()
    with pytest.raises(BackendError, match=f"copy_one wrote out of range, just {side} an array"):
        load(backend).launch("copy_one", 1, backend.zeros(10, np.int32), 0, index, 1)


@fenced
def test_too_little_scratch_is_caught():
    backend = EmulatedBackend()
    with pytest.raises(BackendError, match="just after its scratch of 36 bytes"):
        load(backend).launch("reverse", 1, 36, backend.zeros(10, np.int32), 10, flaws.NONE)


@pytest.mark.skipif(not under_sanitizer(), reason="runs under the sanitizers, in .ci/cuda")
@pytest.mark.parametrize(
    ("arguments", "report"),
    [
        ((0, 10, 1), "WRITE of size 4"),
        ((10, 0, 1), "READ of size 4"),
        ((0, 0, 2**30), "signed integer overflow"),
    ],
)
def test_the_sanitizers_can_fail(arguments, report, monkeypatch):
    for name in ("ASAN_OPTIONS", "UBSAN_OPTIONS"):
        monkeypatch.setenv(name, "detect_leaks=0")
    script = (
        "import numpy, sample_kernels, gpusolve.backends as b; e = b.open_backend('emulated');"
        "array = e.upload(numpy.full(10, 4, 'int32'));"
        f"sample_kernels.load(e).launch('copy_one', 1, array, *{arguments})"
    )
    folder = Path(__file__).parent
    result = subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True)
    assert result.returncode
    assert report in result.stderr.decode()


def test_fresh_memory_holds_garbage():
    backend = EmulatedBackend()
    assert len(set(backend.empty(50, np.uint64))) == 50
    values = backend.zeros((2, 50), np.int32)
    load(backend).launch("reverse", 2, 200, values, 50, flaws.NO_COPY)
    assert len(np.unique(values)) == 100


def test_the_seed_decides_the_order_of_lanes():
    def order(seed):
        backend = EmulatedBackend(seed)
        lanes = backend.zeros(33, np.int32)
        load(backend).launch("report_order", 1, lanes)
        return lanes[1:].tolist()

    assert order(1) == order(1) != order(2)
    assert sorted(order(1)) == list(range(32)) != order(1)


def test_portable_fibers_agree(monkeypatch):
    monkeypatch.setenv("CXX", " ".join([*find_compiler().command, "-DPORTABLE_FIBERS"]))
    assert not run_self_test(EmulatedBackend()).not_compared


def test_a_mirror_keeps_arguments_that_overlap():
    mirror = Mirror(EmulatedBackend())
    values = mirror.upload(np.arange(4, dtype=np.int32))
    program = flaws.sample_program(mirror)
    mirror.load(program).launch("add_offset", 2, *program.records, values, values[2:])
    assert values.tolist() == [0, 1, 1100, 1102]
    assert mirror.compared == {"add_offset": 1}
    assert "reverse" in mirror.not_compared
