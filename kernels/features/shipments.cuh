// A shipment's two ends are always on one route, the pickup first. Keys decode that way, a ruin
// takes both out, and any other change that would part them is undone.

#pragma once

#include "../core/random.cuh"
#include "../route/routes.cuh"

#if HAS_SHIPMENTS

HOT bool is_pickup(const Problem& p, i32 visit) { return p.shipment_end[visit] > 0; }

// The visit whose keys choose this one's day and vehicle.
HOT i32 lead_of(const Problem& p, i32 visit) {
  return p.shipment_end[visit] < 0 ? p.partner[visit] : visit;
}

// The delivery's key is moved to the same place in the part of the range that the pickup's is in.
// The pickup then gets the lower of the two.
HOT u32 order_key(const Problem& p, const u32* keys, i32 visit) {
  if (!p.shipment_end[visit]) return keys[visit];
  i32 pickup = lead_of(p, visit);
  u64 part = (u64)part_of(keys[pickup], p.vehicles) << 32;
  u32 lowest = (part + p.vehicles - 1) / p.vehicles;
  u32 moved = (part + (u32)(keys[p.partner[pickup]] * (u32)p.vehicles)) / p.vehicles;
  u32 low = least(keys[pickup], greatest(moved, lowest)), high = greatest(keys[pickup], moved);
  if (low == high) low > lowest ? --low : ++high;
  return visit == pickup ? low : high;
}

DEVICE bool parts_a_shipment(const Problem& p, const Routes& plan, i32 slot) {
  i32 aboard = 0;
  for (i32 visit = plan.first_visit(p, slot); visit < p.visits; visit = plan.nodes[visit].next) {
    aboard += p.shipment_end[visit];
    if (!is_pickup(p, visit)) continue;
    i32 later = visit;
    while (later < p.visits && later != p.partner[visit]) later = plan.nodes[later].next;
    if (later >= p.visits) return true;
  }
  return aboard != 0;
}

// The warp calls this, about the routes that the step has changed.
HOT bool keeps_shipments(const Problem& p, const Routes& plan) {
  bool parts = false;
  FOR_LANES(entry, plan.saved->routes)
    parts |= parts_a_shipment(p, plan, plan.saved_routes[entry].index);
  return !warp_any(parts);
}

#else

HOT bool is_pickup(const Problem&, i32) { return false; }
HOT i32 lead_of(const Problem&, i32 visit) { return visit; }
HOT u32 order_key(const Problem&, const u32* keys, i32 visit) { return keys[visit]; }
HOT bool keeps_shipments(const Problem&, const Routes&) { return true; }

#endif
