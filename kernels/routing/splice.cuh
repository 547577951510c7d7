// A route as it would be with one more stop. One lane calls the members, in their order here.

#pragma once

#include "routes.cuh"

struct Splice {
  const Problem& p;
  const Routes& plan;
  Stop from, stop, to;
  Trip trip;
  Sums in, out;

  // Changes the sums, and leaves the clock as it was.
  HOT static Splice of(const Problem& p, const Routes& plan, Trip trip, i32 prev, Stop stop,
                       i32 next) {
    Stop from = plan.stop_at(prev), to = plan.stop_at(next);
    Sums in = reach(p, trip, from, stop, true), out = reach(p, trip, stop, to);
    trip.add(in);
    trip.add(out);
    trip.add(plan.nodes[prev].onward, -1);
    trip.stops += 1;
    trip.load += p.demand[stop.visit];
    return {p, plan, from, stop, to, trip, in, out};
  }

#if WALKS
  // The clock on arrival at the node after the new stop.
  HOT Clock run_up() const {
    Clock clock = plan.nodes[from.visit].leaving;
    drive(p, trip, from, stop, in, clock);
    serve(p, trip.type, stop, in.service, clock);
    drive(p, trip, stop, to, out, clock);
    return clock;
  }

  // In O(1), the route's score if JOINS_EXACTLY, and otherwise no more than that.
  HOT Score join(const Clock& arrival, const Clock& whole) {
    const Node& before = plan.nodes[from.visit];
    [[maybe_unused]] const Remainder& rest = plan.nodes[to.visit].rest;
    i64 delay = arrival.time - before.leaving.time - before.onward.driving;
    static_cast<Clock&>(trip) = arrival;
#if HAS_WINDOWS
    trip.time = rest.end_time(arrival.time);
    trip.missed += rest.missed_time(arrival.time);
    delay = least<i64>(delay, 0);  // Waiting may take it up.
#endif
    [[maybe_unused]] Seam seam = {trip.stops, TIMES_LEGS ? -NO_LIMIT : delay, trip.duration()};
    [[maybe_unused]] const Clock& rules = arrival;
    Score score = summed_score(p, trip);
    EACH_WALKED(CALL_RULE, on_join(p, seam, rest, before.leaving, whole, score))
    return score;
  }

  HOT Score drive_on(const Clock& arrival, const Clock& whole) {
    static_cast<Clock&>(trip) = plan.clock_at_end(p, trip, to.visit, out.service, arrival, whole);
    return trip_score(p, trip);
  }
#endif

  // Does all of that, and leaves `trip` whole.
  HOT Score score() {
#if WALKS
    return drive_on(run_up(), Clock(trip));
#else
    return trip_score(p, trip);
#endif
  }
};
