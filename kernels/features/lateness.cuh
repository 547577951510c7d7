// Service that ends after a customer's due time has a price.

#pragma once

#include "../routing/rule.cuh"

struct Lateness : Rule<Lateness> {
  i64 lateness_cost;

  HOT void on_stop(const Problem& p, const Progress& trip, Stop stop, i64) {
    lateness_cost +=
        times(greatest<i64>(trip.time - p.due[stop.visit], 0), p.late_rate[stop.visit]);
  }

  HOT void on_finish(const Problem&, const Progress&, Score& score) const {
    score.cost += lateness_cost;
  }
};
