// The route must end within a customer's ride limit of reaching that customer.

#pragma once

#include "../routing/rule.cuh"

struct Rides : Rule<Rides> {
  i64 latest_end;

  HOT void on_stop(const Problem& p, const Progress& trip, Stop stop, i64 arrival) {
    i64 limit = arrival + p.max_ride[stop.visit];
    latest_end = trip.stops == 1 ? limit : least(latest_end, limit);
  }

  HOT void on_finish(const Problem& p, const Progress& trip, Score& score) const {
    score.violation += overrun(trip.time - latest_end, p.time_shift);
  }
};
