// One step of ruin and recreate under simulated annealing. The warp calls these.

#pragma once

#include "moves.cuh"
#include "recreate.cuh"
#include "ruin.cuh"
#include "trade.cuh"

constexpr i64 HOTTEST = 1ll << 52;  // as in arithmetic.py

// Where a row's steps ruin, and how much.
struct Aim {
  i32 centre, focus;  // around one of the `focus` customers nearest to `centre`, or any if 0
  i32 mean_removed;
};

// A routed or optional visit to ruin around, or UNROUTED. Under pressure, many steps look for a
// broken route.
HOT i32 choose_seed(const Problem& p, const Plan& plan, Random& random, const Aim& aim,
                    bool is_feasible) {
  bool seeks = !aim.focus && !is_feasible && plan.lists->pressures && random.one_in(2);
  for (i32 draw = 0; draw < SEED_DRAWS; ++draw) {
    i32 seed = random.below(aim.focus ? aim.focus : p.customers);
    if (aim.focus) seed = p.neighbours[(i64)aim.centre * p.neighbour_count + seed];
#if HAS_DAYS
    seed = nth_visit(p, seed, random.below(visit_count(p, seed)));
#endif
    i32 slot = plan.nodes[seed].slot;
    if (slot == UNROUTED && !seeks && is_optional(p, seed)) return seed;
    if (slot == UNROUTED || !may_leave(p, seed)) continue;
    if (!seeks || draw >= DRAWS_FOR_BROKEN || plan.routes[slot].violation > 0) return seed;
  }
  return UNROUTED;
}

// Raised under pressure, and for a move that changes the long arcs between clusters.
HOT i64 temperature_at(const Problem& p, const Plan& plan, i32 seed, i32 move, i64 temperature) {
  if (const i64* pressures = plan.lists->pressures)
    temperature += pressures[plan.nodes[seed].slot] * PRESSURE_TO_HEAT;
#if HAS_CLUSTERS
  if (move == MOVE_RUN) return least(temperature * p.cluster_heat, HOTTEST);
#endif
  return temperature;
}

// True if the step stands, and then the journal still holds it. A shake stands whatever it costs.
// The opening move is among the first `moves_drawn` of the odds, which list no move last.
HOT bool take_step(const Problem& p, Plan& plan, const Penalty& penalty, Random random,
                   const Aim& aim, i64 temperature, bool shakes, i32 moves_drawn,
                   Standing& standing) {
  u64 luck = p.exponential[random.below(ODDS_TABLE)];
  i32 move = p.move_odds[random.below(moves_drawn)];
  i32 visit = choose_seed(p, plan, random, aim, standing.routes.violation == 0);
  if (visit == UNROUTED) return false;
  bool is_served = !HAS_CHOICES || plan.nodes[visit].slot != UNROUTED;
  if (is_served) temperature = temperature_at(p, plan, visit, move, temperature);
  i64 threshold =
      shakes ? NEVER : times(times(temperature, luck), p.local_heat[customer_of(p, visit)]);

  if (leader()) *plan.counts = {0, 0};
  plan.begin_step();
  if (is_served) make_move(p, plan, penalty, random.fork(0), shakes ? SHAKE : move, visit);
  if (!is_allowed(p, plan)) {
    plan.toggle_step(p);
    return false;
  }
  bool trades = is_served && plan.lists->pressures && !random.one_in(PLAIN_RUIN_ODDS);
  if (!trades || !remove_pair(p, plan, penalty, random.fork(-1), visit))
    ruin(p, plan, random, visit, aim.mean_removed);
  lift_partners(p, plan);
  i32 count = queue_removed(p, plan, random);
  Score ruined = plan.step_change() + revise(p, plan, false) - standing.terms;
  // A rule that the ruin broke, as by a banned arc or an idle vehicle, may well be mended again.
  ruined.violation = least<i64>(ruined.violation, 0);
  i64 allowance = threshold - penalty.energy(ruined) - least<i64>(pressure_change(plan), 0);
  // A further trip may have lost the release that kept it from leaving in the past.
  bool stands = recreate(p, plan, penalty, random, count, allowance) &&
                (!HAS_RELOADS || keeps_pins(p, plan)) &&
                judge_step(p, plan, penalty, threshold - pressure_change(plan), standing);
  if (!stands) plan.toggle_step(p);
  return stands;
}
