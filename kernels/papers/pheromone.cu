// A visit has `width` levels of pheromone: for starting a route, then for the arcs on to its
// nearest neighbours. A trail has, for each visit, a bit per level that a plan uses.

#include "../core/warp.cuh"

// Each trail in turn moves the levels that it uses a share `rate` of the way to `target`.
KERNEL lay_pheromone(i32 visit, f64* pheromone, const u32* trails, i32 trail_count, i32 visits,
                     i32 width, f64 rate, f64 target) {
  f64* levels = pheromone + (i64)visit * width;
  for (i64 trail = 0; trail < trail_count; ++trail)
    for (u32 used = trails[trail * visits + visit]; used; used &= used - 1) {
      i32 level = lowest_bit(used);
      if (level % LANES == lane()) levels[level] = (1.0 - rate) * levels[level] + rate * target;
    }
}
