// A route as it would be with one more stop. One lane calls the members, in their order here.

#pragma once

#include "routes.cuh"

struct Splice {
  const Problem& p;
  const Routes& plan;
  i32 prev;  // the node before `to` in the plan
  Stop from, stop, to;
  Trip trip;
  Sums in, out;
#if HAS_SHIPMENTS
  Addition earlier;  // the pickup, if `stop` is its delivery
#endif

  // Changes the sums, and leaves the clock as it was. `way` is the one from `from` to `to`.
  HOT static Splice between(const Problem& p, const Routes& plan, Trip trip, i32 prev, Stop from,
                            const Sums& way, Stop stop, Stop to) {
    Sums in = reach(p, trip, from, stop, true), out = reach(p, trip, stop, to);
    trip.add(in);
    trip.add(out);
    trip.add(way, -1);
    trip.count_stop(p, stop.visit, 1);
    return {p, plan, prev, from, stop, to, trip, in, out};
  }

  HOT static Splice of(const Problem& p, const Routes& plan, const Trip& trip, i32 prev, Stop stop,
                       Stop to) {
    return between(p, plan, trip, prev, plan.stop_at(prev), plan.nodes[prev].onward, stop, to);
  }

  HOT Addition addition() const { return {from.visit, stop, to}; }

  HOT Course course() const {
    Course course = plan.course_of(p, plan.nodes[prev].slot);
    course.second = addition();
#if HAS_SHIPMENTS
    course.first = earlier;
#endif
    return course;
  }

#if REDRIVES
  // Leaves `trip` whole.
  HOT Score score() { return time_route(p, trip, course()); }
#elif WALKS
  // From the clock on leaving `from`, to that on leaving the new stop.
  HOT Clock call(Clock clock) const {
    drive(p, trip, from, stop, in, clock);
    serve(p, trip.type, stop, in.service, clock);
    return clock;
  }

  // The same, to the arrival at the node after the new stop.
  HOT Clock run_up(const Clock& leaving) const {
    Clock clock = call(leaving);
    drive(p, trip, stop, to, out, clock);
    return clock;
  }

  // In O(1), the route's score if JOINS_EXACTLY, and otherwise no more than that.
  HOT Score join(const Clock& arrival, const Clock& whole) {
    constexpr bool KNOWS_DELAY = !(TIMES_LEGS || SEVERAL_WINDOWS || HAS_RELOADS || HAS_SHIPMENTS);
    const Node& before = plan.nodes[prev];
    const Remainder& rest = plan.nodes[to.visit].rest;
    i64 delay = arrival.time - before.leaving.time - before.onward.driving;
    if (HAS_WINDOWS) delay = least<i64>(delay, 0);  // Waiting may take it up.
    static_cast<Clock&>(trip) = arrival;
    run_through(rest, trip);
    postpone(p, trip);
    [[maybe_unused]] Seam seam = {trip.type, trip.stops, KNOWS_DELAY ? delay : -NO_LIMIT,
                                  trip.ending()};
    [[maybe_unused]] const Clock& rules = arrival;
    Score score = summed_score(p, trip);
    EACH_WALKED(CALL_RULE, on_join(p, seam, rest, before.leaving, whole, score))
    return score;
  }

  HOT Score drive_on(const Clock& arrival, const Clock& whole) {
    static_cast<Clock&>(trip) = plan.clock_at_end(p, trip, to.visit, out.service, arrival, whole);
    return trip_score(p, trip);
  }

  // Does all of that, and leaves `trip` whole.
  HOT Score score() { return drive_on(run_up(plan.nodes[prev].leaving), Clock(trip)); }
#else
  HOT Score score() { return trip_score(p, trip); }
#endif
};

// Follows a route on from a new pickup, and runs the clock only as far as it is asked to.
struct Escort {
  const Splice& pickup;
  i32 at = UNROUTED;
  Clock clock;

  // On leaving the pickup, or a later node than was last asked for.
  HOT const Clock& leaving(i32 node) {
#if WALKS && !REDRIVES
    const Routes& plan = pickup.plan;
    if (at == UNROUTED) clock = pickup.call(plan.leaving(pickup.prev)), at = pickup.stop.visit;
    while (at != node) {
      bool is_new = at == pickup.stop.visit;
      Stop to = is_new ? pickup.to : plan.stop_at(plan.nodes[at].next);
      const Sums& way = is_new ? pickup.out : plan.nodes[at].onward;
      drive(pickup.p, pickup.trip, is_new ? pickup.stop : plan.stop_at(at), to, way, clock);
      serve(pickup.p, pickup.trip.type, to, way.service, clock);
      at = to.visit;
    }
#endif
    return clock;
  }
};
