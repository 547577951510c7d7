// Shakes a tour out of its local optimum with a double bridge, which no chain of exchanges makes or
// undoes. The warp calls these.

#pragma once

#include "../core/random.cuh"
#include "descent.cuh"

// A random walk over partners. Among gates it keeps to those that are not near ones.
HOT i32 wander(const Problem& p, const Partners& partners, Random& random, i32 place,
               bool among_gates) {
  for (i32 hop = 0; hop < (among_gates ? GATE_HOPS : HOPS); ++hop) {
    const PartnerList& list = partners.of[place];
    i32 first = among_gates && list.count > p.near_partner_count ? p.near_partner_count : 0;
    if (list.count > 0) place = list.entries[first + random.below(list.count - first)].place;
  }
  return place;
}

HOT i32 start_of_longer_arc(const Problem& p, const Tour& tour, i32 place) {
  i32 prev = tour.prev(place);
  return arc_length(p, prev, place) > arc_length(p, place, tour.next(place)) ? prev : place;
}

// Cuts the arcs after four places, and puts the three parts between them in the opposite order.
// Returns the added length.
HOT i64 bridge(const Problem& p, Descent& descent, i32 a, i32 b, i32 c, i32 d) {
  Tour& tour = descent.tour;
  if (tour.apart(a, b) > tour.apart(a, c)) exchange(b, c);
  if (tour.apart(a, c) > tour.apart(a, d)) exchange(c, d);
  if (tour.apart(a, b) > tour.apart(a, c)) exchange(b, c);
  descent.wake(a);
  if (a == b || b == c || c == d) return 0;
  i32 after_a = tour.next(a), after_b = tour.next(b), after_c = tour.next(c),
      after_d = tour.next(d);
  i32 ends[] = {after_a, b, after_b, c, after_c, d, after_d};
  for (i32 end : ends) descent.wake(end);
  tour.reverse(after_a, b);
  tour.reverse(after_b, c);
  tour.reverse(after_c, d);
  tour.reverse(b, after_c);
  return arc_length(p, a, after_c) - arc_length(p, a, after_a) + arc_length(p, b, after_d) -
         arc_length(p, b, after_b) + arc_length(p, c, after_a) - arc_length(p, c, after_c) +
         arc_length(p, d, after_b) - arc_length(p, d, after_d);
}

// A kick and the descent from it, undone if they lengthen the tour. Returns the gain. The same
// `random` kicks at the same places, whatever has been done to the tour.
HOT i64 kick(const Problem& p, Descent& descent, Random random) {
  Tour& tour = descent.tour;
  const Partners& partners = descent.partners;
  if (IS_SYMMETRIC) tour.now.backwards = random.one_in(2);
  Mark start = tour.now = {0, tour.now.backwards};
  bool among_gates = random.one_in(GATE_KICK_ODDS);
  i32 place = partners.places[random.below(among_gates ? partners.gate_count : tour.size)];
  i32 cuts[4];
  UNROLLED for (i32 nth = 0; nth < 4; ++nth) {
    if (nth > 0) place = wander(p, partners, random, place, among_gates);
    cuts[nth] = among_gates ? start_of_longer_arc(p, tour, place) : place;
  }
  i64 harm = bridge(p, descent, cuts[0], cuts[1], cuts[2], cuts[3]);
  i64 gain = descent.descend() - harm;
  if (gain < 0) tour.go_back(start);
  return gain;
}
