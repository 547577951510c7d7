// A route is timed as if it left at once. What it waits, and how much later it could have left,
// then say in O(1) what a later departure or a later release does to it.

#pragma once

#include "../core/score.cuh"

// Of a run of stops.
struct Slack {
  i64 waited;
  i64 most;  // by which it can be put back with no more time past deadlines

  // Adds a stop that waits so long, and could then start `room` later.
  HOT void pass(i64 wait, i64 room) {
    waited += wait;
    most = least(most, waited + room);
  }

  HOT void pass(const Slack& run) {
    most = least(most, waited + run.most);
    waited += run.waited;
  }
};

struct Leeway {
  Slack earlier;  // from the departure to the start of the present trip
  Slack trip;
  i64 trip_start;

  HOT void begin_trip(i64 time) {
    earlier.pass(trip);
    trip = {0, NO_LIMIT};
    trip_start = time;
  }

  // The present trip leaves its depot no sooner than `release`, whatever it has done since.
  HOT void hold_until(i64 release, i64& time, i64& missed) {
    i64 delay = release - trip_start, harmless = least(delay, trip.most);
    if (delay <= 0) return;
    missed += delay - harmless;
    time += greatest<i64>(harmless - trip.waited, 0);
    trip = {greatest<i64>(trip.waited - harmless, 0), trip.most - harmless};
    earlier.waited += delay;
    trip_start = release;
  }

  // By how much a later departure shortens the route. It does not use up the deadlines' tolerance.
  HOT i64 postponement(i64 tolerance) const {
    Slack all = earlier;
    all.pass(trip);
    return clamp<i64>(all.most - tolerance, 0, all.waited);
  }
};
