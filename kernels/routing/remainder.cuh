// The rest of a route from one stop on, summed up so that an insertion before it is timed in O(1).
// It holds while no rule changes the clock (after Vidal, Crainic, Gendreau and Prins, 2013).

#pragma once

#include "../score.cuh"

struct Remainder {
  i64 earliest;  // an earlier arrival only waits
  i64 latest;    // a later arrival misses a deadline
  i64 span;      // from an arrival between the two, to the route's end
  i64 missed;    // time past deadlines that no arrival avoids

  HOT static Remainder none() { return {0, NEVER, 0, 0}; }

  HOT i64 end_time(i64 arrival) const { return clamp(arrival, earliest, latest) + span; }
  HOT i64 missed_time(i64 arrival) const { return missed + greatest<i64>(arrival - latest, 0); }

  // With one more stop in front, whose service and onward leg take `delay`.
  HOT Remainder behind(i64 ready, i64 deadline, i64 delay) const {
    i64 start = clamp(earliest - delay, ready, deadline);
    return {start, clamp(latest - delay, ready, deadline), end_time(start + delay) - start,
            missed_time(ready + delay)};
  }
};
