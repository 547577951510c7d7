// Shortens one long route of each plan by kicks. Few kicks gain, so in a wide population the spare
// rows scout for those that do, and the plan's own row tries their finds first.

#include "../plan/keys.cuh"
#include "kick.cuh"

// One warp: the scratch memory that a row takes.
KERNEL measure_scratch(i32 row, const Problem& p, i64* bytes) {
  Arena arena = {(u8*)bytes, 0};
  carve_plan(p, arena);
  Descent::carve(p, arena);
  if (leader()) bytes[0] = arena.used;
}

// Row `row` works on plan `row % plans`. Rows from `plans` on are scouts, and change no plan. They
// are launched first, and each leaves the number of its best kick in `finds`, or NO_INDEX.
KERNEL reorder(i32 row, const Problem& p, Scratch scratch, u32* keys, i64* scores, i32* finds,
               i32 plans, i32 population, i32 effort, i64 weight, u64 seed) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  Descent descent = Descent::carve(p, arena);
  i64 own = row % plans;
  Random random = Random{seed}.fork(own);
  decode(p, plan, keys + own * p.dimension);
  i32 slot = plan.nodes[part_of(random.at(0), p.visits)].slot;
  descent.tour.load(p, plan, slot);
  descent.partners.find(p, descent.tour);

  i32 scout = row < plans ? row + plans : population, kicks = 0, best_kick = NO_INDEX;
  for (i64 best_gain = 0; descent.tour.effort < effort;) {
    while (scout < population && finds[scout] == NO_INDEX) scout += plans;
    bool replays = scout < population;
    i32 number = replays ? finds[scout] : kicks++;
    i64 gain = kick(p, descent, random.fork(replays ? scout : row).fork(number));
    if (gain > best_gain) best_gain = gain, best_kick = number;
    if (replays) scout += plans;
  }
  if (row >= plans) {
    if (leader()) finds[row] = best_kick;
    return;
  }

  // Length is only a guide, so the new order is judged by its whole price.
  Standing standing = {route_total(p, plan), survey(p, plan)};
  plan.begin_step();
  if (leader()) descent.tour.store(p, plan, slot);
  sync();
  if (!judge_step(p, plan, Penalty::of(weight), 0, standing)) return;
  encode(p, plan, keys + own * p.dimension);
  if (leader()) store_score(scores, own, standing.total());
}
