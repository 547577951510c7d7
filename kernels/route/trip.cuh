// One route's totals and score, under every rule that the instance uses.

#pragma once

#include "leeway.cuh"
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
#if HAS_CHOICES
  i64 prizes;  // what it would cost to leave its stops out
#endif
#if HAS_PINS
  i64 move_costs;  // of its stops that an earlier plan had on another route
#endif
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
#if HAS_SHIFTS
  i64 departure;
#endif
#if HAS_LEEWAY
  Leeway leeway;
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

  HOT i64 end_time() const {
#if HAS_WINDOWS
    return time;
#else
    return driving_time() + service;
#endif
  }

  HOT i64 duration() const {
#if HAS_SHIFTS
    return greatest<i64>(time - departure, 0);  // A missed deadline may put the clock far back.
#else
    return end_time();
#endif
  }

  // Time past deadlines, and past the limit on the duration.
  HOT i64 overdue(const Problem& p) const {
    i64 late = greatest<i64>(duration() - p.max_duration[type], 0);
#if HAS_WINDOWS
    late += missed;
#endif
    return late;
  }
#else
  HOT i64 end_time() const { return 0; }
  HOT i64 duration() const { return 0; }
#endif

  HOT Ending ending() const { return {duration(), end_time()}; }

  HOT void count_stop(const Problem& p, i32 visit, i32 sign) {
    stops += sign;
    load += sign * p.demand[visit];
#if HAS_CHOICES
    prizes += sign * p.prize[visit];
#endif
#if HAS_PINS
    bool stays = false;
    for (i32 day = 0; day < (HAS_DAYS ? p.days : 1); ++day)
      stays |= p.former_type[customer_of(p, visit) * p.days + day] == type;
    if (!stays) move_costs += sign * p.move_cost[visit];
#endif
  }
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
#if HAS_ENDS
  if (p.type_end[vehicle.type] >= 0) return p.type_end[vehicle.type];
#endif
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

// Whether `to` is the end of an open route, which no leg leads to.
HOT bool ends_open(const Problem& p, i32 type, Stop to) {
#if HAS_ENDS
  return to.visit >= p.visits && p.is_open[type];
#else
  return false;
#endif
}

HOT bool reloads_between(const Problem& p, i32 type, Stop from, Stop to) {
#if HAS_RELOADS
  return to.reload() && from.visit < p.visits && p.reload_place[type * p.reload_choices] >= 0;
#else
  return false;
#endif
}

constexpr i32 NO_DEPOT = -1;

// The place of the depot that the vehicle calls at between two stops.
HOT i32 depot_between(const Problem& p, const Vehicle& vehicle, Stop from, Stop to) {
#if HAS_RELOADS
  if (reloads_between(p, vehicle.type, from, to))
    return p.reload_place[vehicle.type * p.reload_choices + to.reload() - 1];
#endif
  bool goes_home = from.visit < p.visits && to.visit < p.visits &&
                   (false EACH_RULE(ASK_RULE, goes_by_depot(p, from, to)));
  return goes_home ? vehicle.home : NO_DEPOT;
}

HOT Leg leg_of(const Problem& p, i32 type, i32 from, i32 to, bool inward = false) {
  i64 length = leg_length(p, type, from, to, inward);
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

#if TIMED
HOT i64 service_time(const Problem& p, Stop stop) {
  i64 service = p.service[stop.visit];
  EACH_RULE(APPLY_RULE, time_service(p, stop, service))
  return service;
}
#endif

// The way from one stop to the next, and the service there. `inward` reads the row of `to`.
HOT Sums reach(const Problem& p, const Vehicle& vehicle, Stop from, Stop to, bool inward = false) {
  Sums rules = {};
  i32 type = vehicle.type, start = origin(p, vehicle, from), end = target(p, vehicle, start, to);
  if (ends_open(p, type, to)) return rules;
  if (i32 depot = depot_between(p, vehicle, from, to); depot != NO_DEPOT) {
    add_leg(p, type, leg_of(p, type, start, depot), rules);
    start = depot;
  }
  if (reloads_between(p, type, from, to)) {
    EACH_SUMMED(CALL_RULE, on_reload(p, type))
  }
  add_leg(p, type, leg_of(p, type, start, end, inward), rules);
  if (to.visit >= p.visits) return rules;
#if TIMED
  rules.service = service_time(p, to);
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
  i64 cost = p.fixed_cost[trip.type] + travel_cost(p, trip.type, trip.distance);
#if HAS_CHOICES
  cost -= trip.prizes;
#endif
#if HAS_PINS
  cost += trip.move_costs;
#endif
  return {cost, overload(trip.load - p.capacity[trip.type], p.load_shift), 0};
}

// All of a route's score but the walked rules' part.
HOT Score summed_score(const Problem& p, const Trip& rules) {
  Score score = untimed_score(p, rules);
  [[maybe_unused]] i32 type = rules.type;
#if TIMED
  score.cost +=
      times(rules.driving_time(), p.driving_rate[type]) + times(rules.duration(), p.duration_rate);
  score.violation += overrun(rules.overdue(p), p.time_shift);
#endif
  EACH_SUMMED(CALL_RULE, on_finish(p, type, rules.ending(), score))
  return score;
}

// The score of a finished trip that has stops.
HOT Score trip_score(const Problem& p, const Trip& rules) {
  Score score = summed_score(p, rules);
  EACH_WALKED(CALL_RULE, on_finish(p, rules.type, rules.ending(), score))
  return score;
}
