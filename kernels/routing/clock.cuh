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

HOT void drive_leg(const Problem& p, i32 type, Leg leg, Clock& rules) {
#if TIMES_LEGS
  i64 shortest = leg.time;
  EACH_WALKED(APPLY_RULE, time_leg(p, type, rules.time, leg))
  rules.held_up += leg.time - shortest;
#endif
  EACH_WALKED(CALL_RULE, on_leg(p, type, leg))
  rules.time += leg.time;
}

// `way` is what `reach` gives for the two stops.
HOT void drive(const Problem& p, const Vehicle& vehicle, Stop from, Stop to, const Sums& way,
               Clock& clock) {
  i32 type = vehicle.type, start = origin(p, vehicle, from), end = target(p, vehicle, start, to);
  if (!goes_by_depot(p, from, to))
    return drive_leg(p, type, {start, end, way.distance, way.driving}, clock);
  Leg back = leg_of(p, type, start, vehicle.home, distance(p, start, vehicle.home));
  drive_leg(p, type, back, clock);
  drive_leg(p, type, {back.to, end, way.distance - back.length, way.driving - back.time}, clock);
}

HOT void serve(const Problem& p, i32 type, Stop stop, i64 service, Clock& rules) {
  [[maybe_unused]] i64 arrival = rules.time;
#if HAS_WINDOWS
  rules.missed += greatest<i64>(arrival - p.deadline[stop.visit], 0);
  rules.time = clamp(arrival, p.ready[stop.visit], p.deadline[stop.visit]);
#endif
  rules.time += service;
  EACH_WALKED(CALL_RULE, on_stop(p, type, stop, arrival, rules.time))
}

#endif
