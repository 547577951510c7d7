// Times a route from its start, for instances in which a later stop can change an earlier time in
// ways that no summary holds.

#pragma once

#include "clock.cuh"
#include "outlook.cuh"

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
  bool rested_early;   // in a wait, so that the break may not be owed at all
  i64 until_break;     // from the departure to the latest start of the first break taken, or 0
  Outlook outlook;

#if HAS_BREAKS
  HOT bool owes_more() const { return next_break < p.first_break[trip.type + 1]; }
  HOT i64 last_moment() const { return p.break_latest[next_break] + p.time_tolerance; }
  HOT bool is_overdue(i64 time) const { return time > last_moment(); }

  HOT void owe_all_breaks() { next_break = p.first_break[trip.type]; }

  HOT void skip_past_breaks() {
    owe_all_breaks();
    while (owes_more() && p.break_latest[next_break] - p.time_tolerance <= trip.time) ++next_break;
  }

  HOT void take_break(i64 start) {
    if (break_starts) break_starts[next_break - p.first_break[trip.type]] = start;
#if CHOOSES_DEPARTURE
    if (until_break == 0) until_break = p.break_latest[next_break] - trip.departure;
#endif
    trip.time += p.break_length[next_break++];
  }

  // The leg or reload just timed is paused by each break that cannot wait for its end.
  HOT void pause() {
    while (owes_more() && is_overdue(trip.time)) take_break(p.break_latest[next_break]);
    if (owes_more()) outlook.limit(last_moment() - trip.time);
  }

  // Takes the breaks that come before something of this `length`, which can start at
  // `opening(now)`.
  template <class Opening>
  HOT void rest_before(Opening opening, i64 length) {
    while (owes_more()) {
      i64 start = greatest(trip.time, opening(trip.time));
      i64 rest = greatest(trip.time, p.break_earliest[next_break]);
      i64 spare = start - rest - p.break_length[next_break];
      bool can_wait = !is_overdue(start + length);
      if (can_wait && spare < 0) {
        bool may_pay = rest < start && is_overdue(start + work_left);
        passed_a_wait |= may_pay;
        if (!may_pay || !is_eager) return outlook.limit(last_moment() - length - trip.time);
      }
      wait_until(rest);
      rested_early |= can_wait;
      if (can_wait) outlook.limit(spare < 0 ? start - rest - 1 : spare);
      take_break(rest);
    }
  }
#else
  HOT void owe_all_breaks() {}
  HOT void skip_past_breaks() {}
  HOT void pause() {}
  template <class Opening>
  HOT void rest_before(Opening, i64) {}
#endif

  HOT void wait_until(i64 time) {
    if (time <= trip.time) return;
    outlook.wait(time - trip.time);
    trip.time = time;
  }

  HOT void drive_to(i32& here, i32 there) {
    Leg leg = leg_of(p, trip.type, here, there);
#if HAS_BREAKS
    leg.next_break = next_break;
#endif
    [[maybe_unused]] Leg timed = drive_leg(p, trip.type, leg, trip);
#if CHOOSES_DEPARTURE && TIMES_LEGS
    outlook.limit(timed.room_at_start);
    outlook.stretch_by(timed.stretch);
    outlook.limit(timed.room_at_end);
#endif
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
    if (recall_past(p, stop, trip)) owe_all_breaks();
    i64 arrival = trip.time, service = service_time(p, stop);
#if HAS_WINDOWS
    rest_before([&](i64 now) { return window_at(p, stop.visit, now).ready; }, service);
#endif
    foresee(stop, service);
    serve(p, trip.type, stop, service, trip, trip.time - arrival);
    work_left -= service;
  }

  // What a later departure would do to a service that is about to be timed.
  HOT void foresee(Stop stop, i64 service) {
#if CHOOSES_DEPARTURE
    i64 soonest = trip.departure + trip.driving + trip.service - work_left;
    outlook.most = least(outlook.most, p.deadline[stop.visit] - soonest);
    Window window = window_at(p, stop.visit, trip.time);
    i64 start = greatest(trip.time, window.ready), room = window.deadline - start;
    outlook.is_cut |= room < 0;
    outlook.wait(start - trip.time);
    outlook.limit(room);
    i64 free = NO_LIMIT;
    EACH_WALKED(APPLY_RULE, limit_delay(p, stop, start + service, free))
    // A rule that counts already begins to count for more once the waits are used up.
    if (free >= 0 || outlook.waited > p.time_tolerance)
      outlook.limit(greatest<i64>(free, 0) + p.time_tolerance);
#endif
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

#if CHOOSES_DEPARTURE
  // By how much later the next timing that may be better leaves, or 0 if there is none. While the
  // route waits, it stops short of each change and then just past it.
  HOT i64 next_delay(i64 most) const {
    i64 tolerance = p.time_tolerance, steady = outlook.steady, delay = 0;
    bool waits = outlook.waited > tolerance;
    if (waits || rested_early || trip.driving_time() > trip.driving)
      delay = waits && steady > 2 * tolerance ? steady - tolerance : steady + tolerance + 1;
    if (waits) delay = least(delay, outlook.waited);
    if (i64 excess = trip.duration() - p.max_duration[trip.type]; waits && excess > 0)
      delay = least(delay, excess + tolerance);
    bool skips_break = until_break > 0 && until_break <= most;
    return skips_break && (delay == 0 || until_break < delay) ? until_break : delay;
  }
#endif
};

#endif
