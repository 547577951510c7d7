// One individual at work: its routes, the instance's terms, and the lists that a step needs.

#pragma once

#include "../features/choices.cuh"
#include "../features/shipments.cuh"
#include "../route/pins.cuh"
#include "pressure.cuh"
#include "term.cuh"

#include TERM_HEADERS  // those of the instance's features

#define CALL_TERM(Feature, call) plan.Feature::call;
#define ASK_TERM(Feature, call) || plan.Feature::call

constexpr i32 MOST_REMOVED = 128;
constexpr i32 MOST_GAPS = 2 * MOST_STRINGS + MOST_REMOVED;
constexpr i32 ODDS_TABLE = 1024;  // entries in p.exponential and p.move_odds

// How much harm annealing accepts this time.
HOT i64 draw_threshold(const Problem& p, Random& random, i64 temperature) {
  return times(temperature, p.exponential[random.below(ODDS_TABLE)]);
}

constexpr u32 ANY_PATTERN = 0;

// A visit that waits to be put back.
struct Removed {
  u64 turn;     // lower goes first; the low half is the visit
  u32 days;     // on which it may go back, or ANY_PATTERN for a customer with all its visits out
  u32 padding;  // named, so that it is written before a copy reads it

  HOT i32 visit() const { return (i32)(u32)turn; }
};

// The lengths of a step's lists.
struct StepCounts {
  i32 removed, gaps;
};

struct StepLists {
  // These two are seldom read, and so kept out of registers.
  Score record;          // the score to match
  const i64* pressures;  // per slot, or null
  i32 anchors[MOST_STRINGS];
  Removed removed[MOST_REMOVED];
  Removed queue[MOST_REMOVED];
  i32 gaps[MOST_GAPS];  // nodes left by an arc that a cut or insertion made
#if HAS_DAYS
  i64 day_prices[32];
#endif
};

struct SortSpace {
  static constexpr i32 FEW = 3;  // entries in nearly every bucket
  u64* entries;
  u64* sorted;
  i32* bucket_ends;

  HOT static i32 buckets(const Problem& p) { return p.days * p.buckets_per_day + 1; }
};

struct Plan : Routes EACH_TERM(AS_BASE, ) {
  StepLists* lists;
  StepCounts* counts;
  PlanArray<i32> claims;  // per slot, the last step that chose to ruin it
  SortSpace sorting;
  i32* workspace;  // a row of keys or two numbers per node, for a kernel's own use

  HOT void note_gap(i32 node) { lists->gaps[atomic_add(&counts->gaps, 1)] = node; }
};

// All that steps need.
HOT Plan carve_plan(const Problem& p, Arena& arena, const Room& room) {
  Plan plan;
  plan.lists = arena.take<StepLists>(1);
  plan.counts = on_chip(arena.take<StepCounts>(1));
  plan.Routes::carve(p, arena, room);
  plan.claims = room.per_slot<i32>(p, arena);
  EACH_TERM(CALL_TERM, carve(p, arena))
  return plan;
}

// A whole plan, which can also be decoded from keys.
HOT Plan carve_plan(const Problem& p, Arena& arena) {
  Plan plan = carve_plan(p, arena, Room::carve(p, arena, p.visits + p.slots, p.slots));
  plan.sorting.entries = arena.take<u64>(p.visits + SortSpace::FEW);
  plan.sorting.sorted = arena.take<u64>(p.visits);
  plan.sorting.bucket_ends = arena.take<i32>(SortSpace::buckets(p));
  plan.workspace = arena.take<i32>(greatest(p.dimension, 2 * (p.visits + p.slots)));
  return plan;
}

// The warp calls this: the terms' part of the score.
HOT Score survey(const Problem& p, Plan& plan) {
  Score score = {};
  EACH_TERM(CALL_TERM, survey(p, plan, score))
  EACH_TERM(CALL_TERM, keep(p))
  return score;
}

// The same in the middle of a step, from the routes that it has changed.
HOT Score revise(const Problem& p, Plan& plan, bool whole) {
  Score score = {};
  EACH_TERM(CALL_TERM, revise(p, plan, whole, score))
  return score;
}

// The warp calls this: the routes' part of the score. Routes win back the cost of skipping all.
HOT Score route_total(const Problem& p, const Plan& plan) {
  Score total = {};
  FOR_LANES(slot, p.slots) total = total + plan.routes[slot].score();
  return {p.all_prizes + warp_sum(total.cost), warp_sum(total.violation), 0};
}

// The warp calls this: what the step has added to the price of the routes under pressure.
HOT i64 pressure_change(const Plan& plan) {
  const i64* pressures = plan.lists->pressures;
  if (!pressures) return 0;
  i64 change = 0;
  FOR_LANES(entry, plan.saved->routes) {
    const Saved<Route>& old = plan.saved_routes[entry];
    change +=
        pressure_price(pressures[old.index], old.value.violation, plan.routes[old.index].violation);
  }
  return warp_sum(change);
}

// The warp calls this: whether the step's changes to whole routes may stand at any price.
HOT bool is_allowed(const Problem& p, const Plan& plan) {
  return keeps_shipments(p, plan) && keeps_pins(p, plan);
}

// A plan's score in two parts, since routes are priced by their changes and terms as a whole.
struct Standing {
  Score routes, terms;

  HOT Score total() const { return routes + terms; }
};

// The warp calls this. If the step's harm is within `threshold`, it enters the standing.
HOT bool judge_step(const Problem& p, Plan& plan, const Penalty& penalty, i64 threshold,
                    Standing& standing) {
  Score change = plan.step_change(), terms = revise(p, plan, true);
  if (penalty.energy(change + terms - standing.terms) > threshold) return false;
  // A dear vehicle would outweigh any violation, and drive the price of infeasibility far too high.
  if (change.cost < -p.vehicle_saving && standing.routes.violation + change.violation > 0)
    return false;
  standing = {standing.routes + change, terms};
  EACH_TERM(CALL_TERM, keep(p))
  return true;
}
