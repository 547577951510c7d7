// A trip delivers before it collects, and never only collects.

#pragma once

#include "../route/rule.cuh"

struct Backhauls : RouteRule<Backhauls> {
  static constexpr i64 DELIVERS = 1, COLLECTS = 2;

  i64 latest_role;  // of the trip's last stop that does either
  i64 roles;        // of all its stops
  i64 faults;

  HOT static bool clash(i64 role, i64 next) { return (role & COLLECTS) && (next & DELIVERS); }

  HOT void on_stop(const Problem& p, i32, Stop stop, i64, i64) {
    i64 role = p.haul_role[stop.visit];
    faults += clash(latest_role, role);
    roles |= role;
    if (role) latest_role = role;
  }

  HOT void on_reload(const Problem&, i32) {
    faults += roles == COLLECTS;
    latest_role = roles = 0;
  }

  HOT void on_finish(const Problem&, i32, Ending, Score& score) const {
    score.violation += (faults + (roles == COLLECTS)) * BREACH;
  }

  struct Rest {
    i64 first_role, roles, faults;

    HOT void put_behind(const Problem& p, Stop stop, i64) {
      i64 role = p.haul_role[stop.visit];
      faults += clash(role, first_role);
      roles |= role;
      if (role) first_role = role;
    }

    HOT void put_behind_reload(const Problem&, i32) {
      faults += roles == COLLECTS;
      first_role = roles = 0;
    }
  };

  HOT void on_join(const Problem&, const Seam&, const Rest& rest, const Backhauls&,
                   const Backhauls&, Score& score) const {
    i64 at_seam = clash(latest_role, rest.first_role) + ((roles | rest.roles) == COLLECTS);
    score.violation += (faults + rest.faults + at_seam) * BREACH;
  }
};
