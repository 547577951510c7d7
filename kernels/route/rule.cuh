// What a rule of a single route sees, and the hooks that it may replace.
//
// A rule's fields are i64 and start at zero. Its module says which of two kinds it is:
// - Summed. Hooks only add to the fields, and read no clock. Two runs of stops then join by adding
//   their fields, and a route is never walked.
// - Walked. The fields travel with the vehicle, and are kept at every stop. A candidate route is
//   driven to its end, unless `on_join` gives its price or shows that it is too dear.

#pragma once

#include "../core/score.cuh"

constexpr i32 TEAM_BITS = 14;  // as in options.py

// A stop or, from p.visits on, either end of a route.
struct Stop {
  i32 visit;
  i32 option;  // holds both of these

  // Which of the customer's eligible teams serves it.
  HOT i32 team() const { return HAS_RELOADS ? option & ((1 << TEAM_BITS) - 1) : option; }
  // At which of its depots, counted from 1, the vehicle reloads before it. It is ignored on a
  // route's first stop, and for a type that cannot reload.
  HOT i32 reload() const { return HAS_RELOADS ? option >> TEAM_BITS : 0; }
  HOT Stop reloading(i32 choice) const { return {visit, team() | choice << TEAM_BITS}; }
};

struct Leg {
  i32 from, to;  // places
  i64 length, time;
#if HAS_BREAKS
  i32 next_break;  // this and the type's later ones pause it, if it lasts until their latest start
#endif
#if CHOOSES_DEPARTURE && TIMES_LEGS
  // By how much later each of its ends can be at the same pace, and what it multiplies a delay by.
  i64 room_at_start = NO_LIMIT, room_at_end = NO_LIMIT;
  f64 stretch = 1;
#endif
};

struct Ending {
  i64 duration;
  i64 time;
};

// Where a route's new beginning meets the rest of it, which is as before.
struct Seam {
  i32 type, stops;
  i64 least_delay;  // no later stop is put back by less; negative where it may be brought forward
  Ending ending;    // of the joined route, or sooner; needs `reads_duration` in the module
};

// Hooks run in this order. Times count from the earliest start of any type.
template <class Self>
struct RouteRule {
  // What a visit breaks wherever it goes in a route of this type. It only saves time.
  HOT static void add_sure_violation(const Problem&, i32 type, i32 visit, i64& violation) {}
  // The same for having a pickup on board as well, where a walked rule's fields are now.
  HOT void add_carrying_violation(const Problem&, i32 type, i32 pickup, i64& violation) const {}
  // A walked rule's fields are about to set out.
  HOT void on_depart(const Problem&) {}
  // The trip that is about to begin will serve this stop. Needs `looks_ahead` in the module.
  HOT void on_load(const Problem&, Stop) {}
  HOT static bool goes_by_depot(const Problem&, Stop from, Stop to) { return false; }
  // Lengthens the leg about to be driven. Needs `times_legs` in the module.
  HOT static void time_leg(const Problem&, i32 type, i64 departure, Leg&) {}
  HOT void on_leg(const Problem&, i32 type, const Leg&) {}
  // The same for a walked rule that reads the clock.
  HOT void on_timed_leg(const Problem&, i32 type, i64 departure, const Leg&) {}
  // A trip has ended at a depot, and the next begins.
  HOT void on_reload(const Problem&, i32 type) {}
  HOT static void time_service(const Problem&, Stop, i64& service) {}
  HOT void on_stop(const Problem&, i32 type, Stop, i64 arrival, i64 finish) {}
  // Lowers the `room` by which this stop can be put back before the rule begins to count. It is
  // negative if the rule counts already.
  HOT static void limit_delay(const Problem&, Stop, i64 finish, i64& room) {}
  // Adds to the score of the finished route. It is never negative.
  HOT void on_finish(const Problem&, i32 type, Ending, Score&) const {}

  // A walked rule's summary of the stops from one on, built from the route's end backwards.
  struct Rest {
    // Puts one more stop in front. Its service and onward legs take at least `delay`.
    HOT void put_behind(const Problem&, Stop, i64 delay) {}
    // Puts a reload in front.
    HOT void put_behind_reload(const Problem&, i32 type) {}
  };
  // Adds no more than `on_finish` would after the rest of the route. Before the change, the fields
  // were `before` ahead of the seam, and `whole` at the route's end.
  template <class AnyRest>
  HOT void on_join(const Problem&, const Seam&, const AnyRest&, const Self& before,
                   const Self& whole, Score&) const {}
};
