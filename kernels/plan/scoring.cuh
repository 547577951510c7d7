// The score of a row of keys, for kernels that go on to change nothing. The warp calls it.

#pragma once

#include "keys.cuh"

#if TIMED || HAS_RULES || HAS_TERMS || HAS_CHOICES || HAS_ENDS || HAS_PROFILES || HAS_PINS

HOT Score score_keys(const Problem& p, Plan& plan, const u32* keys) {
  decode(p, plan, keys);
  Score score = route_total(p, plan);
  return score + survey(p, plan);
}

#else

constexpr i32 LOOK_AHEAD = 24;  // The arcs of random keys lie all over the matrix.

// With only sums to take, no route is linked or walked: each lane adds the arcs of its own visits.
HOT Score score_keys(const Problem& p, Plan& plan, const u32* keys) {
  sync();
  FOR_LANES(slot, p.slots) plan.routes[slot].trip = decode_vehicle(p, keys, slot);
  const u64* sorted = sort_visits(p, plan.sorting, keys);
  i32* firsts = plan.claims;
  FOR_LANES(at, p.visits) {
    i32 slot = entry_part(sorted[at], p.vehicles), visit = entry_visit(sorted[at]);
    if (slot >= p.slots) break;
    if (at + LOOK_AHEAD < p.visits)
      prefetch_distance(p, customer_of(p, entry_visit(sorted[at + LOOK_AHEAD - 1])),
                        customer_of(p, entry_visit(sorted[at + LOOK_AHEAD])));
    Trip& trip = plan.routes[slot].trip;
    bool first = at == 0 || entry_part(sorted[at - 1], p.vehicles) != slot;
    i32 from = first ? trip.home : customer_of(p, entry_visit(sorted[at - 1]));
    if (first) firsts[slot] = at;
    atomic_add(&trip.distance, distance(p, from, customer_of(p, visit)));
    atomic_add(&trip.load, p.demand[visit]);
    atomic_add(&trip.stops, 1);
  }
  sync();
  Score total = {};
  FOR_LANES(slot, p.slots) {
    Trip trip = plan.routes[slot].trip;
    if (trip.stops == 0) {
      total.violation += p.idle_violation;
      continue;
    }
    i32 last = customer_of(p, entry_visit(sorted[firsts[slot] + trip.stops - 1]));
    trip.distance += distance(p, last, end_place(p, trip, last));
    total = total + trip_score(p, trip);
  }
  return {warp_sum(total.cost), warp_sum(total.violation), 0};
}

#endif
