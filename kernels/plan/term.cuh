// The hooks of a term: a cost or rule that no single route decides, or that takes a whole warp.
// A term keeps the sums of the plan as it stands, and a step works on a copy, so nothing is undone.

#pragma once

#include "../core/random.cuh"
#include "../route/routes.cuh"

template <class Self>
struct Term {
  HOT void carve(const Problem&, Arena&) {}
  // The warp works out the step's sums from all routes, and adds the term to `score`.
  HOT void survey(const Problem&, const Routes&, Score& score) {}
  // The same, from the standing sums and the routes in the journal. Unless the plan is `whole`,
  // visits are still out, and the term is only to be measured as its quotes will measure it.
  HOT void revise(const Problem& p, const Routes& plan, bool, Score& score) {
    static_cast<Self*>(this)->survey(p, plan, score);
  }
  // The warp makes the step's sums the standing ones.
  HOT void keep(const Problem&) {}
  // One lane adds what putting `visit` in `slot` would change. It may be an estimate.
  HOT void quote(const Problem&, i32 slot, i32 visit, const Trip& before, const Trip& after,
                 Score& change) const {}
  // The same with reloads, from the whole route as it would be.
  HOT void quote_reloading(const Problem&, i32 slot, const Trip& after, const Course&,
                           Score& change) const {}
  // The warp tests the cheapest insertion. True means that its quote has risen, and asks again.
  HOT bool objects(const Problem&, const Routes&, i32 slot, i32 visit) { return false; }
  // The warp updates the sums for an insertion just made.
  HOT void note(const Problem&, const Routes&, i32 slot, i32 visit) {}
  // The warp makes a large move of the term's own, near `visit`.
  HOT void shake(const Problem&, Routes&, const Penalty&, Random&, i32 visit) {}
};
