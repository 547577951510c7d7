// The longest route's duration. Most moves leave it as it is, so a smooth maximum breaks the tie:
// the eighth root of the sum of the routes' strains, which are their durations' eighth powers.

#pragma once

#include "../plan/term.cuh"

struct Strains {
  i64 longest;
  i64 sum;
  f32 unit;   // a power of two that brings the longest duration just below 1
  f32 price;  // of one more in the sum

  // Rounded to a whole number, so that sums are exact.
  HOT i64 of(const Trip& trip) const {
    f32 share = least((f32)trip.duration() * unit, 2.0f);
    share *= share, share *= share, share *= share;
    return (i64)(share * 0x1p40f);
  }

  // To first order, what `added` strain adds to the smooth maximum.
  HOT i64 price_of(i64 added) const { return (i64)least((f32)added * price, 0x1p54f); }

  HOT bool unit_fits() const {
    f32 share = (f32)longest * unit;
    return share >= 0.5f && share < 1.0f;
  }

  HOT i64 smooth_maximum(const Problem& p) const {
    f32 root = square_root(square_root(square_root((f32)sum * 0x1p-40f)));
    return times((i64)(root / unit), p.strain_rate);
  }
};

struct Makespan : Term<Makespan> {
  Strains strains, standing;

  HOT void add_to(const Problem& p, Score& score) {
    i64 tiebreak = strains.smooth_maximum(p);
    strains.price = (f32)tiebreak / (f32)(8 * strains.sum + 1);
    score.cost += times(strains.longest, p.makespan_rate);
    score.tiebreak += tiebreak;
  }

  HOT static i64 longest_of_all(const Problem& p, const Routes& plan) {
    i64 longest = 0;
    FOR_LANES(slot, p.slots) longest = greatest(longest, plan.routes[slot].trip.duration());
    return warp_max(longest);
  }

  HOT void survey(const Problem& p, const Routes& plan, Score& score) {
    i64 longest = longest_of_all(p, plan), sum = 0;
    strains = {longest, 0, 1.0f};
    while ((f32)longest * strains.unit >= 1.0f) strains.unit *= 0.5f;
    FOR_LANES(slot, p.slots) sum += strains.of(plan.routes[slot].trip);
    strains.sum = warp_sum(sum);
    add_to(p, score);
  }

  // All routes are looked at only when the longest has shrunk, or the unit has changed.
  HOT void revise(const Problem& p, const Routes& plan, bool whole, Score& score) {
    bool had_longest = false;
    i64 longest = 0, added = 0;
    FOR_LANES(entry, plan.saved->routes) {
      const Saved<Route>& old = plan.saved_routes[entry];
      const Trip &was = old.value.trip, &is = plan.routes[old.index].trip;
      had_longest |= was.duration() == standing.longest;
      longest = greatest(longest, is.duration());
      added += standing.of(is) - standing.of(was);
    }
    longest = warp_max(longest), added = warp_sum(added);
    strains = standing;
    if (longest >= standing.longest)
      strains.longest = longest;
    else if (warp_any(had_longest))
      strains.longest = longest_of_all(p, plan);
    if (!whole) {
      score.cost += times(strains.longest, p.makespan_rate);
      score.tiebreak += standing.smooth_maximum(p) + standing.price_of(added);
    } else if (!strains.unit_fits()) {
      survey(p, plan, score);
    } else {
      strains.sum += added;
      add_to(p, score);
    }
  }

  HOT void keep(const Problem&) { standing = strains; }

  HOT void quote(const Problem& p, i32, i32, const Trip& before, const Trip& after,
                 Score& change) const {
    change.cost += times(greatest<i64>(after.duration() - strains.longest, 0), p.makespan_rate);
    change.tiebreak += standing.price_of(standing.of(after) - standing.of(before));
  }

  HOT void note(const Problem&, const Routes& plan, i32 slot, i32) {
    strains.longest = greatest(strains.longest, plan.routes[slot].trip.duration());
  }
};
