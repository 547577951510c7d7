// Legs with no road, as a bit for each profile, origin and target.

#pragma once

#include "../route/rule.cuh"

struct Roads : RouteRule<Roads> {
  i64 roadless_legs;

  HOT void on_leg(const Problem& p, i32 type, const Leg& leg) {
    i64 bit = p.road_offset[type] + (i64)leg.from * p.places + leg.to;
    roadless_legs += p.missing_roads[bit >> 3] >> (bit & 7) & 1;
  }

  HOT void on_finish(const Problem&, i32, Ending, Score& score) const {
    score.violation += roadless_legs * BREACH;
  }
};
