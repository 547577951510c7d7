// Travel times that depend on the period of departure or, with FIFO, on every period crossed.

#pragma once

#include "../route/places.cuh"
#include "../route/rule.cuh"

struct Traffic : RouteRule<Traffic> {
  HOT static i64 whole_leg(const Problem& p, i32 type, const Leg& leg, i32 period) {
    i64 base = p.period_matrices
                   ? p.period_time[((i64)period * p.places + leg.from) * p.places + leg.to]
                   : travel_time(p, type, leg.from, leg.to, leg.length);
    return times(base, p.period_pace[type * p.periods + period]);
  }

  // On a clock that stands still while breaks pause the leg.
  HOT static i64 period_end(const Problem& p, i32 type, const Leg& leg, i32 period) {
    i64 end = p.period_end[period];
#if HAS_BREAKS
    for (i32 nth = leg.next_break; nth < p.first_break[type + 1]; ++nth)
      end -= clamp<i64>(p.period_end[period] - p.break_latest[nth], 0, p.break_length[nth]);
#endif
    return end;
  }

  HOT static void time_leg(const Problem& p, i32 type, i64 departure, Leg& leg) {
    i32 period = 0;
    for (i32 nth = 0; nth < p.periods - 1; ++nth)
      period += period_end(p, type, leg, nth) <= departure;
    i64 time = whole_leg(p, type, leg, period), whole = time;
#if CHOOSES_DEPARTURE
    i32 first_period = period;
    i64 first_whole = whole;
#endif

    // What is left of the leg at a period's end is driven at the next period's pace.
    for (; p.fifo && period < p.periods - 1; ++period) {
      i64 left = departure + time - period_end(p, type, leg, period);
      if (left <= 0) break;
      i64 next_whole = whole_leg(p, type, leg, period + 1);
      time += (i64)((f64)left / (f64)whole * (f64)next_whole) - left;
      whole = next_whole;
    }
    leg.time = greatest(leg.time, time);  // Rounding must not beat the quickest period.
#if CHOOSES_DEPARTURE
    if (first_period < p.periods - 1)
      leg.room_at_start = period_end(p, type, leg, first_period) - 1 - departure;
    if (p.fifo && period < p.periods - 1)
      leg.room_at_end = period_end(p, type, leg, period) - departure - time;
    if (period > first_period) leg.stretch = (f64)whole / (f64)first_whole;
#endif
  }
};
