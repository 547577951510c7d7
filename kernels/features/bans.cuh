// Arcs that a vehicle type may not drive, as a sorted list of targets per type and origin.

#pragma once

#include "../route/rule.cuh"

struct Bans : RouteRule<Bans> {
  i64 banned_legs;

  HOT void on_leg(const Problem& p, i32 type, const Leg& leg) {
    i64 list = (i64)type * p.places + leg.from;
    if (!(p.ban_sieve[list] >> (leg.to & 63) & 1)) return;
    i32 low = p.ban_start[list], end = p.ban_start[list + 1];
    for (i32 high = end; low < high;) {
      i32 middle = low + (high - low) / 2;
      if (p.ban_target[middle] < leg.to)
        low = middle + 1;
      else
        high = middle;
    }
    banned_legs += low < end && p.ban_target[low] == leg.to;
  }

  HOT void on_finish(const Problem&, i32, Ending, Score& score) const {
    score.violation += banned_legs * BREACH;
  }
};
