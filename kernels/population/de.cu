// Differential evolution with binomial crossover. `scale` has 16 fractional bits.

#include "../core/random.cuh"
#include "../core/score.cuh"

// rand/1, or current-to-best/1 if `to_best`. Keys wrap around, which keeps them uniform.
KERNEL differ(i32 row, const u32* keys, const i32* ranking, u32* trials, i32 population,
              i32 to_best, i64 scale, i64 crossover, i32 dimension, u64 seed) {
  Random random = Random{seed}.fork(row);
  Random cross = random.fork(0);

  // Three different offsets from this row: each draw skips the offsets already taken.
  i32 first = random.below(population - 1);
  i32 second = random.below(population - 2);
  second += second >= first;
  i32 third = random.below(population - 3);
  third += third >= least(first, second);
  third += third >= greatest(first, second);

  const u32* own = keys + (i64)row * dimension;
  const u32* best = keys + (i64)ranking[0] * dimension;
  const u32* plus = keys + (i64)((row + 1 + first) % population) * dimension;
  const u32* minus = keys + (i64)((row + 1 + second) % population) * dimension;
  const u32* base = keys + (i64)((row + 1 + third) % population) * dimension;
  i32 certain = random.below(dimension);
  FOR_LANES(gene, dimension) {
    i64 difference = (i64)plus[gene] - minus[gene];
    if (to_best) difference += (i64)best[gene] - own[gene];
    u32 donor = (u32)((to_best ? own[gene] : base[gene]) + (scale * difference >> 16));
    bool crossed = gene == certain || cross.at(gene) < crossover;
    trials[(i64)row * dimension + gene] = crossed ? donor : own[gene];
  }
}
