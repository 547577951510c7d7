// Between the kernels' keys and scores, and the real numbers of a user's own algorithm.

#include "../core/score.cuh"

constexpr f64 ABOVE_ANY_COST = 0x1p51;

// Keys outside [0, 1) count as its ends. `nans` counts the rows that hold a NaN.
KERNEL make_whole(i32 row, const f64* real_keys, u32* keys, i64* nans, i32 dimension) {
  i64 first = (i64)row * dimension;
  bool has_nan = false;
  FOR_LANES(gene, dimension) {
    f64 key = real_keys[first + gene];
    has_nan |= key != key;
    keys[first + gene] = key > 0.0 ? (u32)least(key * 0x1p32, 0x1p32 - 1.0) : 0;
  }
  if (warp_any(has_nan) && leader()) add_shared(nans, 1);
}

KERNEL make_real(i32 row, const u32* keys, f64* real_keys, i32 dimension) {
  i64 first = (i64)row * dimension;
  FOR_LANES(gene, dimension) real_keys[first + gene] = (f64)keys[first + gene] * 0x1p-32;
}

KERNEL fitness_of(i32 row, const i64* scores, f64* fitness, f64 cost_scale) {
  Score score = load_score(scores, row);
  f64 ticks = score.violation == 0 ? (f64)score.cost
                                   : ABOVE_ANY_COST * (1.0 + (f64)score.violation / BREACH);
  if (leader()) fitness[row] = ticks / cost_scale;
}
