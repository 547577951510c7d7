// Ruin and recreate under simulated annealing. A row's whole state is its keys, so a generation's
// steps may be cut into any number of launches with the same result.

#include "keys.cuh"
#include "moves.cuh"
#include "recreate.cuh"
#include "ruin.cuh"

constexpr i32 SEED_DRAWS = 256;

// A routed visit of one of the `focus` customers nearest to `centre`, or with no focus of any.
HOT i32 choose_seed(const Problem& p, const Plan& plan, Random& random, i32 centre, i32 focus) {
  for (i32 draw = 0; draw < SEED_DRAWS; ++draw) {
    i32 seed = random.below(focus ? focus : p.customers);
    if (focus) seed = p.neighbours[(i64)centre * p.neighbour_count + seed];
#if HAS_DAYS
    seed = nth_visit(p, seed, random.below(visit_count(p, seed)));
#endif
    if (plan.nodes[seed].slot != UNROUTED) return seed;
  }
  return UNROUTED;
}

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

// Runs steps `first_step` to `end_step` on each row, and counts those that start feasible.
// From `first_watched` on, a plan as good as the row's record and the champion is kept as the
// record. Rows from `first_shaken` on open with a shake, which stands whatever it costs.
KERNEL improve(i32 row, const Problem& p, Scratch scratch, u32* keys, i64* scores, u32* records,
               i64* record_scores, const i64* champion_score, i64* feasible_steps,
               const i32* territories, i32 fenced, i32 first_step, i32 end_step, i32 first_watched,
               i32 first_shaken, i32 focus, i32 mean_removed, i64 temperature, i64 cooling,
               i64 weight, u64 seed) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  Penalty penalty = Penalty::of(weight);
  Random chain = Random{seed}.fork(row);
  i32 centre = part_of(chain.at(0), p.customers), feasible = 0;

  decode(p, plan, keys + (i64)row * p.dimension);
  if (fenced) fence_in(p, plan, territories + (i64)row * p.slots);
  Score route_sum = route_total(p, plan), terms = survey(p, plan);
  Score& record = plan.lists->record;
  if (leader()) {
    record = load_score(record_scores, row);
    if (beats(load_score(champion_score, 0), record)) record = load_score(champion_score, 0);
  }
  sync();
  bool unsaved = false;  // the plan is the record, and is written out only when it is left

  for (i32 step = first_step; step < end_step; ++step) {
    Random random = chain.fork(step);
    bool forced = step == 0 && row >= first_shaken;
    i64 threshold = draw_threshold(p, random, temperature - step * cooling);
    if (forced) threshold = NEVER;
    i32 move = p.move_odds[random.below(ODDS_TABLE)];
    i32 visit = choose_seed(p, plan, random, centre, focus);
    feasible += (route_sum + terms).violation == 0;
    if (visit == UNROUTED) continue;
    if (!forced) threshold = times(threshold, p.local_heat[customer_of(p, visit)]);

    if (leader()) plan.lists->removed_count = plan.lists->gap_count = 0;
    plan.begin_step();
    make_move(p, plan, penalty, random.fork(0), forced ? SHAKE : move, visit);
    i32 count = ruin(p, plan, random, visit, mean_removed);
    Score change = plan.step_change(), new_terms = survey(p, plan);
    i64 allowance = threshold - penalty.energy(change + new_terms - terms);
    bool accepted = recreate(p, plan, penalty, random, count, allowance);
    if (accepted) {
      change = plan.step_change(), new_terms = survey(p, plan);
      accepted = penalty.energy(change + new_terms - terms) <= threshold;
    }

    if (!accepted) {
      plan.toggle_step(p);
    } else {
      route_sum = route_sum + change, terms = new_terms;
      bool is_record = step >= first_watched && !beats(record, route_sum + terms);
      if (unsaved && !is_record) {
        plan.toggle_step(p);
        encode(p, plan, records + (i64)row * p.dimension);
        if (leader()) store_score(record_scores, row, record);
        plan.toggle_step(p);
      }
      unsaved = is_record;
      if (is_record) {
        sync();
        if (leader()) record = route_sum + terms;
      }
    }
  }

  sync();
  if (unsaved) {
    encode(p, plan, records + (i64)row * p.dimension);
    if (leader()) store_score(record_scores, row, record);
  }
  encode(p, plan, keys + (i64)row * p.dimension);
  if (leader()) {
    store_score(scores, row, route_sum + terms);
    feasible_steps[row] += feasible;
  }
}
