// Changes to rows that are scored afterwards: a repair, and two mutations that go by the map. The
// mutations work on the rows listed in `chosen`.

#include "dealing.cuh"
#include "walk.cuh"

KERNEL deal_visits(i32 row, const Problem& p, Scratch scratch, u32* keys, u64 seed) {
  Walk walk;
  walk.load(p, scratch, keys + (i64)row * p.dimension);
  deal(p, walk.plan, keys + (i64)row * p.dimension, Random{seed}.fork(row));
}

// A random visit's nearest neighbour is put right after it.
KERNEL pull_nearest(i32 nth, const Problem& p, Scratch scratch, u32* keys, const i32* chosen,
                    u64 seed) {
  i64 row = chosen[nth];
  if (row == NO_ROW) return;
  Walk walk;
  walk.load(p, scratch, keys + row * p.dimension);
  i32 visit = Random{seed}.fork(row).below(p.visits);
  if (leader() && p.customers > 1 && walk.plan.nodes[visit].slot != UNROUTED) {
    i32 nearest = neighbour_on(p, walk.plan, visit, 1, p.slot_day[walk.plan.nodes[visit].slot]);
    if (nearest != UNROUTED) put_after(p, walk.plan, nearest, visit);
  }
  walk.store(p, keys + row * p.dimension);
}

// Coordinates are below 2^15, so a squared distance and an index share a word.
HOT u64 gap_and_index(const i32* a, const i32* b, i32 index) {
  i64 x = a[0] - b[0], y = a[1] - b[1];
  return (u64)(x * x + y * y) << 32 | index;
}

// The visit farthest from its route's centre moves to the other route whose centre is nearest,
// after the stop nearest to it. `points` has x and y for each visit.
KERNEL move_outlier(i32 nth, const Problem& p, Scratch scratch, u32* keys, const i32* chosen,
                    const i32* points) {
  i64 row = chosen[nth];
  if (row == NO_ROW) return;
  Walk walk;
  walk.load(p, scratch, keys + row * p.dimension);
  Plan& plan = walk.plan;
  i32* centres = plan.workspace;
  FOR_LANES(entry, 2 * p.slots) {
    i64 sum = 0;
    for (i32 at = plan.first_visit(p, entry / 2); at < p.visits; at = plan.nodes[at].next)
      sum += points[2 * at + entry % 2];
    centres[entry] = sum / greatest(plan.routes[entry / 2].trip.stops, 1);
  }
  sync();

  u64 farthest = 0, nearest = ~0ull;
  FOR_LANES(visit, p.visits) {
    i32 slot = plan.nodes[visit].slot;
    if (slot == UNROUTED) continue;
    farthest = greatest(farthest, gap_and_index(points + 2 * visit, centres + 2 * slot, visit));
  }
  i32 outlier = (i32)(u32)warp_max(farthest), own = plan.nodes[outlier].slot;
  const i32* point = points + 2 * outlier;
  FOR_LANES(vehicle, p.vehicles) {
    i32 slot = p.slot_day[own] * p.vehicles + vehicle;
    if (slot != own && plan.routes[slot].used())
      nearest = least(nearest, gap_and_index(point, centres + 2 * slot, slot));
  }
  nearest = warp_min(nearest);
  sync();
  if (leader() && nearest != ~0ull) {
    u64 closest = ~0ull;
    for (i32 at = plan.first_visit(p, (i32)(u32)nearest); at < p.visits; at = plan.nodes[at].next)
      closest = least(closest, gap_and_index(point, points + 2 * at, at));
    put_after(p, plan, outlier, (i32)(u32)closest);
  }
  walk.store(p, keys + row * p.dimension);
}
