// The places from which a new arc may lead to each place of a tour. Some are near it. An arc that
// is far longer than those makes gates of its ends, and a gate's other partners are the nearest
// gates. So a cluster of any size is moved as one.

#pragma once

#include "tour.cuh"

struct Partner {
  i64 length;
  i32 place;
};

struct PartnerList {
  i32 count;
  Partner entries[PARTNERS];

  // After the first `kept`, they stand nearest first, and the farthest drops out.
  HOT void add(Partner partner, i32 kept) {
    if (count == PARTNERS && partner.length >= entries[count - 1].length) return;
    count = least(count + 1, PARTNERS);
    i32 rank = count - 1;
    for (; rank > kept && partner.length < entries[rank - 1].length; --rank)
      entries[rank] = entries[rank - 1];
    entries[rank] = partner;
  }

  HOT bool has(i32 place, i32 among_first) const {
    bool found = false;
    for (i32 rank = 0; rank < among_first; ++rank) found |= entries[rank].place == place;
    return found;
  }
};

// The warp calls `find`, and one lane each of the others.
struct Partners {
  PartnerList* of;  // per place
  i32* places;      // of the tour: the gates in rising order, then the others in falling order
  i32 gate_count;

  HOT static Partners carve(const Problem& p, Arena& arena) {
    return {arena.take<PartnerList>(p.places), arena.take<i32>(p.visits + 1)};
  }

  // True if the place is a gate, as a depot always is.
  HOT bool list_near(const Problem& p, const Tour& tour, i32 place) {
    PartnerList& list = of[place];
    list.count = 0;
    for (i32 nth = 0; nth < p.near_partner_count && place < p.customers; ++nth) {
      i32 other = p.near_partners[(i64)place * p.near_partner_count + nth];
      if (tour.position[other] != OFF_TOUR) list.add({arc_length(p, other, place), other}, 0);
    }
    if (list.count <= MEASURING_RANK) return true;
    i64 longer =
        greatest(arc_length(p, tour.prev(place), place), arc_length(p, place, tour.next(place)));
    return longer > LONG_ARC * list.entries[MEASURING_RANK].length;
  }

  // Near customers have near numbers, so among many gates only those are compared.
  HOT void list_gates(const Problem& p, i32 gate) {
    i32 place = places[gate], count = least(gate_count, GATES_COMPARED);
    i32 first = clamp(gate - count / 2, 0, gate_count - count), near = of[place].count;
    for (i32 nth = first; nth < first + count; ++nth)
      if (nth != gate && !of[place].has(places[nth], near))
        of[place].add({arc_length(p, places[nth], place), places[nth]}, near);
  }

  HOT void find(const Problem& p, const Tour& tour) {
    gate_count = 0;
    for (i32 first = 0, others = 0; first < p.places; first += LANES) {
      i32 place = first + lane();
      i32 is_held = place < p.places && tour.position[place] != OFF_TOUR;
      i32 is_gate = is_held && list_near(p, tour, place), is_other = is_held - is_gate;
      i32 gate = gate_count + warp_prefix_sum(is_gate), other = others + warp_prefix_sum(is_other);
      if (is_held) places[is_gate ? gate : tour.size - 1 - other] = place;
      gate_count = broadcast(gate + is_gate, LANES - 1);
      others = broadcast(other + is_other, LANES - 1);
    }
    sync();
    FOR_LANES(gate, gate_count) list_gates(p, gate);
    sync();
  }
};
