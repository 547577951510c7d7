// Fitness of rows of real keys, for optimisers outside this package.

#include "scoring.cuh"

constexpr f64 ABOVE_ANY_COST = 0x1p51;

// NaN and keys below the range count as its start.
HOT u32 whole_key(f64 key) { return key > 0.0 ? (u32)least(key * 0x1p32, 0x1p32 - 1.0) : 0; }

KERNEL fitness_of(i32 row, const Problem& p, Scratch scratch, const f64* real_keys, f64* fitness,
                  f64 cost_scale) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  u32* keys = (u32*)plan.workspace;
  FOR_LANES(gene, p.dimension) keys[gene] = whole_key(real_keys[(i64)row * p.dimension + gene]);
  Score score = score_keys(p, plan, keys);
  f64 ticks = score.violation == 0 ? (f64)score.cost
                                   : ABOVE_ANY_COST * (1.0 + (f64)score.violation / BREACH);
  if (leader()) fitness[row] = ticks / cost_scale;
}
