// Particle swarm optimisation. Coefficients have 16 fractional bits.

#include "../core/random.cuh"
#include "../core/score.cuh"

// A random share of `strength` times the way from `position` to `target`.
HOT i64 pull(u32 position, u32 target, i64 strength, u32 draw) {
  return ((strength * (draw >> 16) >> 16) * ((i64)target - position)) >> 16;
}

// Moves each particle towards its own best and the swarm's. It bounces off the ends of the range.
KERNEL fly(i32 row, u32* positions, i32* velocities, const u32* bests, const i32* ranking,
           i64 inertia, i64 cognitive, i64 social, i64 top_speed, i32 dimension, u64 seed) {
  Random random = Random{seed}.fork(row);
  Random own_draw = random.fork(0), swarm_draw = random.fork(1);
  const u32* swarm_best = bests + (i64)ranking[0] * dimension;
  FOR_LANES(gene, dimension) {
    i64 at = (i64)row * dimension + gene;
    u32 position = positions[at];
    i64 velocity = (inertia * velocities[at] >> 16) +
                   pull(position, bests[at], cognitive, own_draw.at(gene)) +
                   pull(position, swarm_best[gene], social, swarm_draw.at(gene));
    velocity = clamp(velocity, -top_speed, top_speed);
    i64 moved = position + velocity;
    bool bounced = moved < 0 || moved > 0xffffffffll;
    positions[at] = (u32)(bounced ? ~moved : moved);
    velocities[at] = (i32)(bounced ? -velocity : velocity);
  }
}
