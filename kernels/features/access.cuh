// Some customers admit only some vehicle types.

#pragma once

#include "../route/rule.cuh"

struct Access : RouteRule<Access> {
  i64 refusals;

  HOT static void add_sure_violation(const Problem& p, i32 type, i32 visit, i64& violation) {
    violation += p.refuses_type[(i64)visit * p.types + type] * BREACH;
  }

  HOT void on_stop(const Problem& p, i32 type, Stop stop, i64, i64) {
    refusals += p.refuses_type[(i64)stop.visit * p.types + type];
  }

  HOT void on_finish(const Problem&, i32, Ending, Score& score) const {
    score.violation += refusals * BREACH;
  }
};
