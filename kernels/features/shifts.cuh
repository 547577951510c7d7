// Working time is paid, with more for overtime, and must be over by the end of the shift.

#pragma once

#include "../route/rule.cuh"

struct Shifts : RouteRule<Shifts> {
  HOT void on_finish(const Problem& p, i32 type, Ending ending, Score& score) const {
    i64 overtime = greatest<i64>(ending.duration - p.overtime_after[type], 0);
    score.cost += times(ending.duration, p.wage[type]) + times(overtime, p.overtime_wage[type]);
    score.violation += overrun(ending.time - p.shift_end[type], p.time_shift);
  }
};
