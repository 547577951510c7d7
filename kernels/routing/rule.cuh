// What a rule of a single route sees, and the hooks that it may replace.
//
// A rule's fields are i64 and start at zero. Its module says which of two kinds it is:
// - Summed. Hooks only add to the fields, and read no clock. Two runs of stops then join by adding
//   their fields, and a route is never walked.
// - Walked. The fields travel with the vehicle, and are kept at every stop. A candidate route is
//   driven to its end, unless `on_join` gives its price or shows that it is too dear.

#pragma once

#include "../score.cuh"

// A stop or, from p.visits on, either end of a route.
struct Stop {
  i32 visit;
  i32 option;  // which of the customer's eligible teams serves it
};

struct Leg {
  i32 from, to;  // places
  i64 length, time;
};

// Where a route's new beginning meets the rest of it, which is as before.
struct Seam {
  i32 stops;
  i64 least_delay;  // no later stop is put back by less; negative where it may be brought forward
  i64 duration;     // of the joined route, or less; needs `reads_duration` in the module
};

// Hooks run in this order. Times count from the instance's start time.
template <class Self>
struct Rule {
  HOT static bool goes_by_depot(const Problem&, Stop from, Stop to) { return false; }
  // Lengthens the leg about to be driven. Needs `times_legs` in the module.
  HOT static void time_leg(const Problem&, i32 type, i64 departure, Leg&) {}
  HOT void on_leg(const Problem&, i32 type, const Leg&) {}
  HOT static void time_service(const Problem&, Stop, i64& service) {}
  HOT void on_stop(const Problem&, i32 type, Stop, i64 arrival, i64 finish) {}
  // Adds to the score of the finished route. It is never negative.
  HOT void on_finish(const Problem&, i32 type, i64 duration, Score&) const {}

  // A walked rule's summary of the stops from one on, built from the route's end backwards.
  struct Rest {
    // Puts one more stop in front. Its service and onward legs take at least `delay`.
    HOT void put_behind(const Problem&, Stop, i64 delay) {}
  };
  // Adds no more than `on_finish` would after the rest of the route. Before the change, the fields
  // were `before` ahead of the seam, and `whole` at the route's end.
  template <class AnyRest>
  HOT void on_join(const Problem&, const Seam&, const AnyRest&, const Self& before,
                   const Self& whole, Score&) const {}
};
