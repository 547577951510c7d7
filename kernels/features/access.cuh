// Some customers admit only some vehicle types.

#pragma once

#include "../routing/rule.cuh"

struct Access : Rule<Access> {
  i32 refusals;

  HOT void on_stop(const Problem& p, const Progress& trip, Stop stop, i64) {
    refusals += p.refuses_type[(i64)stop.visit * p.types + trip.type];
  }

  HOT void on_finish(const Problem&, const Progress&, Score& score) const {
    score.violation += refusals * BREACH;
  }
};
