// One step of ruin and recreate under simulated annealing. The warp calls these.

#pragma once

#include "moves.cuh"
#include "recreate.cuh"
#include "ruin.cuh"

constexpr i32 SEED_DRAWS = 256;

// Where a row's steps ruin, and how much.
struct Aim {
  i32 centre, focus;  // around one of the `focus` customers nearest to `centre`, or any if 0
  i32 mean_removed;
};

// A routed visit to ruin around, or UNROUTED.
HOT i32 choose_seed(const Problem& p, const Plan& plan, Random& random, const Aim& aim) {
  for (i32 draw = 0; draw < SEED_DRAWS; ++draw) {
    i32 seed = random.below(aim.focus ? aim.focus : p.customers);
    if (aim.focus) seed = p.neighbours[(i64)aim.centre * p.neighbour_count + seed];
#if HAS_DAYS
    seed = nth_visit(p, seed, random.below(visit_count(p, seed)));
#endif
    if (plan.nodes[seed].slot != UNROUTED) return seed;
  }
  return UNROUTED;
}

// True if the step stands, and then the journal still holds it. A shake stands whatever it costs.
HOT bool take_step(const Problem& p, Plan& plan, const Penalty& penalty, Random random,
                   const Aim& aim, i64 temperature, bool shakes, Standing& standing) {
  i64 threshold = draw_threshold(p, random, temperature);
  i32 move = p.move_odds[random.below(ODDS_TABLE)];
  i32 visit = choose_seed(p, plan, random, aim);
  if (visit == UNROUTED) return false;
  threshold = shakes ? NEVER : times(threshold, p.local_heat[customer_of(p, visit)]);

  if (leader()) *plan.counts = {0, 0};
  plan.begin_step();
  make_move(p, plan, penalty, random.fork(0), shakes ? SHAKE : move, visit);
  i32 count = ruin(p, plan, random, visit, aim.mean_removed);
  Score ruined = plan.step_change() + revise(p, plan, false) - standing.terms;
  // A rule that the ruin broke, as by a banned arc or an idle vehicle, may well be mended again.
  ruined.violation = least<i64>(ruined.violation, 0);
  bool stands = recreate(p, plan, penalty, random, count, threshold - penalty.energy(ruined)) &&
                judge_step(p, plan, penalty, threshold, standing);
  if (!stands) plan.toggle_step(p);
  return stands;
}
