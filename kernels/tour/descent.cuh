// Shortens a tour by chains of 3-opt exchanges (after Lin and Kernighan, 1973). Where an arc's two
// directions differ, only the exchange that reverses nothing is used. The warp calls the members,
// unless they say otherwise.

#pragma once

#include "partners.cuh"

constexpr i64 CLOSES = 1ll << 60;

// With the arc t1-t2 out: t3-t2 in, t3-t4 out, t5-t4 in, t5-t6 out, and t1-t6 to close the ring.
// A 2-opt exchange has t5 = t6 = t4.
struct Exchange {
  i64 worth;  // the gain with the ring left open, or CLOSES more than the gain with it closed
  i32 t2, t3, t4, t5, t6;
};

struct DescentLists {
  Exchange chain[DEEPEST_CHAIN];
  i32 waiting[MOST_WAITING];  // places whose arcs have changed
};

struct Descent {
  const Problem& p;
  Tour tour;
  Partners partners;
  DescentLists* lists;
  i32 waiting;

  HOT static Descent carve(const Problem& p, Arena& arena) {
    return {p, Tour::carve(p, arena), Partners::carve(p, arena), arena.take<DescentLists>(1)};
  }

  HOT void wake(i32 place) {
    bool listed = waiting == MOST_WAITING;
    FOR_LANES(nth, waiting) listed |= lists->waiting[nth] == place;
    if (warp_any(listed)) return;
    if (leader()) lists->waiting[waiting] = place;
    waiting += 1;
    sync();
  }

  // One lane calls this.
  HOT bool is_new_arc(i32 a, i32 b, i32 depth) const {
    bool found = false;
    for (const Exchange* made = lists->chain; made < lists->chain + depth; ++made)
      found |= (a == made->t2 && b == made->t3) || (a == made->t3 && b == made->t2) ||
               (a == made->t4 && b == made->t5) || (a == made->t5 && b == made->t4);
    return found;
  }

  // One lane calls this, with the gain of `move` as its worth.
  HOT void consider(i32 t1, Exchange move, i32 depth, Exchange& best) const {
    i64 closed = move.worth - arc_length(p, t1, move.t6);
    if (closed > 0) move.worth = CLOSES + closed;
    if (move.worth <= best.worth) return;
    if (closed > 0 || (move.t5 != move.t6 && !is_new_arc(move.t5, move.t6, depth))) best = move;
  }

  // One lane calls this, for one choice of t3 and t4.
  HOT void extend(i32 t1, i32 t2, i32 t3, bool ahead, i64 gain, i32 depth, Exchange& best) const {
    i32 t4 = tour.beside(t3, ahead), span = tour.apart(t2, t3);
    gain += arc_length(p, t3, t4);
    if (!ahead) consider(t1, {gain, t2, t3, t4, t4, t4}, depth, best);
    const PartnerList& list = partners.of[t4];
    for (const Partner* fifth = list.entries; fifth < list.entries + list.count; ++fifth) {
      i32 t5 = fifth->place;
      i64 left = gain - fifth->length;
      if (left <= 0 || t5 == t3) continue;
      bool inside = tour.apart(t2, t5) < span;
      auto try_sixth = [&](i32 t6) {
        if (t6 != t4) consider(t1, {left + arc_length(p, t5, t6), t2, t3, t4, t5, t6}, depth, best);
      };
      // Any other t6 would leave two rings.
      if (inside) try_sixth(tour.next(t5));
      if (IS_SYMMETRIC && inside == ahead && t5 != t2 && t5 != t1) try_sixth(tour.prev(t5));
    }
  }

  // Ties go to the first partner.
  HOT Exchange best_exchange(i32 t1, i64 gain, i32 depth) const {
    constexpr i32 SIDES = 1 + IS_SYMMETRIC;
    i32 t2 = tour.next(t1);
    Exchange best = {0};
    FOR_LANES(choice, partners.of[t2].count * SIDES) {
      Partner third = partners.of[t2].entries[choice / SIDES];
      if (third.length >= gain || third.place == t1) continue;
      if (IS_SYMMETRIC && third.place == tour.next(t2)) continue;
      extend(t1, t2, third.place, choice % SIDES == 0, gain - third.length, depth, best);
    }
    i64 worth = warp_max(best.worth);
    i32 holder = warp_min(best.worth == worth ? lane() : LANES);
    return {worth,
            t2,
            broadcast(best.t3, holder),
            broadcast(best.t4, holder),
            broadcast(best.t5, holder),
            broadcast(best.t6, holder)};
  }

  HOT void apply(const Exchange& move) {
    if (move.t4 != tour.next(move.t3)) {
      tour.reverse(move.t2, move.t4);
      tour.reverse(move.t4, move.t6);
    } else if (move.t6 != tour.next(move.t5)) {
      tour.reverse(move.t2, move.t6);
      tour.reverse(move.t5, move.t3);
    } else {
      tour.reverse(move.t2, move.t5);
      tour.reverse(move.t6, move.t3);
      tour.reverse(move.t5, move.t6);
    }
  }

  // The gain of a chain that starts with the arc after t1, or 0 and the tour as it was.
  HOT i64 follow_chain(i32 t1) {
    Mark start = tour.now;
    i64 gain = arc_length(p, t1, tour.next(t1));
    for (i32 depth = 0; tour.now.flips + 3 <= MOST_FLIPS; ++depth) {
      tour.effort += 1;
      Exchange move = best_exchange(t1, gain, depth);
      if (move.worth == 0 || (move.worth < CLOSES && depth + 1 == DEEPEST_CHAIN)) break;
      sync();
      if (leader()) lists->chain[depth] = move;
      apply(move);
      gain = move.worth;
      if (gain < CLOSES) continue;
      wake(t1);
      for (const Exchange* made = lists->chain; made <= lists->chain + depth; ++made)
        wake(made->t2), wake(made->t3), wake(made->t4), wake(made->t5), wake(made->t6);
      return gain - CLOSES;
    }
    tour.go_back(start);
    return 0;
  }

  // Follows chains from the waiting places until none gains. Returns the whole gain.
  HOT i64 descend() {
    i64 total = 0;
    while (waiting > 0) {
      i32 t1 = lists->waiting[--waiting];
      i64 gain = follow_chain(t1);
      if (IS_SYMMETRIC && gain == 0) {
        tour.now.backwards = !tour.now.backwards;
        gain = follow_chain(t1);
      }
      total += gain;
    }
    return total;
  }
};
