// Prices swaps of two stops within a route, so that the best can be chosen.

#pragma once

#include "walk.cuh"

// The order of `tolerates` with no price on infeasibility.
HOT bool is_lower(const Score& a, const Score& b) {
  return a.violation != b.violation || a.cost != b.cost ? beats(a, b) : a.tiebreak < b.tiebreak;
}

// It starts as zeros, which is no swap and no change.
struct Swap {
  Score change;
  i64 first, second;
};

// The warp calls this. It leaves the swap made, and returns what it adds to the walk's score.
COLD Score try_swap(const Problem& p, Walk& walk, i32 first, i32 second) {
  Plan& plan = walk.plan;
  plan.begin_step();
  if (leader()) {
    swap_visits(p, plan, first, second);
    plan.settle(p, plan.nodes[first].slot);
  }
  sync();
  Score routes = walk.route_sum + plan.step_change();
  return routes + walk.terms(p) - walk.score;
}
