// A route's limits on its distance, its stops and its reloads.

#pragma once

#include "../route/rule.cuh"

struct Limits : RouteRule<Limits> {
  i64 driven, calls, reloads;

  HOT void on_leg(const Problem&, i32, const Leg& leg) { driven += leg.length; }
  HOT void on_reload(const Problem&, i32) { reloads += 1; }
  HOT void on_stop(const Problem&, i32, Stop, i64, i64) { calls += 1; }

  HOT void on_finish(const Problem& p, i32 type, Ending, Score& score) const {
    i64 too_many = greatest<i64>(calls - p.max_stops[type], 0) +
                   greatest<i64>(reloads - p.max_reloads[type], 0);
    score.violation += overrun(driven - p.max_distance[type], p.distance_shift) + too_many * BREACH;
  }
};
