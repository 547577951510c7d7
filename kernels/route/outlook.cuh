// What a later departure would do to one timing of a route. Amounts are delays of the departure.

#pragma once

#include "../core/score.cuh"

struct Outlook {
  i64 waited = 0;         // which the waits so far take up
  i64 steady = NO_LIMIT;  // within which nothing new begins to count
  i64 most = NO_LIMIT;    // beyond which even the quickest drive misses a deadline
  f64 stretch = 1;        // by which traffic has multiplied a delay
  bool is_cut = false;    // by a missed deadline, past which no delay reaches

  HOT i64 at_departure(i64 delay) const {
    return TIMES_LEGS ? (i64)least(delay / stretch, (f64)NO_LIMIT) : delay;
  }

  HOT void wait(i64 time) {
    if (!is_cut) waited += at_departure(time);
  }

  // Something changes if the clock is here later by more than `room`.
  HOT void limit(i64 room) {
    if (!is_cut && room >= 0) steady = least(steady, waited + at_departure(room));
  }

  HOT void stretch_by(f64 factor) {
    stretch = clamp(stretch * factor, 1.0 / MOST_STRETCH, (f64)MOST_STRETCH);
  }
};
