// The rest of a route from one stop on, summed up so that an insertion before it is priced in O(1).

#pragma once

#include "clock.cuh"

#if WALKS

// After Vidal, Crainic, Gendreau and Prins, 2013. Where nothing reads the route's duration, its
// limit is one more deadline, and a change then reaches back only to the first window that binds.
struct WindowsAhead {
#if HAS_WINDOWS
  i64 latest;  // a later arrival misses a deadline
  i64 missed;  // time past deadlines that no arrival avoids
#if HAS_RELEASES
  i64 release;  // the latest in what is left of the present trip
#endif
#if READS_DURATION
  i64 earliest;  // an earlier arrival only waits
  i64 span;      // from an arrival between the two, to the route's end

  HOT i64 end_time(i64 arrival) const { return clamp(arrival, earliest, latest) + span; }
#else
  HOT i64 end_time(i64) const { return 0; }
#endif

  HOT i64 missed_time(i64 arrival) const { return missed + greatest<i64>(arrival - latest, 0); }

  HOT void put_behind(i64 ready, i64 deadline, i64 delay) {
#if READS_DURATION
    i64 start = clamp(earliest - delay, ready, deadline);
    span = end_time(start + delay) - start;
    earliest = start;
#endif
    missed = missed_time(ready + delay);
    latest = clamp(latest - delay, ready, deadline);
  }
#endif
};

#define AS_REST(Feature, unused) , Feature::Rest
#define CALL_REST(Feature, call) static_cast<Feature::Rest&>(rest).call;

struct Remainder : WindowsAhead EACH_WALKED(AS_REST, ) {};

constexpr bool KEEPS_REMAINDERS = sizeof(Remainder) >= sizeof(i64);

HOT Remainder nothing_ahead(const Problem& p, i32 type) {
  Remainder rest = {};
#if HAS_WINDOWS
  rest.latest = READS_DURATION ? NEVER : p.max_duration[type];
#endif
  return rest;
}

// With one more stop in front, whose service and onward legs take at least `delay`.
HOT Remainder behind(const Problem& p, Stop stop, i64 delay, Remainder rest) {
#if HAS_WINDOWS
  rest.WindowsAhead::put_behind(p.ready[stop.visit], p.deadline[stop.visit], delay);
#endif
#if HAS_RELEASES
  rest.release = greatest(rest.release, p.release[stop.visit]);
#endif
  EACH_WALKED(CALL_REST, put_behind(p, stop, delay))
  return rest;
}

// The same for the stop `from`, with its `service` and its `way` to the stop `to`.
HOT Remainder behind(const Problem& p, const Vehicle& vehicle, Stop from, Stop to, i64 service,
                     const Sums& way, Remainder rest) {
  i64 delay = service + way.driving;
#if HAS_RELOADS
  if (i32 type = vehicle.type; reloads_between(p, type, from, to)) {
    delay += p.reload_time[type];
#if HAS_RELEASES
    i64 out = leg_of(p, type, depot_between(p, vehicle, from, to), customer_of(p, to.visit)).time;
    rest.WindowsAhead::put_behind(rest.release, NO_LIMIT, out);
    rest.release = 0, delay -= out;
#endif
    EACH_WALKED(CALL_REST, put_behind_reload(p, type))
  }
#endif
  return behind(p, from, delay, rest);
}

// Times the rest of the route at once.
HOT void run_through(const Remainder& rest, Clock& clock) {
#if HAS_RELEASES && HAS_LEEWAY
  clock.leeway.hold_until(rest.release, clock.time, clock.missed);
#endif
#if CHOOSES_DEPARTURE && HAS_LEEWAY
  i64 start = clamp(clock.time, rest.earliest, rest.latest);
  clock.leeway.trip.pass(greatest<i64>(start - clock.time, 0), rest.latest - start);
#endif
#if HAS_WINDOWS
  clock.missed += rest.missed_time(clock.time);
  clock.time = rest.end_time(clock.time);
#endif
}

#endif
