// When the routes of a finished plan leave, and when they take their breaks.

#include "keys.cuh"

// One warp. Each slot has `width` times: its departure, and then a start for each break it owes.
KERNEL time_routes(i32 row, const Problem& p, Scratch scratch, const u32* keys, i64* moments,
                   i32 width) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  decode(p, plan, keys);
  FOR_LANES(slot, p.slots) {
    Trip trip = plan.routes[slot].trip;
    i64* own = moments + (i64)slot * width;
    for (i32 nth = 0; nth < width; ++nth) own[nth] = NOT_TAKEN;
    if (trip.stops == 0) continue;
#if HAS_SHIFTS
    own[0] = trip.departure;
#endif
#if HAS_BREAKS
    time_route(p, trip, plan.course_of(p, slot), own + 1);
    // A break that a wait held whole changed nothing, and may turn out not to be owed.
    for (i32 first = p.first_break[trip.type], nth = first; nth < p.first_break[trip.type + 1];
         ++nth)
      if (trip.time <= p.break_latest[nth] + p.time_tolerance) own[1 + nth - first] = NOT_TAKEN;
#endif
  }
}
