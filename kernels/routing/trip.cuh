// One route's totals and score, under every rule that the instance uses.

#pragma once

#include "places.cuh"
#include "rule.cuh"

#include RULE_HEADERS  // those of the instance's features

#define AS_BASE(Feature, unused) , Feature
#define CALL_RULE(Feature, call) rules.Feature::call;
#define APPLY_RULE(Feature, call) Feature::call;
#define ASK_RULE(Feature, call) || Feature::call
#define EACH_RULE(X, argument) EACH_SUMMED(X, argument) EACH_WALKED(X, argument)

struct Vehicle {
  i32 type;
  i32 home;  // the place of its start depot
  i32 exit;  // 0 ends at the destination nearest to the last stop, 1 at the next, and so on
  i32 stops;
  i64 load;
};

struct Work {
  i64 distance;
#if TIMED
  i64 driving;  // where a rule times the legs, the least that they can take
  i64 service;
#endif
};

// All that adds up over a run of legs and stops, whenever it is driven.
struct Sums : Work EACH_SUMMED(AS_BASE, ) {
  HOT void add(const Sums& run, i32 sign = 1) {
    UNROLLED for (u32 word = 0; word < sizeof(Sums) / sizeof(i64); ++word)((i64*)this)[word] +=
        sign * ((const i64*)&run)[word];
  }
};

struct Times {
#if WALKS
  i64 time;
#endif
#if HAS_WINDOWS
  i64 missed;  // time past deadlines; the clock is put back, so one delay is counted once
#endif
#if TIMES_LEGS
  i64 held_up;  // driving beyond the least
#endif
};

// All that depends on the stops before.
struct Clock : Times EACH_WALKED(AS_BASE, ) {};

struct Trip : Vehicle, Sums, Clock {
#if TIMED
  HOT i64 driving_time() const {
#if TIMES_LEGS
    return driving + held_up;
#else
    return driving;
#endif
  }

  HOT i64 duration() const {
#if HAS_WINDOWS
    return time;
#else
    return driving_time() + service;
#endif
  }
#else
  HOT i64 duration() const { return 0; }
#endif
};

HOT Trip depart(i32 type, i32 home, i32 exit) {
  Trip trip = {};
  trip.type = type;
  trip.home = home;
  trip.exit = exit;
  return trip;
}

// Where a route ends if `last` is the place of its last stop.
HOT i32 end_place(const Problem& p, const Vehicle& vehicle, i32 last) {
#if HAS_DESTINATIONS
  return p.exit_place[last * p.exits + vehicle.exit];
#else
  return vehicle.home;
#endif
}

HOT i32 origin(const Problem& p, const Vehicle& vehicle, Stop stop) {
  return stop.visit < p.visits ? customer_of(p, stop.visit) : vehicle.home;
}

// The place of `stop` when it is reached from the place `from`.
HOT i32 target(const Problem& p, const Vehicle& vehicle, i32 from, Stop stop) {
  return stop.visit < p.visits ? customer_of(p, stop.visit) : end_place(p, vehicle, from);
}

HOT bool goes_by_depot(const Problem& p, Stop from, Stop to) {
  return from.visit < p.visits && to.visit < p.visits &&
         (false EACH_RULE(ASK_RULE, goes_by_depot(p, from, to)));
}

HOT Leg leg_of(const Problem& p, i32 type, i32 from, i32 to, i64 length) {
#if TIMED
  return {from, to, length, leg_time(p, type, from, to, length)};
#else
  return {from, to, length, 0};
#endif
}

HOT void add_leg(const Problem& p, i32 type, const Leg& leg, Sums& rules) {
  rules.distance += leg.length;
#if TIMED
  rules.driving += leg.time;
#endif
  EACH_SUMMED(CALL_RULE, on_leg(p, type, leg))
}

// The way from one stop to the next, and the service there. `inward` reads the row of `to`.
HOT Sums reach(const Problem& p, const Vehicle& vehicle, Stop from, Stop to, bool inward = false) {
  Sums rules = {};
  i32 type = vehicle.type, start = origin(p, vehicle, from), end = target(p, vehicle, start, to);
  if (goes_by_depot(p, from, to)) {
    add_leg(p, type, leg_of(p, type, start, vehicle.home, distance(p, start, vehicle.home)), rules);
    start = vehicle.home;
  }
  i64 length = inward ? distance_into(p, end, start) : distance(p, start, end);
  add_leg(p, type, leg_of(p, type, start, end, length), rules);
  if (to.visit >= p.visits) return rules;
#if TIMED
  rules.service = p.service[to.visit];
  EACH_RULE(APPLY_RULE, time_service(p, to, rules.service))
#endif
  EACH_SUMMED(CALL_RULE, on_stop(p, type, to, 0, 0))
  return rules;
}

HOT i64 travel_cost(const Problem& p, i32 type, i64 length) {
#if UNIT_RATE
  return length;
#else
  return times(length, p.distance_rate[type]);
#endif
}

// The part of a route's score that needs no clock and no rule. The rest is never negative.
HOT Score untimed_score(const Problem& p, const Trip& trip) {
  return {p.fixed_cost[trip.type] + travel_cost(p, trip.type, trip.distance),
          overload(trip.load - p.capacity[trip.type], p.load_shift), 0};
}

// All of a route's score but the walked rules' part.
HOT Score summed_score(const Problem& p, const Trip& rules) {
  Score score = untimed_score(p, rules);
  [[maybe_unused]] i32 type = rules.type;
  [[maybe_unused]] i64 duration = rules.duration();
#if TIMED
  score.cost +=
      times(rules.driving_time(), p.driving_rate[type]) + times(duration, p.duration_rate);
  i64 late = greatest<i64>(duration - p.max_duration[type], 0);
#if HAS_WINDOWS
  late += rules.missed;
#endif
  score.violation += overrun(late, p.time_shift);
#endif
  EACH_SUMMED(CALL_RULE, on_finish(p, type, duration, score))
  return score;
}

// The score of a finished trip that has stops.
HOT Score trip_score(const Problem& p, const Trip& rules) {
  Score score = summed_score(p, rules);
  EACH_WALKED(CALL_RULE, on_finish(p, rules.type, rules.duration(), score))
  return score;
}
