"""CUDA's intrinsics, through NVRTC and the interpreter, against their definitions in Python."""

import math
import operator
from functools import reduce

import numpy as np
import pytest

from gpu_model.backend import PtxBackend
from gpu_model.library import PtxError
from gpusolve.backends import Program

pytest.importorskip("cupy")

ROWS, LANES, WORD = 5, range(32), 2**32


def signed(value, bits=32):
    return (value + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)


def mask(flags):
    return sum(bool(flag) << lane for lane, flag in enumerate(flags))


def bits(value):
    return int(value.view(f"u{value.itemsize}"))


def single(x):
    return np.float32(signed(x)) / np.float32(1024)


def permuted(x, y):
    return sum(((y << 32 | x) >> 8 * (y >> 4 * n & 7) & 255) << 8 * n for n in range(4))


# Of one lane's u64 a and b, whose low halves are x and y. f and g are floats made from those.
OF_A_LANE = {
    "__popcll(a)": lambda a, **_: a.bit_count(),
    "__clz(x >> lane())": lambda x, lane, **_: 32 - (x >> lane).bit_length(),
    "__clzll(a >> lane())": lambda a, lane, **_: 64 - (a >> lane).bit_length(),
    "__brev(x)": lambda x, **_: int(f"{x:032b}"[::-1], 2),
    "__ffsll(a << lane())": lambda a, lane, **_: ((a & -a) << lane).bit_length() % 65,
    "__byte_perm(x, y, y)": lambda x, y, **_: permuted(x, y),
    "field(x, lane(), 7)": lambda x, lane, **_: signed(signed(x) >> lane, 7),
    "__funnelshift_r(x, y, lane())": lambda x, y, lane, **_: (y << 32 | x) >> lane & WORD - 1,
    "__mul64hi(a, b)": lambda a, b, **_: signed(a, 64) * signed(b, 64) >> 64,
    "i32(x) % (lane() + 1)": lambda x, lane, **_: int(math.fmod(signed(x), lane + 1)),
    "i64(a) >> (y & 63)": lambda a, y, **_: signed(a, 64) >> (y & 63),
    "(signed char)(x)": lambda x, **_: signed(x, 8),
    "PRIMES[lane() % 4]": lambda lane, **_: (2, 3, 5, -7)[lane % 4],
    "__float_as_uint(f * g + f)": lambda f, g, **_: bits(f * g + f),
    "__float_as_uint(f / g)": lambda f, g, **_: bits(f / g),
    "__float_as_uint(sqrtf(fabsf(f)))": lambda f, **_: bits(np.sqrt(abs(f))),
    "__float_as_uint(fminf(f, -g))": lambda f, g, **_: bits(min(f, -g)),
    "__float_as_uint(fabsf(f) * 1e-30f * 1e-16f)": lambda **_: 0,  # CuPy has subnormals flushed.
    "__float_as_uint(float(f64(a)))": lambda a, **_: bits(np.float32(np.float64(a))),
    "__float2int_rd(f)": lambda f, **_: math.floor(f),
    "__float2uint_rn(f)": lambda f, **_: max(0, round(f)),
    "__double2hiint(f64(f))": lambda f, **_: signed(bits(np.float64(f)) >> 32),
    "i64(ceilf(f))": lambda f, **_: math.ceil(f),
}
# Of the x of all lanes.
OF_A_WARP = {
    "__ballot_sync(~0u, x & 1)": lambda x, _: mask(v & 1 for v in x),
    "__ballot_sync(~0u, !(x & 2))": lambda x, _: mask(not v & 2 for v in x),
    "__all_sync(~0u, x % 64)": lambda x, _: all(v % 64 for v in x),
    "__match_any_sync(~0u, x % 5)": lambda x, lane: mask(v % 5 == x[lane] % 5 for v in x),
    "__reduce_or_sync(~0u, x & x >> 9 & x >> 5)": lambda x, _: reduce(
        operator.or_, (v & v >> 9 & v >> 5 for v in x)
    ),
    "__reduce_min_sync(~0u, x)": lambda x, _: min(x),
    "__reduce_max_sync(~0u, i32(x))": lambda x, _: max(map(signed, x)),
    "__reduce_add_sync(__match_any_sync(~0u, x % 3), x)": lambda x, lane: (
        sum(v for v in x if v % 3 == x[lane] % 3) % WORD
    ),
    "__shfl_up_sync(~0u, x, 3, 16)": lambda x, lane: x[lane - 3 if lane % 16 >= 3 else lane],
    "__shfl_down_sync(~0u, x, 3, 8)": lambda x, lane: x[lane + 3 if lane % 8 < 5 else lane],
    "__shfl_xor_sync(~0u, x, 5)": lambda x, lane: x[lane ^ 5],
    "__shfl_sync(~0u, x, 9, 8)": lambda x, lane: x[lane // 8 * 8 + 1],
    "by_two_calls(x)": lambda x, lane: x[lane ^ 1] + lane % 2,
    "reversed(slice, x)": lambda x, lane: x[31 - lane],
    "(sync(), slice[lane()] = x, sync(), sum(((uint4*)slice)[lane() / 4]))": lambda x, lane: sum(
        x[lane // 4 * 4 :][:4]
    ),
}
# What a word holds that was 7, after each lane has used it with its a.
ATOMICS = {
    "atomicAdd((u32*)w, x)": lambda a: (7 + sum(a)) % WORD,
    "atomicAdd(w, a)": lambda a: 7 + sum(a),
    "atomicMin((i32*)w, i32(x))": lambda a: min(7, *map(signed, a)) % WORD,
    "atomicMin((i64*)w, i64(a))": lambda a: min(7, *(signed(v, 64) for v in a)),
    "atomicMax(w, a)": lambda a: max(a),
    "atomicOr(w, 1ull << a % 64)": lambda a: reduce(operator.or_, (1 << v % 64 for v in a), 7),
    "atomicAnd(w, a | 5)": lambda a: reduce(operator.and_, (v | 5 for v in a), 7),
    "atomicXor(w, a)": lambda a: reduce(operator.xor, a, 7),
    "if (lane() == 3) atomicExch(w, a)": lambda a: a[3],
    "atomicCAS(w, lane() + 3, a)": lambda a: a[4],
    "atomicCAS((u32*)w, lane() + 3, x)": lambda a: a[4] % WORD,
}
PLACES = {"global": "spare + row", "shared": "words + warp", "generic": "hidden(words + warp)"}

SOURCE = """
__constant__ i32 PRIMES[4] = {2, 3, 5, -7};
HOT i32 field(u32 x, i32 start, i32 length) {
  i32 found;
  asm("bfe.s32 %0, %1, %2, %3;" : "=r"(found) : "r"(x), "r"(start), "r"(length));
  return found;
}
HOT u64 sum(uint4 v) { return u64(v.x) + v.y + v.z + v.w; }
HOT u64* hidden(u64* word) { asm("" : "+l"(word)); return word; }
COLD u32 reversed(u32* slice, u32 x) { slice[lane()] = x; sync(); return slice[31 - lane()]; }
COLD u64 swapped(u32 x) { return __shfl_xor_sync(~0u, x, 1); }
COLD u64 one_more(u32 x) { return swapped(x) + 1; }
HOT u64 by_two_calls(u32 x) { return lane() % 2 ? one_more(x) : swapped(x); }

KERNEL try_all(i32 row, const u64* inputs, u64* spare, u64* results) {
  __shared__ alignas(16) u32 slices[4][32];
  __shared__ u64 words[4];
  const i32 warp = threadIdx.x / 32;
  u32* slice = slices[warp];
  const u64 a = inputs[row * 64 + lane()], b = inputs[row * 64 + 32 + lane()];
  const u32 x = a, y = b;
  const float f = i32(x) / 1024.0f, g = i32(y) / 1024.0f;
  u64 *result = results + row * COUNT * 32 + lane(), *w;
  BODY
}

KERNEL clash(i32 row, u64* results) {
  __shared__ volatile u64 common[32];
  common[lane()] = row;
  sync();
  results[row] = common[0];
}
"""
STATEMENTS = {text: f"*result = {text};" for text in (*OF_A_LANE, *OF_A_WARP)} | {
    (text, place): f"w = {address}; sync(); *w = 7; sync(); {text}; sync(); *result = *w;"
    for text in ATOMICS
    for place, address in PLACES.items()
}
INPUTS = np.random.default_rng(1).integers(2**64, size=(ROWS, 2, 32), dtype=np.uint64)


@pytest.fixture(scope="module")
def kernels(tmp_path_factory):
    source = tmp_path_factory.mktemp("ptx") / "intrinsics.cu"
    body = "\n".join(f"{statement} result += 32;" for statement in STATEMENTS.values())
    source.write_text(SOURCE.replace("BODY", body))
    return PtxBackend().load(Program((str(source),), (), {"COUNT": len(STATEMENTS)}))


@pytest.fixture(scope="module")
def holds(kernels):
    results = np.zeros((ROWS, len(STATEMENTS), 32), np.uint64)
    kernels.launch("try_all", ROWS, INPUTS, np.zeros(ROWS, np.uint64), results)

    def holds(key, definition):
        found = results[:, list(STATEMENTS).index(key)].tolist()
        rows = INPUTS.tolist()
        assert found == [[definition(a, b, lane) % 2**64 for lane in LANES] for a, b in rows]

    return holds


@pytest.mark.parametrize("text", OF_A_LANE)
def test_arithmetic_and_bits(holds, text):
    def definition(a, b, lane):
        x, y = a[lane] % WORD, b[lane] % WORD
        return OF_A_LANE[text](a=a[lane], b=b[lane], x=x, y=y, f=single(x), g=single(y), lane=lane)

    holds(text, definition)


@pytest.mark.parametrize("text", OF_A_WARP)
def test_lanes_working_together(holds, text):
    holds(text, lambda a, _, lane: OF_A_WARP[text]([value % WORD for value in a], lane))


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("text", ATOMICS)
def test_atomics(holds, text, place):
    holds((text, place), lambda a, *_: ATOMICS[text](a))


def test_warps_that_use_the_same_shared_memory_are_an_error(kernels):
    with pytest.raises(PtxError, match="row 1 of kernel clash, two warps of a block"):
        kernels.launch("clash", 2, np.zeros(2, np.uint64))
