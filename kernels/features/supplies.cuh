// What each depot sends out in a day, where there are kinds of load or trips from several depots.

#pragma once

#include "../plan/term.cuh"
#include "loads.cuh"

struct Supplies : Term<Supplies> {
  i64* sent;   // per day, depot and kind
  i64* taken;  // per slot, source and kind

  HOT static i32 sums(const Problem& p) { return p.days * p.depots * KINDS; }

  // A route's sources are its own depot, and then those at which it may reload.
  HOT static i32 sources(const Problem& p) {
#if HAS_RELOADS
    return 1 + p.reload_choices;
#else
    return 1;
#endif
  }

  // Its place, or NO_DEPOT if there is none or an earlier source has it.
  HOT static i32 source(const Problem& p, const Trip& trip, i32 nth) {
#if HAS_RELOADS
    const i32* places = p.reload_place + trip.type * p.reload_choices;
    for (i32 earlier = 0; earlier < nth; ++earlier)
      if (places[nth - 1] == (earlier ? places[earlier - 1] : trip.home)) return NO_DEPOT;
    if (nth > 0) return places[nth - 1];
#endif
    return trip.home;
  }

  HOT void carve(const Problem& p, Arena& arena) {
    sent = arena.take<i64>(sums(p));
    taken = arena.take<i64>((i64)p.slots * sources(p) * KINDS);
  }

  HOT static i32 entry(const Problem& p, i32 slot, i32 place) {
    return (p.slot_day[slot] * p.depots + place - p.customers) * KINDS;
  }

  HOT i64* taken_by(const Problem& p, i32 slot, i32 nth) const {
    return taken + ((i64)slot * sources(p) + nth) * KINDS;
  }

  HOT static i64 shortage(const Problem& p, i32 entry, i64 load) {
    return overrun(load - p.supply[entry % (p.depots * KINDS)], p.kind_shift[entry % KINDS]);
  }

  HOT i64 added_shortage(const Problem& p, i32 entry, i64 more) const {
    return shortage(p, entry, sent[entry] + more) - shortage(p, entry, sent[entry]);
  }

  // What a route takes from the depot at `place`.
  DEVICE static void weigh(const Problem& p, const Trip& trip, const Course& course, i32 place,
                           i64* loads) {
    FOR_KINDS(kind) loads[kind] = 0;
    i32 sender = trip.home;
    for (Stop from = course.start, to; (to = course.after(from)).visit < p.visits; from = to) {
      if (reloads_between(p, trip.type, from, to)) sender = depot_between(p, trip, from, to);
      if (sender == place) FOR_KINDS(kind) loads[kind] += p.brought[to.visit * KINDS + kind];
    }
  }

  // One lane brings the sums up to date with a route, of which they hold nothing if it `is_new`.
  DEVICE void send(const Problem& p, const Routes& plan, i32 slot, bool is_new) {
    const Trip& trip = plan.routes[slot].trip;
    for (i32 nth = 0; nth < sources(p); ++nth) {
      i64 loads[KINDS], *own = taken_by(p, slot, nth);
      i32 place = source(p, trip, nth);
      weigh(p, trip, plan.course_of(p, slot), place, loads);
      FOR_KINDS(kind) {
        i64 more = loads[kind] - (is_new ? 0 : own[kind]);
        if (more) atomic_add(sent + entry(p, slot, place) + kind, more);
        own[kind] = loads[kind];
      }
    }
  }

  COLD void survey(const Problem& p, const Routes& plan, Score& score) {
    sync();
    FOR_LANES(nth, sums(p)) sent[nth] = 0;
    sync();
    FOR_LANES(slot, p.slots) send(p, plan, slot, true);
    sync();
    i64 violation = 0;
    FOR_LANES(nth, sums(p)) violation += shortage(p, nth, sent[nth]);
    score.violation += warp_sum(violation);
  }

  HOT void quote(const Problem& p, i32 slot, i32 visit, const Trip&, const Trip& after,
                 Score& change) const {
    if (HAS_RELOADS) return;
    FOR_KINDS(kind) {
      i64 load = p.brought[visit * KINDS + kind];
      change.violation += added_shortage(p, entry(p, slot, after.home) + kind, load);
    }
  }

  // A new reload also changes who sends the loads of the stops after it.
  DEVICE void quote_reloading(const Problem& p, i32 slot, const Trip& after, const Course& course,
                              Score& change) const {
    i64 added = 0;
    for (i32 nth = 0; nth < sources(p); ++nth) {
      i64 loads[KINDS], *own = taken_by(p, slot, nth);
      i32 place = source(p, after, nth);
      if (place == NO_DEPOT) continue;
      weigh(p, after, course, place, loads);
      FOR_KINDS(kind)
      added += added_shortage(p, entry(p, slot, place) + kind, loads[kind] - own[kind]);
    }
    change.violation += greatest<i64>(added, 0);
  }

  HOT void note(const Problem& p, const Routes& plan, i32 slot, i32) {
    if (leader()) send(p, plan, slot, false);
    sync();
  }
};
