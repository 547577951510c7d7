// The chance constraint: the duration limit holds with a margin for normally distributed legs.

#pragma once

#include "../routing/rule.cuh"

struct Uncertainty : Rule<Uncertainty> {
  // Squares of ticks overflow integers. One lane adds them in route order, so the sum is
  // repeatable.
  f64 squared_legs;

  HOT void on_leg(const Problem&, const Progress&, i32, i64 leg) {
    squared_legs = squared_legs + (f64)leg * (f64)leg;
  }

  HOT void on_finish(const Problem& p, const Progress& trip, Score& score) const {
    i64 excess = trip.time - p.max_duration[trip.type];
    i64 margin = (i64)least(p.deviations * square_root(squared_legs), 0x1p58);
    score.violation += overrun(excess + margin, p.time_shift) - overrun(excess, p.time_shift);
  }
};
