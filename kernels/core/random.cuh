// Counter-based random numbers. A stream is SplitMix64, whose n-th number needs no earlier one, and
// streams fork by row and step, so no draw depends on the order in which lanes or rows run.

#pragma once

#include "warp.cuh"

constexpr u64 GOLDEN_GAMMA = 0x9e3779b97f4a7c15ull;

HOT u64 scramble(u64 x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ull;
  x = (x ^ (x >> 27)) * 0x94d049bb133111ebull;
  return x ^ (x >> 31);
}

// Which of `count` equal parts of the 32-bit range holds `key`.
HOT i32 part_of(u32 key, i32 count) { return (i32)(((u64)key * (u32)count) >> 32); }

struct Random {
  u64 state;

  HOT u32 at(i64 index) const { return scramble(state + (u64)(index + 1) * GOLDEN_GAMMA) >> 32; }
  HOT Random fork(i64 branch) const {
    return {scramble(state ^ scramble((u64)(branch + 1) * GOLDEN_GAMMA))};
  }
  HOT u32 next() { return scramble(state += GOLDEN_GAMMA) >> 32; }
  HOT i32 below(i32 count) { return part_of(next(), count); }
  HOT bool one_in(i32 count) { return below(count) == 0; }
};

// Several small draws from one random number.
struct Dice {
  u32 bits;

  HOT i32 below(i32 count) {
    u64 product = (u64)bits * (u32)count;
    bits = (u32)product;
    return (i32)(product >> 32);
  }
};
