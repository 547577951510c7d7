// Whether a visit may leave or join a route, where an earlier plan has pinned some of them. A route
// that holds pins has a vehicle type of its own. Pins are never traded against cost: a ruin and an
// insertion ask first, and any other change that would break one is undone.

#pragma once

#include "routes.cuh"

#if HAS_PINS

constexpr i32 ANY_TYPE = -1, NOT_FIXED = -1;  // as in pins.py

// How many of a route's first stops are fixed.
HOT i32 fixed_stops(const Problem& p, i32 slot) { return p.fixed_count[p.slot_type[slot]]; }

// Whether a node may be taken out, or have a stop put in front of it.
HOT bool may_leave(const Problem& p, i32 node) {
  return node >= p.visits || p.fixed_rank[node] == NOT_FIXED;
}

HOT i32 pinned_type(const Problem& p, i32 slot, i32 visit) {
  return p.pinned_type[customer_of(p, visit) * p.days + p.slot_day[slot]];
}

// Whether a visit may follow a slot's fixed stops, on their trip or `after_reload`.
HOT bool may_join(const Problem& p, i32 slot, i32 visit, bool after_reload) {
  i32 type = pinned_type(p, slot, visit);
  if (!may_leave(p, visit) || (type != ANY_TYPE && type != p.slot_type[slot])) return false;
  if (p.is_aboard[visit]) return !after_reload;
  return after_reload || p.boarding[visit] <= p.left_at[slot];
}

// Whether a vehicle that reloads before this stop would set out again in the past.
HOT bool is_back_early(const Problem& p, i32 slot, Stop stop) {
#if HAS_RELOADS
  return p.is_back_early[p.slot_type[slot] * p.reload_choices + stop.reload() - 1];
#else
  return false;
#endif
}

DEVICE bool keeps_pins(const Problem& p, i32 slot, const Course& course) {
  i32 type = p.slot_type[slot], fixed = fixed_stops(p, slot), rank = 0;
  bool after_reload = false, leaves_early = false;
  for (Stop from = course.start, to; (to = course.after(from)).visit < p.visits; from = to) {
    if (rank < fixed) {
      if (p.fixed_rank[to.visit] != rank++ || pinned_type(p, slot, to.visit) != type) return false;
      continue;
    }
    if (reloads_between(p, type, from, to)) {
      if (leaves_early) return false;
      leaves_early = !after_reload && is_back_early(p, slot, to);
      after_reload = true;
    }
    if (!may_join(p, slot, to.visit, after_reload)) return false;
    leaves_early &= !p.is_released_later[to.visit];
  }
  return rank == fixed && !leaves_early;
}

// The warp calls this, about the routes that the step has changed.
HOT bool keeps_pins(const Problem& p, const Routes& plan) {
  bool breaks = false;
  FOR_LANES(entry, plan.saved->routes) {
    i32 slot = plan.saved_routes[entry].index;
    breaks |= !keeps_pins(p, slot, plan.course_of(p, slot));
  }
  return !warp_any(breaks);
}

#else

HOT i32 fixed_stops(const Problem&, i32) { return 0; }
HOT bool may_leave(const Problem&, i32) { return true; }
HOT bool may_join(const Problem&, i32, i32, bool) { return true; }
HOT bool keeps_pins(const Problem&, const Routes&) { return true; }

#endif
