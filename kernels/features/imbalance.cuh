// How unevenly the vehicles are filled. A vehicle's use is held as a cost, with its weight applied.

#pragma once

#include "../plan/term.cuh"

struct Imbalance : Term<Imbalance> {
  static constexpr i64 MEAN_STEP = 256;  // so that rounding alone seldom moves the mean

  i64 total, spread;
  i64 standing_total, standing_spread;

  HOT static i64 use(const Problem& p, const Trip& trip) {
#if WEIGHS_PEAKS
    return trip.Loads::use(p, trip.type);
#else
    return times(trip.load, p.use_rate[trip.type]);
#endif
  }

  HOT static i64 mean_of(const Problem& p, i64 total) {
    return total / p.vehicle_days & -MEAN_STEP;
  }

  HOT void spread_about(const Problem& p, const Routes& plan, i64 mean) {
    spread = 0;
    FOR_LANES(slot, p.slots) spread += magnitude(use(p, plan.routes[slot].trip) - mean);
    spread = warp_sum(spread) + (p.vehicle_days - p.slots) * mean;
  }

  HOT void survey(const Problem& p, const Routes& plan, Score& score) {
    total = 0;
    FOR_LANES(slot, p.slots) total += use(p, plan.routes[slot].trip);
    total = warp_sum(total);
    spread_about(p, plan, mean_of(p, total));
    score.cost += spread;
  }

  // The mean moves only with load that changes between vehicles of different sizes, or with days.
  HOT void revise(const Problem& p, const Routes& plan, bool whole, Score& score) {
    i64 mean = whole ? mean_of(p, standing_total) : p.even_use;
    total = spread = 0;
    FOR_LANES(entry, plan.saved->routes) {
      const Saved<Route>& old = plan.saved_routes[entry];
      i64 was = use(p, old.value.trip), is = use(p, plan.routes[old.index].trip);
      total += is - was;
      spread += magnitude(is - mean) - magnitude(was - mean);
    }
    total = standing_total + warp_sum(total), spread = standing_spread + warp_sum(spread);
    if (whole && mean_of(p, total) != mean) spread_about(p, plan, mean_of(p, total));
    score.cost += spread;
  }

  HOT void keep(const Problem&) { standing_total = total, standing_spread = spread; }

  // Measured from the use of an evenly filled fleet, since the mean is low while visits are out.
  HOT void quote(const Problem& p, i32, i32, const Trip& before, const Trip& after,
                 Score& change) const {
    change.cost += magnitude(use(p, after) - p.even_use) - magnitude(use(p, before) - p.even_use);
  }
};
