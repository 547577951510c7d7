// Changes to whole routes, which inserting one visit at a time would seldom reach. One lane calls
// each.

#pragma once

#include "routes.cuh"

// Saves a route whole, since retracing it may change every node.
DEVICE void edit_whole_route(const Problem& p, Routes& plan, i32 slot) {
  plan.edit_route(slot);
  i32 node = plan.sentinel(p, slot);
  do node = plan.edit_node(node).next;
  while (node < p.visits);
}

// Two routes exchange all that follows the nodes `a` and `b`. After sentinels, that is everything.
DEVICE void swap_tails(const Problem& p, Routes& plan, i32 a, i32 b) {
  i32 slots[2] = {plan.nodes[a].slot, plan.nodes[b].slot};
  edit_whole_route(p, plan, slots[0]);
  edit_whole_route(p, plan, slots[1]);
  i32 end_a = plan.sentinel(p, slots[0]), end_b = plan.sentinel(p, slots[1]);
  i32 first_a = plan.nodes[a].next, last_a = plan.nodes[end_a].prev;
  i32 first_b = plan.nodes[b].next, last_b = plan.nodes[end_b].prev;
  if (first_b != end_b) plan.join(a, first_b);
  plan.join(first_b != end_b ? last_b : a, end_a);
  if (first_a != end_a) plan.join(b, first_a);
  plan.join(first_a != end_a ? last_a : b, end_b);
  plan.retrace(p, slots[0]);
  plan.retrace(p, slots[1]);
}

// Makes `early` the first of a visit and another node of its route. A sentinel is the route's
// start.
DEVICE void put_in_order(const Problem& p, const Routes& plan, i32& early, i32& late) {
  i32 node = early;
  while (node < p.visits && node != late) node = plan.nodes[node].next;
  if (node >= p.visits) exchange(early, late);
}

// Reverses the visits from the one after `before` up to `last`.
DEVICE void reverse_run(const Problem& p, Routes& plan, i32 before, i32 last) {
  i32 slot = plan.nodes[last].slot, first = plan.nodes[before].next, after = plan.nodes[last].next;
  edit_whole_route(p, plan, slot);
  for (i32 node = first; node != after; node = plan.nodes[node].prev)
    exchange(plan.nodes[node].prev, plan.nodes[node].next);
  plan.join(before, last);
  plan.join(first, after);
  plan.retrace(p, slot);
}

struct Opening {
  i64 detour;
  i32 last;  // the visit that ends the route
};

// Where the ring of a used route's visits is most cheaply opened to pass by `home`.
DEVICE Opening best_opening(const Problem& p, const Routes& plan, i32 slot, i32 home) {
  Opening best = {NEVER, 0};
  i32 last = plan.nodes[plan.sentinel(p, slot)].prev;
  for (i32 first = plan.first_visit(p, slot); first < p.visits; first = plan.nodes[first].next) {
    i32 from = customer_of(p, last), to = customer_of(p, first);
    i64 detour = distance(p, from, home) + distance(p, home, to) - distance(p, from, to);
    if (detour < best.detour) best = {detour, last};
    if (HAS_SHIPMENTS) break;  // Any other opening would put a delivery first.
    last = first;
  }
  return best;
}

// Moves a used route to the depot at `home`.
DEVICE void rehome(const Problem& p, Routes& plan, i32 slot, i32 home) {
  i32 last = best_opening(p, plan, slot, home).last, end = plan.sentinel(p, slot);
  edit_whole_route(p, plan, slot);
  plan.join(plan.nodes[end].prev, plan.nodes[end].next);
  plan.join(end, plan.nodes[last].next);
  plan.join(last, end);
  plan.routes[slot].trip.home = home;
  plan.retrace(p, slot);
}

DEVICE void change_vehicle(const Problem& p, Routes& plan, i32 slot, i32 home, i32 exit) {
  Trip& trip = plan.routes[slot].trip;
  if (trip.home == home && trip.exit == exit) return;
  edit_whole_route(p, plan, slot);
  trip.home = home;
  trip.exit = exit;
  plan.retrace(p, slot);
}
