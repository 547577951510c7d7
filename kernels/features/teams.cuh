// Each stop has a team with its own time and wage. A change of team is a trip to the depot.

#pragma once

#include "../route/rule.cuh"

struct Teams : RouteRule<Teams> {
  i64 labour;

  HOT static i32 entry(const Problem& p, Stop stop) { return stop.visit * p.teams + stop.team(); }

  HOT static bool goes_by_depot(const Problem& p, Stop from, Stop to) {
    return p.option_team[entry(p, from)] != p.option_team[entry(p, to)];
  }

  HOT static void time_service(const Problem& p, Stop stop, i64& service) {
    service = p.option_service[entry(p, stop)];
  }

  HOT void on_stop(const Problem& p, i32, Stop stop, i64, i64) {
    labour += p.option_labour[entry(p, stop)];
  }

  HOT void on_finish(const Problem&, i32, Ending, Score& score) const { score.cost += labour; }
};
