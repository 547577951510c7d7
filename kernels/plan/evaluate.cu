// Scores of whole rows of keys.

#include "scoring.cuh"

// One warp: the scratch memory that one plan takes.
KERNEL measure_scratch(i32 row, const Problem& p, i64* bytes) {
  Arena arena = {(u8*)bytes, 0};
  carve_plan(p, arena);
  if (leader()) bytes[0] = arena.used;
}

KERNEL evaluate(i32 row, const Problem& p, Scratch scratch, const u32* keys, i64* scores) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  Score score = score_keys(p, plan, keys + (i64)row * p.dimension);
  if (leader()) store_score(scores, row, score);
}
