// Arcs that a vehicle type may not drive, as a sorted list of targets per type and origin.

#pragma once

#include "../routing/rule.cuh"

struct Bans : Rule<Bans> {
  i32 banned_legs;

  HOT void on_leg(const Problem& p, const Progress& trip, i32 to, i64) {
    i64 list = (i64)trip.type * p.places + trip.place;
    i32 low = p.ban_start[list], end = p.ban_start[list + 1];
    for (i32 high = end; low < high;) {
      i32 middle = low + (high - low) / 2;
      if (p.ban_target[middle] < to)
        low = middle + 1;
      else
        high = middle;
    }
    banned_legs += low < end && p.ban_target[low] == to;
  }

  HOT void on_finish(const Problem&, const Progress&, Score& score) const {
    score.violation += banned_legs * BREACH;
  }
};
