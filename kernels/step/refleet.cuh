// No one stop pays for a large vehicle, and none frees it by leaving. So whole routes are poured
// into vehicles of another type, and the steps that follow put them in order. One lane calls these.

#pragma once

#include "../plan/plan.cuh"

#if HAS_FLEET_CHOICE

// Moves a route's stops to the end of `target`, and on into more vehicles of its type as they fill,
// while there are any. Returns the last one.
DEVICE i32 pour(const Problem& p, Plan& plan, i32 source, i32 target) {
  Trip fresh = plan.routes[source].trip;
  i32 type = p.slot_type[target];
  fresh = depart(type, p.type_home[type] < 0 ? fresh.home : p.type_home[type], fresh.exit);
  while (plan.routes[source].used()) {
    i32 visit = plan.first_visit(p, source);
    if (plan.routes[target].used() &&
        plan.routes[target].trip.load + p.demand[visit] > p.capacity[type]) {
      plan.settle(p, target);
      i32 spare = plan.spare_slot(p, p.slot_day[target] * p.types + type);
      if (spare == UNROUTED) break;
      target = spare;
    }
    if (!plan.routes[target].used()) plan.edit_route(target).trip = fresh;
    plan.unlink(p, visit);
    plan.link(p, plan.stop_at(visit), plan.nodes[plan.sentinel(p, target)].prev);
  }
  plan.settle(p, source);
  plan.settle(p, target);
  return target;
}

// The seed's route goes to a random type, and then its neighbours' routes, where they still fit.
COLD void refleet(const Problem& p, Plan& plan, Random& random, i32 seed) {
  i32 slot = plan.nodes[seed].slot, type = random.below(p.types);
  i32 target = plan.spare_slot(p, p.slot_day[slot] * p.types + type);
  if (target == UNROUTED) return;
  target = pour(p, plan, slot, target);
  const i32* near = p.neighbours + (i64)customer_of(p, seed) * p.neighbour_count;
  for (i32 rank = 1; rank < p.neighbour_count; ++rank) {
    i32 visit = visit_on(p, plan, near[rank], routed_day(p, plan, seed));
    if (visit == UNROUTED || (slot = plan.nodes[visit].slot) == target) continue;
    if (plan.routes[slot].trip.load + plan.routes[target].trip.load <= p.capacity[type])
      pour(p, plan, slot, target);
  }
}

#endif
