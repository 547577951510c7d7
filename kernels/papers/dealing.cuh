// Gives each visit to a vehicle only where the rules hold.

#pragma once

#include "appending.cuh"

HOT Trip fresh_trip(const Plan& plan, i32 slot) {
  const Trip& trip = plan.routes[slot].trip;
  return depart(trip.type, trip.home, trip.exit);
}

// The warp calls this: the slot of that day where `stop` breaks the rules least. Lots break ties.
DEVICE i32 most_willing(const Problem& p, const Plan& plan, i32 day, Stop stop, Random lots) {
  i64 lowest = NEVER;
  u64 order = ~0ull;
  FOR_LANES(vehicle, p.vehicles) {
    i32 slot = day * p.vehicles + vehicle;
    i64 breach = breach_at_end(p, plan, slot, fresh_trip(plan, slot), stop);
    u64 lot = (u64)lots.at(vehicle) << 32 | slot;
    if (breach < lowest || (breach == lowest && lot < order)) lowest = breach, order = lot;
  }
  return (i32)(u32)warp_min(lowest == warp_min(lowest) ? order : ~0ull);
}

// The warp deals out the visits of a decoded plan, in the order of their keys' fractions. One that
// would break a rule on the vehicle that its key names gets another, and keeps its fraction. No
// other key changes.
DEVICE void deal(const Problem& p, Plan& plan, u32* keys, Random random) {
  i32* slots = plan.workspace;
  u64* turns = plan.sorting.entries;
  FOR_LANES(visit, p.visits) {
    slots[visit] = plan.nodes[visit].slot;
    turns[visit] = (u64)(keys[visit] * (u32)p.vehicles) << 32 | visit;
  }
  empty_routes(p, plan);
  sort_network(turns, p.visits);

  for (i32 turn = 0; turn < p.visits; ++turn) {
    i32 visit = (i32)(u32)turns[turn], slot = slots[visit];
    if (slot == UNROUTED) continue;
    Stop stop = plan.stop_at(visit);
    if (warp_any(leader() && breach_at_end(p, plan, slot, fresh_trip(plan, slot), stop) > 0)) {
      slot = most_willing(p, plan, p.slot_day[slot], stop, random.fork(visit));
      u64 first = (u64)(slot % p.vehicles) << 32;
      u64 key = (first + (turns[turn] >> 32)) / p.vehicles;
      if (leader()) keys[visit] = (u32)greatest(key, (first + p.vehicles - 1) / p.vehicles);
    }
    append_stop(p, plan, slot, fresh_trip(plan, slot), stop);
  }
}
