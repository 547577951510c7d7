// The chance constraint: the duration limit holds with a margin for normally distributed legs.

#pragma once

#include "../route/rule.cuh"

struct Uncertainty : RouteRule<Uncertainty> {
  i64 squared_legs;  // rounded up, in a unit that lets them add up

  // A leg beyond the limit breaks it whatever its length.
  HOT void on_leg(const Problem& p, i32 type, const Leg& leg) {
    u64 scaled = (u64)least(leg.time, p.longest_leg[type]) << p.leg_shift[type];
    squared_legs += mul_high(scaled, scaled) + (scaled > 0);
  }

  HOT void on_finish(const Problem& p, i32 type, Ending ending, Score& score) const {
    i64 room = p.max_duration[type] - ending.duration;
    f64 squares = (f64)squared_legs, rate = p.margin_rate[type];
    // The root is slow, and most routes are well within their limit.
    if (room > 0 && 1.001 * rate * rate * squares < (f64)room * (f64)room) return;
    score.violation +=
        overrun((i64)least(rate * square_root(squares), 0x1p58) - room, p.time_shift);
  }
};
