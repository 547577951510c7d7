// A run is the stops that a route makes in one cluster, such as a town or an address. It may be
// too long for a ruin, so it is moved as one. One lane calls these.

#pragma once

#include "../plan/plan.cuh"
#include "../route/rewire.cuh"

#if HAS_CLUSTERS

enum RunMove { SHIFT_RUN, SWAP_RUNS, CROSS_AFTER_RUNS, TURN_AND_CROSS, RUN_MOVES };

DEVICE i32 end_of_run(const Problem& p, const Plan& plan, i32 visit, bool ahead) {
  while (true) {
    i32 next = ahead ? plan.nodes[visit].next : plan.nodes[visit].prev;
    if (next >= p.visits) return visit;
    i32 a = customer_of(p, visit), b = customer_of(p, next);
    if (!ahead) exchange(a, b);
    if (distance(p, a, b) > least(p.cluster_reach[a], p.cluster_reach[b])) return visit;
    visit = next;
  }
}

// Neighbours may all be in the seed's cluster, but near customers also have near numbers.
DEVICE i32 distant_visit(const Problem& p, const Plan& plan, Random& random, i32 seed) {
  i32 span = greatest(p.customers >> random.below(5), 1);
  i32 customer = customer_of(p, seed) + p.customers + random.below(span) - span / 2;
  return visit_on(p, plan, customer % p.customers, routed_day(p, plan, seed));
}

DEVICE void move_run(const Problem& p, Plan& plan, Random& random, i32 seed) {
  i32 other = distant_visit(p, plan, random, seed), kind = random.below(RUN_MOVES);
  if (other == UNROUTED) return;
  i32 slot = plan.nodes[seed].slot, end = plan.sentinel(p, slot);
  bool apart = plan.nodes[other].slot != slot, ahead = random.one_in(2);
  if (apart && kind == TURN_AND_CROSS) reverse_run(p, plan, end, plan.nodes[end].prev);
  // Now and then only a part goes, since a full vehicle may have to share a cluster.
  i32 last = random.one_in(4) ? seed : end_of_run(p, plan, seed, true);
  i32 before = plan.nodes[end_of_run(p, plan, seed, false)].prev;
  i32 other_last = end_of_run(p, plan, other, true);
  i32 other_before = plan.nodes[end_of_run(p, plan, other, false)].prev;
  i32 target = ahead && kind != SWAP_RUNS ? other_last : other_before;

  if (!apart) {
    if (target == last) return;
    put_in_order(p, plan, last, target);
    reverse_run(p, plan, last, target);
  } else if (kind >= CROSS_AFTER_RUNS) {
    swap_tails(p, plan, last, target);
  } else {
    swap_tails(p, plan, before, target);
    swap_tails(p, plan, last, kind == SWAP_RUNS ? other_last : before);
  }
}

#endif
