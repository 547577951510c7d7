// The longest route's duration. Most moves leave it as it is, so the other routes break the tie.

#pragma once

#include "../routing/term.cuh"

struct Makespan : Term<Makespan> {
  i64 longest;

  // Grows with the square of the duration, so that long routes give work to short ones.
  HOT static i64 strain(const Problem& p, i64 duration) {
    i64 share = least<i64>(duration >> p.strain_shift, 1 << 28);
    return times(share * share, p.strain_rate);
  }

  HOT void survey(const Problem& p, const Routes& plan, Score& score) {
    i64 strains = longest = 0;
    FOR_LANES(slot, p.slots) {
      longest = greatest(longest, plan.routes[slot].trip.time);
      strains += strain(p, plan.routes[slot].trip.time);
    }
    longest = warp_max(longest);
    score.cost += times(longest, p.makespan_rate);
    score.tiebreak += warp_sum(strains);
  }

  HOT void quote(const Problem& p, i32, i32, const Trip& before, const Trip& after,
                 Score& change) const {
    change.cost += times(greatest<i64>(after.time - longest, 0), p.makespan_rate);
    change.tiebreak += strain(p, after.time) - strain(p, before.time);
  }

  HOT void note(const Problem&, const Routes& plan, i32 slot, i32) {
    longest = greatest(longest, plan.routes[slot].trip.time);
  }
};
