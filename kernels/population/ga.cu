// The biased random-key genetic algorithm. Chances are out of 2^32.

#include "../core/random.cuh"
#include "../core/rows.cuh"

// Children are the elites, then offspring of an elite and another row, then `mutants` random rows.
KERNEL breed(i32 row, const u32* keys, const i32* ranking, u32* children, i32 population,
             i32 elites, i32 mutants, i64 bias, i64 mutation, i32 dimension, u64 seed) {
  Random random = Random{seed}.fork(row);
  Random inherit = random.fork(0), mutate = random.fork(1), fresh = random.fork(2);
  u32* child = children + (i64)row * dimension;
  if (row < elites) return copy_row(child, keys + (i64)ranking[row] * dimension, dimension);

  const u32* elite = keys + (i64)ranking[random.below(elites)] * dimension;
  const u32* other = keys + (i64)ranking[elites + random.below(population - elites)] * dimension;
  bool mutant = row >= population - mutants;
  FOR_LANES(gene, dimension) {
    u32 key = (inherit.at(gene) < bias ? elite : other)[gene];
    child[gene] = mutant || mutate.at(gene) < mutation ? fresh.at(gene) : key;
  }
}
