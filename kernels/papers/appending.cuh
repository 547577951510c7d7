// Builds a plan from nothing, by adding stops at the ends of routes.

#pragma once

#include "../plan/keys.cuh"
#include "../route/splice.cuh"

HOT i32 last_node(const Problem& p, const Plan& plan, i32 slot) {
  return plan.nodes[plan.sentinel(p, slot)].prev;
}

// The warp calls this. The vehicles keep their depots, and the visits their teams.
DEVICE void empty_routes(const Problem& p, Plan& plan) {
  sync();
  FOR_LANES(slot, p.slots) {
    while (plan.routes[slot].used()) plan.unlink(p, plan.first_visit(p, slot));
    plan.settle(p, slot);
  }
  sync();
  survey(p, plan);
}

// One lane calls this: the violation added if `stop` ended the route, which is `fresh` if new.
COLD i64 breach_at_end(const Problem& p, const Plan& plan, i32 slot, const Trip& fresh, Stop stop) {
  const Route& route = plan.routes[slot];
  Splice splice = Splice::of(p, plan, route.used() ? route.trip : fresh, last_node(p, plan, slot),
                             stop, {plan.sentinel(p, slot)});
  Score change = splice.score();
  if (route.used()) change.violation -= route.violation;
  EACH_TERM(CALL_TERM, quote(p, slot, stop.visit, route.trip, splice.trip, change))
  return greatest<i64>(change.violation, 0);
}

// The warp calls this.
COLD void append_stop(const Problem& p, Plan& plan, i32 slot, Trip fresh, Stop stop) {
  sync();
  if (leader()) {
    if (!plan.routes[slot].used()) plan.routes[slot].trip = fresh;
    plan.link(p, stop, last_node(p, plan, slot));
    plan.settle(p, slot);
  }
  sync();
  EACH_TERM(CALL_TERM, note(p, plan, slot, stop.visit))
}
