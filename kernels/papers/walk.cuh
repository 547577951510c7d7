// A plan that changes by one small move at a time. The warp calls every member. They are not
// inlined, so that the kernels of one program share them.

#pragma once

#include "../plan/keys.cuh"
#include "neighbourhood.cuh"

enum Outcome { NOT_APPLICABLE, REJECTED, ACCEPTED };

// With no price on infeasibility, less of it always wins and more never does.
HOT bool tolerates(const Penalty& penalty, const Score& change, i64 threshold) {
  if (penalty.weight) return penalty.energy(change) <= threshold;
  if (change.violation) return change.violation < 0;
  return change.cost <= threshold || (change.cost == 0 && change.tiebreak < 0);
}

struct Walk {
  Plan plan;
  Score route_sum, score;

  COLD void load(const Problem& p, Scratch scratch, const u32* keys) {
    Arena arena = {scratch, 0};
    plan = carve_plan(p, arena);
    decode(p, plan, keys);
  }

  COLD void store(const Problem& p, u32* keys) {
    sync();
    encode(p, plan, keys);
  }

  COLD Score terms(const Problem& p) { return survey(p, plan); }
  COLD void toggle(const Problem& p) { plan.toggle_step(p); }

  DEVICE void price(const Problem& p) {
    route_sum = route_total(p, plan);
    score = route_sum + terms(p);
  }

  // Makes the move, and undoes it unless what it adds is within `threshold`.
  COLD Outcome attempt(const Problem& p, SmallMove move, i32 visit, i32 rank, Random random,
                       const Penalty& penalty, i64 threshold) {
    plan.begin_step();
    if (!warp_any(leader() && make_small_move(p, plan, move, visit, rank, random)))
      return NOT_APPLICABLE;
    sync();
    FOR_LANES(entry, plan.saved->routes) plan.settle(p, plan.saved_routes[entry].index);
    sync();
    // No term is negative, so the routes alone can rule a move out and spare the survey.
    Score trial_route_sum = route_sum + plan.step_change();
    if (tolerates(penalty, trial_route_sum - score, threshold)) {
      Score trial = trial_route_sum + terms(p);
      if (tolerates(penalty, trial - score, threshold)) {
        route_sum = trial_route_sum;
        score = trial;
        return ACCEPTED;
      }
    }
    toggle(p);
    return REJECTED;
  }
};
