// How unevenly the vehicles are filled. A vehicle's use is held as a cost, with its weight applied.

#pragma once

#include "../routing/term.cuh"

struct Imbalance : Term<Imbalance> {
  HOT static i64 use(const Problem& p, const Trip& trip) {
    return times(trip.load, p.use_rate[trip.type]);
  }

  HOT void survey(const Problem& p, const Routes& plan, Score& score) {
    i64 total = 0, spread = 0;
    FOR_LANES(slot, p.slots) total += use(p, plan.routes[slot].trip);
    i64 mean = warp_sum(total) / p.vehicle_days;
    FOR_LANES(slot, p.slots) spread += magnitude(use(p, plan.routes[slot].trip) - mean);
    score.cost += warp_sum(spread) + (p.vehicle_days - p.slots) * mean;
  }

  // Measured from the use of an evenly filled fleet, since the mean is low while visits are out.
  HOT void quote(const Problem& p, i32, i32, const Trip& before, const Trip& after,
                 Score& change) const {
    change.cost += magnitude(use(p, after) - p.even_use) - magnitude(use(p, before) - p.even_use);
  }
};
