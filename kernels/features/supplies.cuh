// What each depot sends out in a day, where there are kinds of load or trips from several depots.

#pragma once

#include "../routing/term.cuh"
#include "loads.cuh"

struct Supplies : Term<Supplies> {
  i64* sent;  // per day, depot and kind

  HOT static i32 sums(const Problem& p) { return p.days * p.depots * KINDS; }
  HOT void carve(const Problem& p, Arena& arena) { sent = arena.take<i64>(sums(p)); }

  HOT static i32 entry(const Problem& p, i32 slot, i32 place) {
    return (p.slot_day[slot] * p.depots + place - p.customers) * KINDS;
  }

  HOT static i64 shortage(const Problem& p, i32 entry, i64 load) {
    return overrun(load - p.supply[entry % (p.depots * KINDS)], p.kind_shift[entry % KINDS]);
  }

  HOT void send(const Problem& p, i32 slot, i32 place, i32 visit) {
    FOR_KINDS(kind)
    atomic_add(sent + entry(p, slot, place) + kind, p.brought[visit * KINDS + kind]);
  }

  COLD void survey(const Problem& p, const Routes& plan, Score& score) {
    sync();
    FOR_LANES(nth, sums(p)) sent[nth] = 0;
    sync();
    FOR_LANES(slot, p.slots) {
      const Trip& trip = plan.routes[slot].trip;
      Stop from = plan.stop_at(plan.sentinel(p, slot)), to;
      for (i32 place = trip.home; (to = plan.stop_at(plan.nodes[from.visit].next)).visit < p.visits;
           from = to) {
        if (reloads_between(p, trip.type, from, to)) place = depot_between(p, trip, from, to);
        send(p, slot, place, to.visit);
      }
    }
    sync();
    i64 violation = 0;
    FOR_LANES(nth, sums(p)) violation += shortage(p, nth, sent[nth]);
    score.violation += warp_sum(violation);
  }

  // With reloads, a quote cannot tell which depot will send the load.
  HOT void quote(const Problem& p, i32 slot, i32 visit, const Trip&, const Trip& after,
                 Score& change) const {
    if (HAS_RELOADS) return;
    FOR_KINDS(kind) {
      i32 nth = entry(p, slot, after.home) + kind;
      change.violation += shortage(p, nth, sent[nth] + p.brought[visit * KINDS + kind]) -
                          shortage(p, nth, sent[nth]);
    }
  }

  HOT void note(const Problem& p, const Routes& plan, i32 slot, i32 visit) {
    if (leader()) send(p, slot, plan.routes[slot].trip.home, visit);
    sync();
  }
};
