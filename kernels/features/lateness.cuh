// Service that ends after a customer's due time has a price.

#pragma once

#include "../route/rule.cuh"

struct Lateness : RouteRule<Lateness> {
  i64 lateness_cost;
  i64 late_rates;  // of the stops that are late

  HOT void on_stop(const Problem& p, i32, Stop stop, i64, i64 finish) {
    i64 late = greatest<i64>(finish - p.due[stop.visit], 0);
    lateness_cost += times(late, p.late_rate[stop.visit]);
    late_rates += late > 0 ? p.late_rate[stop.visit] : 0;
  }

  HOT static void limit_delay(const Problem& p, Stop stop, i64 finish, i64& room) {
    if (p.late_rate[stop.visit]) room = least(room, p.due[stop.visit] - finish);
  }

  HOT void on_finish(const Problem&, i32, Ending, Score& score) const {
    score.cost += lateness_cost;
  }

  // The cost ahead is convex in the delay, so it lies above its tangent, but for a tick a stop.
  HOT void on_join(const Problem&, const Seam& seam, const Rest&, const Lateness& before,
                   const Lateness& whole, Score& score) const {
    i64 shift = times(magnitude(seam.least_delay), whole.late_rates - before.late_rates);
    i64 ahead = whole.lateness_cost - before.lateness_cost - seam.stops;
    score.cost += lateness_cost + greatest<i64>(ahead + (seam.least_delay < 0 ? -shift : shift), 0);
  }
};
