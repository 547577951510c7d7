// A visit has `width` levels of pheromone: for starting a route, then for the arcs on to its
// nearest neighbours. A trail has, for each visit, a bit per level that a plan uses.

#include "../core/score.cuh"

// One warp: the level 1 / cost, in units of the first level, which follows from the first cost.
KERNEL aim_pheromone(i32 row, const i64* score, i64* first_cost, f64* target, i32 visits) {
  if (!leader()) return;
  i64 cost = greatest<i64>(1, load_score(score, 0).cost);
  if (!*first_cost) *first_cost = cost;
  *target = f64(visits) * f64(*first_cost) / f64(cost);
}

// Each trail in turn moves the levels that it uses a share `rate` of the way to `target`.
KERNEL lay_pheromone(i32 visit, f64* pheromone, const u32* trails, i32 trail_count, i32 visits,
                     i32 width, f64 rate, const f64* target) {
  f64* levels = pheromone + (i64)visit * width;
  for (i64 trail = 0; trail < trail_count; ++trail)
    for (u32 used = trails[trail * visits + visit]; used; used &= used - 1) {
      i32 level = lowest_bit(used);
      if (level % LANES == lane()) levels[level] = (1.0 - rate) * levels[level] + rate * *target;
    }
}
