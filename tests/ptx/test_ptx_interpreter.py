"""The interpreter's errors and cycles, on PTX that is written out here. These need no CuPy."""

from dataclasses import replace

import numpy as np
import pytest

from gpu_model import occupancy
from gpu_model.cards import RTX_4090 as CARD
from gpu_model.launch import Launch
from gpu_model.library import PtxError
from gpu_model.module import Module
from gpu_model.sampling import sample
from gpusolve.backends import Program
from gpusolve.backends.calls import Call
from gpusolve.backends.nvrtc import Resources
from gpusolve.backends.reference import NumpyBackend
from gpusolve.backends.signatures import parse_signatures

SIGNATURE = parse_signatures("KERNEL k(i32 row, u32* words)")["k"]
LIGHT = Resources("k", 32, 0, 0, 0, 0)
KERNEL = """
.visible .entry launch_k(.param .u32 first, .param .u32 rows, .param .u64 scratch,
    .param .u64 stride, .param .u64 gate, .param .u64 words)
{
    .reg .pred %p<2>; .reg .b32 %r<4>; .reg .b64 %rd<3>; .reg .f64 %fd<2>;
    .shared .align 4 .b8 slice[4096];
    ld.param.u64 %rd1, [words];
    mov.u32 %r1, %laneid;
    setp.lt.u32 %p1, %r1, 16;
    BODY
    ret;
}
"""


def launch(body, words=None, rows=1, trial=False):
    words = np.zeros(32, np.uint32) if words is None else words
    call = Call(Program(sources=(), twins=()), SIGNATURE, range(rows), [words])
    module = Module(KERNEL.replace("BODY", body), CARD)
    return Launch(module, NumpyBackend(), [call], trial=trial)


def counts(body, **settings):
    caches = occupancy.caches_of_a_warp(CARD, LIGHT, 1)
    return sample(CARD, launch(body, trial=True, **settings), caches, 1).counts[0]


@pytest.mark.parametrize(
    "statement",
    [
        "sin.approx.f32 %r2, %r1;",
        "add.sat.s32 %r2, %r1, %r1;",
        "add.rz.f64 %fd1, %fd1, %fd1;",
        "bar.sync 0;",
        "mov.u32 %r2, %clock;",
        "call.uni vprintf, ();",
        ".maxnreg 16;",
    ],
)
def test_what_is_not_known_is_an_error_even_where_it_never_runs(statement):
    with pytest.raises(PtxError, match="is not known"):
        launch(f"ret; {statement}")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("ld.global.u32 %r2, [%rd1+128];", "out of range"),
        ("st.global.u32 [%rd1+-4], %r1;", "out of range"),
        ("ld.shared.u32 %r2, [slice+4096];", "out of range"),
        ("ld.global.v2.u32 {%r2, %r3}, [%rd1+4];", "misaligned"),
        ("mov.b64 %rd2, words; st.u32 [%rd2], %r1;", "constant memory is written"),
        ("@%p1 bra $A; bar.warp.sync -1; ret; $A: bar.warp.sync -1;", "different places"),
        ("@%p1 trap;", "traps"),
        ("add.s32 %r2, %r1;", "form of the instruction"),
    ],
)
def test_faults_are_errors(body, message):
    with pytest.raises(PtxError, match=f"kernel k, .*{message}"):
        launch(body).run(0)


def test_a_table_of_branches_divides_the_lanes():
    words = np.zeros(2, np.uint32)
    body = """
        and.b32 %r2, %r1, 1;
        $T: .branchtargets $EVEN, $ODD;
        brx.idx %r2, $T;
        $ODD: red.global.add.u32 [%rd1], %r1; ret;
        $EVEN: red.global.max.u32 [%rd1+4], %r1;"""
    launch(body, words).run(0)
    assert words.tolist() == [256, 30]


def test_a_trial_leaves_the_arguments_as_they_were():
    body = "st.global.u32 [%rd1], 5; red.global.add.u32 [%rd1], 1;"
    words = np.zeros(2, np.uint32)
    launch(body, words[:1]).run(0)
    launch(body, words[1:], trial=True).run(0)
    assert words.tolist() == [37, 0]


def test_divided_lanes_take_turns_and_then_join():
    tail = "$JOIN:" + "add.s32 %r3, %r3, 1;" * 10
    divided = counts("@%p1 bra $JOIN; add.s32 %r2, %r1, 1;" + tail)
    assert divided.instructions == counts(tail).instructions + 2


def test_only_a_load_that_is_waited_for_takes_time_and_only_the_first_misses():
    load, use = "ld.global.u32 %r2, [%rd1];", "add.s32 %r3, %r2, 1; bra $A; $A:"
    once, twice = counts(load + use), counts(load + use + load + use.replace("$A", "$B"))
    assert counts(load).cycles < CARD.l1_latency
    assert once.cycles == pytest.approx(CARD.l2_latency, abs=30)
    assert twice.cycles - once.cycles == pytest.approx(CARD.l1_latency, abs=15)
    assert once.l2_bytes == twice.l2_bytes == 32


@pytest.mark.parametrize(("stride", "passes"), [(0, 1), (4, 1), (8, 2), (128, 32)])
def test_a_bank_of_shared_memory_serves_one_word_at_a_time(stride, passes):
    body = f"mov.u32 %r2, slice; mad.lo.s32 %r2, %r1, {stride}, %r2; ld.shared.u32 %r3, [%r2];"
    assert counts(body).l1_passes == passes


def test_float64_is_counted_apart():
    assert counts("mul.rn.f64 %fd1, %fd1, %fd1;").float64 == 16
    assert counts("mul.rn.f32 %r2, %r2, %r2;").float64 == 0


@pytest.mark.parametrize(("l2_bytes", "dram_share"), [(1 << 20, 0), (1 << 14, 0.75)])
def test_what_does_not_fit_in_l2_comes_from_dram(l2_bytes, dram_share):
    card = replace(CARD, l2_bytes=l2_bytes)
    body = """mov.u32 %r2, %ctaid.x; mov.u32 %r3, %tid.x; mad.lo.s32 %r2, %r2, 128, %r3;
        mad.wide.u32 %rd2, %r2, 4, %rd1; ld.global.u32 %r3, [%rd2];"""
    made = launch(body, np.zeros(512 * 32, np.uint32), rows=512, trial=True)
    found = sample(card, made, occupancy.caches_of_a_warp(card, LIGHT, 512), 512)
    share = found.per_cycle("dram_bytes") / found.per_cycle("l2_bytes")
    assert share == pytest.approx(dram_share, abs=0.1)
    assert found.profile.sum() == sum(each.cycles for each in found.counts)
