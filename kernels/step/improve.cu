// Chains of steps on whole plans. A row's whole state is its keys, so a generation's steps may be
// cut into launches, between any stays, with the same result.

#include "../core/tally.cuh"
#include "../plan/keys.cuh"
#include "stay.cuh"

// Hides the slots outside a territory. They still count in the score, and no step can find them.
HOT void fence_in(const Problem& p, Plan& plan, const i32* territory) {
  FOR_LANES(visit, p.visits) {
    if (!territory[plan.nodes[visit].slot]) plan.nodes[visit].slot = UNROUTED;
  }
  FOR_LANES(slot, p.slots) {
    if (!territory[slot]) plan.set_vacant(p, slot, false);
  }
  sync();
}

// One warp: the scratch memory that a row takes.
KERNEL measure_scratch(i32 row, const Problem& p, i64* bytes) {
  Arena arena = {(u8*)bytes, 0};
  Plan plan = carve_plan(p, arena);
  Stays::carve(p, arena, plan, {}, {}, 1);
  if (leader()) bytes[0] = arena.used;
}

// Runs steps `first_step` to `end_step` on each row, and counts those that start feasible.
// From `first_watched` on, a plan as good as the row's record and the champion is kept as the
// record. Rows from `first_shaken` on open with a shake, which stands whatever it costs.
KERNEL improve(i32 row, const Problem& p, Scratch scratch, u32* keys, i64* scores, u32* records,
               i64* record_scores, const i64* champion_score, i64* tally, const i32* territories,
               i32 fenced, const i64* pressures, i32 pressed_plans, i32 first_step, i32 end_step,
               i32 first_watched, i64 first_shaken, i32 mean_removed, i32 stay, i64 temperature,
               i64 weight, u64 seed) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  Penalty penalty = Penalty::of(weight);
  Aim anywhere = {0, 0, mean_removed};
  Stays stays = Stays::carve(p, arena, plan, penalty, anywhere, stay);
  Random chain = Random{seed}.fork(row);
  i32 feasible = 0;

  decode(p, plan, keys + (i64)row * p.dimension);
  if (fenced) fence_in(p, plan, territories + (i64)row * p.slots);
  Standing standing = {route_total(p, plan), survey(p, plan)};
  Score& record = plan.lists->record;
  if (leader()) {
    plan.lists->pressures = pressures_of(p, pressures, pressed_plans, row);
    record = load_score(record_scores, row);
    if (beats(load_score(champion_score, 0), record)) record = load_score(champion_score, 0);
  }
  sync();
  bool unsaved = false;  // the plan is the record, and is written out only when it is left

  for (i32 step = first_step; step < end_step; ++step) {
    feasible += standing.total().violation == 0;
    bool shakes = step == 0 && row >= first_shaken;
    if (!stays.take(step, chain.fork(step), temperature, shakes, standing)) continue;
    bool is_record = step >= first_watched && !beats(record, standing.total());
    if (unsaved && !is_record) {
      plan.toggle_step(p);
      encode(p, plan, records + (i64)row * p.dimension);
      if (leader()) store_score(record_scores, row, record);
      plan.toggle_step(p);
    }
    unsaved = is_record;
    if (is_record) {
      sync();
      if (leader()) record = standing.total();
    }
  }

  sync();
  if (unsaved) {
    encode(p, plan, records + (i64)row * p.dimension);
    if (leader()) store_score(record_scores, row, record);
  }
  encode(p, plan, keys + (i64)row * p.dimension);
  if (leader()) {
    store_score(scores, row, standing.total());
    add_shared(tally + FEASIBLE_STEPS, feasible);
  }
}
