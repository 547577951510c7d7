// The route must end within a customer's ride limit of reaching that customer.

#pragma once

#include "../route/rule.cuh"

struct Rides : RouteRule<Rides> {
  i64 urgency;  // how long before NO_LIMIT the route must end

  HOT void on_stop(const Problem& p, i32, Stop stop, i64 arrival, i64) {
    urgency = greatest(urgency, NO_LIMIT - arrival - p.max_ride[stop.visit]);
  }

  HOT void on_finish(const Problem& p, i32, Ending ending, Score& score) const {
    score.violation += overrun(ending.time + urgency - NO_LIMIT, p.time_shift);
  }

#if HAS_WINDOWS
  // The rides ahead depend on the waiting, so only those so far are known.
  HOT void on_join(const Problem& p, const Seam& seam, const Rest&, const Rides&, const Rides&,
                   Score& score) const {
    on_finish(p, seam.type, seam.ending, score);
  }
#else
  struct Rest : RouteRule<Rides>::Rest {
    i64 ride, worst_excess;

    HOT void put_behind(const Problem& p, Stop stop, i64 delay) {
      ride += delay;
      worst_excess = greatest(worst_excess, ride - p.max_ride[stop.visit]);
    }
  };

  HOT void on_join(const Problem& p, const Seam& seam, const Rest& rest, const Rides&, const Rides&,
                   Score& score) const {
    i64 excess = greatest(seam.ending.time + urgency - NO_LIMIT, rest.worst_excess);
    score.violation += overrun(excess, p.time_shift);
  }
#endif
};
