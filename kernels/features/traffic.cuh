// Travel times that depend on the period of departure or, with FIFO, on every period crossed.

#pragma once

#include "../routing/places.cuh"
#include "../routing/rule.cuh"

struct Traffic : Rule<Traffic> {
  HOT static i64 whole_leg(const Problem& p, const Progress& trip, i32 to, i64 length, i32 period) {
    i64 base = p.period_matrices
                   ? p.period_time[((i64)period * p.places + trip.place) * p.places + to]
                   : travel_time(p, trip.place, to, length);
    return times(base, p.period_pace[trip.type * p.periods + period]);
  }

  HOT void time_leg(const Problem& p, const Progress& trip, i32 to, i64 length, i64& leg) {
    i32 period = 0;
    while (period < p.periods - 1 && p.period_end[period] <= trip.time) ++period;
    leg = whole_leg(p, trip, to, length, period);
    if (!p.fifo) return;

    // What is left of the leg at a period's end is driven at the next period's pace.
    for (i64 whole = leg; period < p.periods - 1; ++period) {
      i64 left = trip.time + leg - p.period_end[period];
      if (left <= 0) break;
      i64 next_whole = whole_leg(p, trip, to, length, period + 1);
      leg += (i64)((f64)left / (f64)whole * (f64)next_whole) - left;
      whole = next_whole;
    }
  }
};
