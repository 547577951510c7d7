// A user's own rules. The macros OWN_ON_* hold their arithmetic, as problem/rule_source.py writes
// it in terms of the members below. Every number in it comes from a table.

#pragma once

#include "../route/rule.cuh"

#define FOR_OWN_KINDS(kind) UNROLLED for (i32 kind = 0; kind < OWN_KINDS; ++kind)

// Trips are copied and compared word by word, so a float travels as its bits.
union Word {
  i64 bits;
  f64 number;
};

HOT f64 own_minimum(f64 a, f64 b) { return a < b || a != a ? a : b; }
HOT f64 own_maximum(f64 a, f64 b) { return a > b || a != a ? a : b; }
HOT bool is_finite(f64 x) { return x - x == 0.0; }

struct Own : RouteRule<Own> {
#if OWN_STATE
  i64 own_state[OWN_STATE];

  HOT f64 get(i32 nth) const { return Word{own_state[nth]}.number; }
  HOT void set(i32 nth, f64 number) {
    Word word;
    word.number = number;
    own_state[nth] = word.bits;
  }
  HOT void on_depart(const Problem& p) {
    UNROLLED for (i32 nth = 0; nth < OWN_STATE; ++nth) set(nth, p.own_start[nth]);
  }
#endif
#if OWN_COUNTS_STOPS
  i64 own_stops;
#endif
#if OWN_SUMS_DISTANCE
  i64 own_distance;
#endif
#if OWN_FOLLOWS_LOAD
  i64 own_collected[OWN_KINDS];  // on board, but for the demands of later stops
  i64 own_trip_peak[OWN_KINDS];  // the most on board in this trip, were it to end now
  i64 own_peak[OWN_KINDS];       // the same for the route

  HOT void on_reload(const Problem&, i32) {
    FOR_OWN_KINDS(kind) own_collected[kind] = own_trip_peak[kind] = 0;
  }
#endif
#if LOOKS_AHEAD
  i64 own_undelivered[OWN_KINDS];

  HOT void on_load(const Problem& p, Stop stop) {
    FOR_OWN_KINDS(kind) own_undelivered[kind] += p.own_brought[stop.visit * OWN_KINDS + kind];
  }
#endif

  // From ticks to the instance's units. A division gives back a whole number exactly.
  HOT static f64 as_distance(const Problem& p, i64 ticks) { return ticks / p.own_distance_scale; }
  HOT static f64 as_time(const Problem& p, i64 ticks) { return ticks / p.own_time_scale; }
  HOT static f64 as_moment(const Problem& p, i64 ticks) { return p.own_origin + as_time(p, ticks); }
  HOT static f64 as_load(const Problem& p, i32 kind, i64 ticks) {
    return ticks / p.own_load_scale[kind];
  }

  HOT void on_timed_leg(const Problem& p, i32 type, i64 departure, const Leg& leg) {
#if OWN_SUMS_DISTANCE
    own_distance += leg.length;
#endif
    OWN_ON_LEG
  }

  // A template, since `service_time` asks all the rules and so is declared after them.
  template <class AnyStop>
  HOT void on_stop(const Problem& p, i32 type, AnyStop stop, i64 arrival, i64 finish) {
#if OWN_COUNTS_STOPS
    own_stops += 1;
#endif
#if OWN_FOLLOWS_LOAD
    FOR_OWN_KINDS(kind) {
      i64 brought = p.own_brought[stop.visit * OWN_KINDS + kind];
      own_collected[kind] += p.own_taken_on[stop.visit * OWN_KINDS + kind];
      own_trip_peak[kind] = greatest(own_trip_peak[kind] + brought, own_collected[kind]);
      own_peak[kind] = greatest(own_peak[kind], own_trip_peak[kind]);
#if LOOKS_AHEAD
      own_undelivered[kind] -= brought;
#endif
    }
#endif
    [[maybe_unused]] i64 start = finish - service_time(p, stop);
    arrival = least(arrival, start);  // A missed deadline puts the clock back.
    OWN_ON_STOP
  }

  // The violation of a limit passed by `excess`, of which `weight` makes a usual one a BREACH.
  HOT static i64 own_overrun(f64 excess, f64 weight) {
    return BREACH / 8 + (i64)least(excess * weight, 0x1p36);
  }

  // A charge that is too large for the units counts as a broken rule, and so does a result that
  // is not finite.
  HOT static void charge(const Problem& p, i32 rule, f64 amount, Score& score) {
    f64 most = p.own_most_charge[rule];
    if (!is_finite(amount)) return void(score.violation += BREACH);
    if (amount > most) score.violation += own_overrun(amount - most, BREACH / most);
    score.cost += (i64)(clamp(amount, 0.0, most) * p.own_money_scale + 0.5);
  }

  HOT static void require(const Problem& p, i32 nth, f64 value, f64 limit, Score& score) {
    f64 excess = value - limit;
    if (!is_finite(value) || excess != excess) return void(score.violation += BREACH);
    if (excess > p.own_tolerance) score.violation += own_overrun(excess, p.own_weight[nth]);
  }

  HOT void on_finish(const Problem& p, i32 type, Ending ending, Score& score) const {
    OWN_ON_FINISH
  }
};
