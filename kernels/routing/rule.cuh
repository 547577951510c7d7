// What a rule of a single route sees, and the hooks that it may replace.

#pragma once

#include "../score.cuh"

struct Stop {
  i32 visit;
  i32 option;  // which of the customer's eligible teams serves it
};

// A vehicle part of the way along its route. Times count from the instance's start time.
struct Progress {
  i32 type;
  i32 home;  // the place of its start depot
  i32 exit;  // 0 ends at the destination nearest to the last stop, 1 at the next, and so on
  i32 place;
  i32 stops;
  i64 distance;
  i64 load;
#if TIMED
  i64 time;
  i64 driving;
  i64 missed;  // time past deadlines; the clock is put back, so one delay is counted once
#endif
};

// A rule's fields travel with the vehicle and start at zero. Hooks run in this order.
template <class Self>
struct Rule {
  // Sets `via_depot` to reach the stop by way of the start depot.
  HOT void approach(const Problem&, const Progress&, Stop, bool& via_depot) {}
  // Changes the time of the leg about to be driven.
  HOT void time_leg(const Problem&, const Progress&, i32 to, i64 length, i64& leg) {}
  HOT void on_leg(const Problem&, const Progress&, i32 to, i64 leg) {}
  HOT void time_service(const Problem&, Stop, i64& service) {}
  // Runs when service ends.
  HOT void on_stop(const Problem&, const Progress&, Stop, i64 arrival) {}
  // Adds to the score of the finished route.
  HOT void on_finish(const Problem&, const Progress&, Score&) const {}
};
