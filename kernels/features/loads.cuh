// What is on board rises and falls along a trip, for each kind of load.

#pragma once

#include "../route/rule.cuh"

#define FOR_KINDS(kind) UNROLLED for (i32 kind = 0; kind < KINDS; ++kind)

struct Loads : RouteRule<Loads> {
  i64 peak[KINDS];       // the most on board in this trip, were it to end now
  i64 collected[KINDS];  // on board, but for the demands of later stops
  i64 overloads;         // of the trips before
#if WEIGHS_PEAKS
  i64 highest_use;

  // Of the fullest trip and kind, as the imbalance prices it.
  HOT i64 use(const Problem& p, i32 type) const {
    i64 use = highest_use;
    FOR_KINDS(kind) use = greatest(use, times(peak[kind], p.use_rate[type * KINDS + kind]));
    return use;
  }
#endif

  HOT static i64 overload_of(const Problem& p, i32 type, i32 kind, i64 load) {
    return overload(load - p.kind_capacity[type * KINDS + kind], p.kind_shift[kind]);
  }

  HOT void add_carrying_violation(const Problem& p, i32 type, i32 pickup, i64& violation) const {
    FOR_KINDS(kind) {
      violation += overload_of(p, type, kind, collected[kind] + p.taken_on[pickup * KINDS + kind]);
    }
  }

  HOT void on_stop(const Problem& p, i32, Stop stop, i64, i64) {
    FOR_KINDS(kind) {
      collected[kind] += p.taken_on[stop.visit * KINDS + kind];
      peak[kind] = greatest(peak[kind] + p.brought[stop.visit * KINDS + kind], collected[kind]);
    }
  }

  HOT void on_reload(const Problem& p, i32 type) {
#if WEIGHS_PEAKS
    highest_use = use(p, type);
#endif
    FOR_KINDS(kind) {
      overloads += overload_of(p, type, kind, peak[kind]);
      peak[kind] = collected[kind] = 0;
    }
  }

  HOT void on_finish(const Problem& p, i32 type, Ending, Score& score) const {
    score.violation += overloads;
    FOR_KINDS(kind) score.violation += overload_of(p, type, kind, peak[kind]);
  }

  struct Rest {
    i64 demand[KINDS], peak[KINDS];  // of the rest of the trip, as if it were a trip of its own
    i64 overloads;

    HOT void put_behind(const Problem& p, Stop stop, i64) {
      FOR_KINDS(kind) {
        demand[kind] += p.brought[stop.visit * KINDS + kind];
        peak[kind] = greatest(demand[kind], peak[kind] + p.taken_on[stop.visit * KINDS + kind]);
      }
    }

    HOT void put_behind_reload(const Problem& p, i32 type) {
      FOR_KINDS(kind) {
        overloads += overload_of(p, type, kind, peak[kind]);
        demand[kind] = peak[kind] = 0;
      }
    }
  };

  HOT void on_join(const Problem& p, const Seam& seam, const Rest& rest, const Loads&, const Loads&,
                   Score& score) const {
    score.violation += overloads + rest.overloads;
    FOR_KINDS(kind) {
      i64 most = greatest(peak[kind] + rest.demand[kind], collected[kind] + rest.peak[kind]);
      score.violation += overload_of(p, seam.type, kind, most);
    }
  }
};
