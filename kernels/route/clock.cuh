// Runs the clock along a route, where windows or walked rules make the order of its stops matter.

#pragma once

#include "trip.cuh"

#if WALKS

template <class T>
HOT bool same_words(const T& a, const T& b) {
  i64 differs = 0;
  UNROLLED for (u32 word = 0; word < sizeof(T) / sizeof(i64); ++word) differs |=
      ((const i64*)&a)[word] ^ ((const i64*)&b)[word];
  return differs == 0;
}

HOT Leg drive_leg(const Problem& p, i32 type, Leg leg, Clock& rules) {
#if TIMES_LEGS
  i64 shortest = leg.time;
  EACH_WALKED(APPLY_RULE, time_leg(p, type, rules.time, leg))
  rules.held_up += leg.time - shortest;
#endif
  EACH_WALKED(CALL_RULE, on_leg(p, type, leg))
  EACH_WALKED(CALL_RULE, on_timed_leg(p, type, rules.time, leg))
  rules.time += leg.time;
  return leg;
}

// The clock of a route that is about to leave.
HOT Clock set_out(const Problem& p, i32 type, i64 postponement = 0) {
  Clock clock = {};
#if HAS_SHIFTS
  clock.time = clock.departure = p.earliest_start[type] + postponement;
#endif
#if HAS_LEEWAY
  clock.leeway = {{0, p.start_slack[type]}, {0, NO_LIMIT}, clock.time};
#endif
  [[maybe_unused]] Clock& rules = clock;
  EACH_WALKED(CALL_RULE, on_depart(p))
  return clock;
}

// Once a route is timed to its end, it leaves as late as is of use. It still ends as it did.
HOT void postpone(const Problem& p, Clock& clock) {
#if CHOOSES_DEPARTURE && HAS_LEEWAY
  clock.departure += clock.leeway.postponement(p.time_tolerance);
#endif
}

// A trip ends, once the time for the reload has been spent.
HOT void begin_trip(const Problem& p, i32 type, Clock& rules) {
#if HAS_LEEWAY
  rules.leeway.begin_trip(rules.time);
#endif
  EACH_WALKED(CALL_RULE, on_reload(p, type))
}

// `way` is what `reach` gives for the two stops.
HOT void drive(const Problem& p, const Vehicle& vehicle, Stop from, Stop to, const Sums& way,
               Clock& clock) {
  i32 type = vehicle.type, start = origin(p, vehicle, from), end = target(p, vehicle, start, to);
  if (ends_open(p, type, to)) return;
  i32 depot = depot_between(p, vehicle, from, to);
  if (depot == NO_DEPOT)
    return void(drive_leg(p, type, {start, end, way.distance, way.driving}, clock));
  Leg back = leg_of(p, type, start, depot);
  drive_leg(p, type, back, clock);
#if HAS_RELOADS
  if (reloads_between(p, type, from, to)) {
    clock.time += p.reload_time[type];
    begin_trip(p, type, clock);
  }
#endif
  drive_leg(p, type, {depot, end, way.distance - back.length, way.driving - back.time}, clock);
}

#if HAS_WINDOWS
struct Window {
  i64 ready, deadline;
};

// The first of a visit's windows that has not closed at `time`, or else its last.
HOT Window window_at(const Problem& p, i32 visit, i64 time) {
#if SEVERAL_WINDOWS
  i32 nth = p.first_window[visit];
  while (nth + 1 < p.first_window[visit + 1] && p.window_deadline[nth] < time) ++nth;
  return {p.window_ready[nth], p.window_deadline[nth]};
#else
  return {p.ready[visit], p.deadline[visit]};
#endif
}
#endif

// A stop that is done began at its `ready`, however late the vehicle would seem to come.
HOT bool recall_past(const Problem& p, Stop stop, Clock& clock) {
#if HAS_PINS
  if (p.is_done[stop.visit]) clock.time = least(clock.time, p.ready[stop.visit]);
  return p.is_done[stop.visit];
#else
  return false;
#endif
}

// The vehicle has `rested` for so long since it arrived.
HOT void serve(const Problem& p, i32 type, Stop stop, i64 service, Clock& rules, i64 rested = 0) {
#if HAS_RELEASES && !REDRIVES
  rules.leeway.hold_until(p.release[stop.visit], rules.time, rules.missed);
#endif
  recall_past(p, stop, rules);
  [[maybe_unused]] i64 now = rules.time;
#if HAS_WINDOWS
  Window window = window_at(p, stop.visit, now);
  rules.missed += greatest<i64>(now - window.deadline, 0);
  rules.time = clamp(now, window.ready, window.deadline);
#endif
#if HAS_LEEWAY
  rules.leeway.trip.pass(greatest<i64>(rules.time - now, 0), window.deadline - rules.time);
#endif
  rules.time += service;
  EACH_WALKED(CALL_RULE, on_stop(p, type, stop, now - rested, rules.time))
}

#endif
