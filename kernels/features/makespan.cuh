// The longest route's duration. Most moves leave it as it is, so the other routes break the tie.

#pragma once

#include "../routing/term.cuh"

struct Makespan : Term<Makespan> {
  i64 longest, strains;
  i64 standing_longest, standing_strains;

  // Grows with the square of the duration, so that long routes give work to short ones.
  HOT static i64 strain(const Problem& p, i64 duration) {
    i64 share = least<i64>(duration >> p.strain_shift, 1 << 28);
    return times(share * share, p.strain_rate);
  }

  HOT void add_to(const Problem& p, Score& score) const {
    score.cost += times(longest, p.makespan_rate);
    score.tiebreak += strains;
  }

  HOT void survey(const Problem& p, const Routes& plan, Score& score) {
    strains = longest = 0;
    FOR_LANES(slot, p.slots) {
      longest = greatest(longest, plan.routes[slot].trip.duration());
      strains += strain(p, plan.routes[slot].trip.duration());
    }
    longest = warp_max(longest), strains = warp_sum(strains);
    add_to(p, score);
  }

  // Only when the longest route has shrunk must the next longest be looked for.
  HOT void revise(const Problem& p, const Routes& plan, Score& score) {
    bool had_longest = false;
    strains = longest = 0;
    FOR_LANES(entry, plan.saved->routes) {
      const Saved<Route>& old = plan.saved_routes[entry];
      i64 was = old.value.trip.duration(), is = plan.routes[old.index].trip.duration();
      had_longest |= was == standing_longest;
      longest = greatest(longest, is);
      strains += strain(p, is) - strain(p, was);
    }
    longest = warp_max(longest), strains = standing_strains + warp_sum(strains);
    if (warp_any(had_longest) && longest < standing_longest) return survey(p, plan, score);
    longest = greatest(longest, standing_longest);
    add_to(p, score);
  }

  HOT void keep(const Problem&) { standing_longest = longest, standing_strains = strains; }

  HOT void quote(const Problem& p, i32, i32, const Trip& before, const Trip& after,
                 Score& change) const {
    change.cost += times(greatest<i64>(after.duration() - longest, 0), p.makespan_rate);
    change.tiebreak += strain(p, after.duration()) - strain(p, before.duration());
  }

  HOT void note(const Problem&, const Routes& plan, i32 slot, i32) {
    longest = greatest(longest, plan.routes[slot].trip.duration());
  }
};
