// A vehicle's way along one route, under every rule that the instance uses.

#pragma once

#include "places.cuh"
#include "rule.cuh"

#include RULE_HEADERS  // those of the instance's features

#define AS_BASE(Feature, unused) , Feature
#define CALL_RULE(Feature, call) trip.Feature::call;

struct Trip : Progress EACH_RULE(AS_BASE, ) {};

HOT Trip depart(i32 type, i32 home, i32 exit) {
  Trip trip = {};
  trip.type = type;
  trip.home = trip.place = home;
  trip.exit = exit;
  return trip;
}

// Where a route ends if `last` is the place of its last stop.
HOT i32 end_place(const Problem& p, const Progress& trip, i32 last) {
#if HAS_DESTINATIONS
  return p.exit_place[last * p.exits + trip.exit];
#else
  return trip.home;
#endif
}

HOT void drive(const Problem& p, Trip& trip, i32 to) {
  i64 length = distance(p, trip.place, to);
#if TIMED
  i64 leg = leg_time(p, trip.type, trip.place, to, length);
  EACH_RULE(CALL_RULE, time_leg(p, trip, to, length, leg))
  EACH_RULE(CALL_RULE, on_leg(p, trip, to, leg))
  trip.time += leg;
  trip.driving += leg;
#endif
  trip.distance += length;
  trip.place = to;
}

#if TIMED
HOT void await_window(const Problem& p, Progress& trip, i32 visit) {
#if HAS_WINDOWS
  trip.missed += greatest<i64>(trip.time - p.deadline[visit], 0);
  trip.time = clamp(trip.time, p.ready[visit], p.deadline[visit]);
#endif
}
#endif

HOT void serve(const Problem& p, Trip& trip, Stop stop) {
  bool via_depot = false;
  EACH_RULE(CALL_RULE, approach(p, trip, stop, via_depot))
  if (via_depot) drive(p, trip, trip.home);
  drive(p, trip, customer_of(p, stop.visit));
  trip.load += p.demand[stop.visit];
  trip.stops += 1;
#if TIMED
  [[maybe_unused]] i64 arrival = trip.time;
  i64 service = p.service[stop.visit];
  await_window(p, trip, stop.visit);
  EACH_RULE(CALL_RULE, time_service(p, stop, service))
  trip.time += service;
  EACH_RULE(CALL_RULE, on_stop(p, trip, stop, arrival))
#endif
}

HOT void finish(const Problem& p, Trip& trip) { drive(p, trip, end_place(p, trip, trip.place)); }

// One arc gives way to two, by way of the place `here`.
struct Detour {
  i32 from, here, to;
  bool ends_route;
  i64 in, out, length;
};

#if TIMED
struct DetourTimes {
  i64 in, out, driving;
};

HOT DetourTimes time_detour(const Problem& p, const Progress& trip, const Detour& way) {
  i64 in = leg_time(p, trip.type, way.from, way.here, way.in);
  i64 out = leg_time(p, trip.type, way.here, way.to, way.out);
  if (trip.stops == 0) return {in, out, in + out};
  i32 old_target = way.ends_route ? end_place(p, trip, way.from) : way.to;
  i64 old = leg_time(p, trip.type, way.from, old_target, way.in + way.out - way.length);
  return {in, out, in + out - old};
}
#endif

HOT i64 travel_cost(const Problem& p, i32 type, i64 length) {
#if UNIT_RATE
  return length;
#else
  return times(length, p.distance_rate[type]);
#endif
}

// The part of a route's score that needs no clock. The rest is never negative.
HOT Score untimed_score(const Problem& p, const Progress& trip) {
  return {p.fixed_cost[trip.type] + travel_cost(p, trip.type, trip.distance),
          overload(trip.load - p.capacity[trip.type], p.load_shift), 0};
}

// The score of a finished trip that has stops.
HOT Score trip_score(const Problem& p, const Trip& trip) {
  Score score = untimed_score(p, trip);
#if TIMED
  score.cost += times(trip.driving, p.driving_rate[trip.type]) + times(trip.time, p.duration_rate);
  score.violation += overrun(trip.missed, p.time_shift) +
                     overrun(trip.time - p.max_duration[trip.type], p.time_shift);
  EACH_RULE(CALL_RULE, on_finish(p, trip, score))
#endif
  return score;
}
