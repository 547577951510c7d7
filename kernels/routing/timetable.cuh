// Times a route from its start, for instances in which a later stop can change an earlier time in
// ways that no summary holds. It chooses the departure and the breaks by trying a few timings.

#pragma once

#include "clock.cuh"

constexpr i64 NOT_TAKEN = -1;

#if REDRIVES

// One timing of a route. A break is taken where a wait holds all of it, and otherwise as late as
// it can be. An eager timing also takes one in a wait that holds only a part.
struct Timing {
  const Problem& p;
  Trip trip;
  bool is_eager;
  i64* break_starts;  // written to, unless null
  i32 next_break;
  i64 work_left;       // the least driving and service still to do
  bool passed_a_wait;  // in which an eager timing would have rested

#if HAS_BREAKS
  HOT bool owes_more() const { return next_break < p.first_break[trip.type + 1]; }
  HOT bool is_overdue(i64 time) const {
    return time > p.break_latest[next_break] + p.time_tolerance;
  }

  HOT void skip_past_breaks() {
    next_break = p.first_break[trip.type];
    while (owes_more() && p.break_latest[next_break] - p.time_tolerance <= trip.time) ++next_break;
  }

  HOT void take_break(i64 start) {
    if (break_starts) break_starts[next_break - p.first_break[trip.type]] = start;
    trip.time += p.break_length[next_break++];
  }

  // The leg or reload just timed is paused by each break that cannot wait for its end.
  HOT void pause() {
    while (owes_more() && is_overdue(trip.time)) take_break(p.break_latest[next_break]);
  }

  // Takes the breaks that come before something of this `length`, which can start at
  // `opening(now)`.
  template <class Opening>
  HOT void rest_before(Opening opening, i64 length) {
    while (owes_more()) {
      i64 start = greatest(trip.time, opening(trip.time));
      i64 rest = greatest(trip.time, p.break_earliest[next_break]);
      if (!is_overdue(start + length) && rest + p.break_length[next_break] > start) {
        bool may_pay = rest < start && is_overdue(start + work_left);
        passed_a_wait |= may_pay;
        if (!may_pay || !is_eager) return;
      }
      wait_until(rest);
      take_break(rest);
    }
  }
#else
  HOT void skip_past_breaks() {}
  HOT void pause() {}
  template <class Opening>
  HOT void rest_before(Opening, i64) {}
#endif

  HOT void wait_until(i64 time) {
    if (time <= trip.time) return;
#if HAS_LEEWAY
    trip.leeway.trip.waited += time - trip.time;
#endif
    trip.time = time;
  }

  HOT void drive_to(i32& here, i32 there) {
    Leg leg = leg_of(p, trip.type, here, there);
#if HAS_BREAKS
    leg.next_break = next_break;
#endif
    drive_leg(p, trip.type, leg, trip);
    pause();
    work_left -= leg.time, here = there;
  }

  // Shows the rules each stop of the trip that begins with this one.
  template <class Course>
  HOT void look_ahead(const Course& course, Stop stop) {
#if LOOKS_AHEAD
    Clock& rules = trip;
    for (Stop next; stop.visit < p.visits; stop = next) {
      EACH_WALKED(CALL_RULE, on_load(p, stop))
      if (reloads_between(p, trip.type, stop, next = course.after(stop))) break;
    }
#endif
  }

  template <class Course>
  HOT void await_release(const Course& course, Stop stop) {
#if HAS_RELEASES
    i64 release = 0;
    for (Stop next; stop.visit < p.visits; stop = next) {
      release = greatest(release, p.release[stop.visit]);
      if (reloads_between(p, trip.type, stop, next = course.after(stop))) break;
    }
    rest_before([=](i64) { return release; }, 0);
    wait_until(release);
#endif
  }

  HOT void call_at(Stop stop) {
    i64 arrival = trip.time, service = service_time(p, stop);
#if HAS_WINDOWS
    rest_before([&](i64 now) { return window_at(p, stop.visit, now).ready; }, service);
#endif
    serve(p, trip.type, stop, service, trip, trip.time - arrival);
    work_left -= service;
  }

  template <class Course>
  COLD void run(const Course& course, i64 postponement) {
    static_cast<Clock&>(trip) = set_out(p, trip.type, postponement);
    work_left = trip.driving + trip.service;
    skip_past_breaks();
    i32 here = trip.home;
    for (Stop from = course.start, to;; from = to) {
      to = course.after(from);
      if (ends_open(p, trip.type, to)) return;
      if (i32 depot = depot_between(p, trip, from, to); depot != NO_DEPOT) drive_to(here, depot);
      bool reloads = reloads_between(p, trip.type, from, to);
#if HAS_RELOADS
      if (reloads) {
        trip.time += p.reload_time[trip.type];
        pause();
        begin_trip(p, trip.type, trip);
      }
#endif
      if (reloads || from.visit >= p.visits) look_ahead(course, to), await_release(course, to);
      drive_to(here, target(p, trip, here, to));
      if (to.visit >= p.visits) return;
      call_at(to);
    }
  }
};

// Sets the clock of `trip`, whose sums are those of `course`, by its best timing: the earliest
// departure or one put back by what that one waited, and each of them eager or not.
template <class Course>
COLD Score time_route(const Problem& p, Trip& trip, const Course& course,
                      i64* break_starts = nullptr) {
  Score best = {NEVER, NEVER, 0};
  i64 best_postponement = 0;
  bool best_is_eager = false, tries_eager = false;
  ROLLED for (i32 is_eager = 0; is_eager <= tries_eager; ++is_eager) {
    for (i64 postponement = 0;;) {
      Timing timing = {p, trip, is_eager != 0};
      timing.run(course, postponement);
      tries_eager |= timing.passed_a_wait;
      Score score = trip_score(p, timing.trip);
      if (beats(score, best) || (!beats(best, score) && timing.trip.duration() < trip.duration()))
        best = score, trip = timing.trip, best_postponement = postponement,
        best_is_eager = is_eager;
#if CHOOSES_DEPARTURE
      if (postponement == 0 && (postponement = timing.trip.leeway.postponement(p.time_tolerance)))
        continue;
#endif
      break;
    }
  }
  if (break_starts) Timing{p, trip, best_is_eager, break_starts}.run(course, best_postponement);
  return best;
}

#endif
