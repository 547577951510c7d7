// Each stop has a team with its own time and wage. A change of team is a trip to the depot.

#pragma once

#include "../routing/rule.cuh"

struct Teams : Rule<Teams> {
  i32 team;
  i64 labour;

  HOT static i32 entry(const Problem& p, Stop stop) { return stop.visit * p.teams + stop.option; }

  HOT void approach(const Problem& p, const Progress& trip, Stop stop, bool& via_depot) {
    i32 next_team = p.option_team[entry(p, stop)];
    via_depot |= trip.stops > 0 && next_team != team;
    team = next_team;
  }

  HOT void time_service(const Problem& p, Stop stop, i64& service) {
    service = p.option_service[entry(p, stop)];
    labour += p.option_labour[entry(p, stop)];
  }

  HOT void on_finish(const Problem&, const Progress&, Score& score) const { score.cost += labour; }
};
