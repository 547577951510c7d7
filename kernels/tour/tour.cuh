// One route as a ring of places in an array, in which order is known at once and a part is reversed
// by all lanes. The warp calls the members that change it.

#pragma once

#include "../route/routes.cuh"

constexpr i32 OFF_TOUR = -1;

// What a reordering shortens. The program defines IS_SYMMETRIC for it.
HOT i64 arc_length(const Problem& p, i32 from, i32 to) {
#if ORDERS_BY_TIME
  return p.time_matrix[from * p.places + to];
#else
  return distance(p, from, to);
#endif
}

struct Flip {
  i32 start, length;
};

// A state of a tour to which it can go back.
struct Mark {
  i32 flips;
  bool backwards;  // the ring runs against the array
};

struct Tour {
  i32* order;
  i32* position;  // per place
  Flip* flips;
  i32 size;
  Mark now;
  i32 effort;  // spent so far, in searches for an exchange

  HOT static Tour carve(const Problem& p, Arena& arena) {
    return {arena.take<i32>(p.visits + 1), arena.take<i32>(p.places), arena.take<Flip>(MOST_FLIPS)};
  }

  HOT void load(const Problem& p, const Routes& plan, i32 slot) {
    size = plan.routes[slot].trip.stops + 1;
    FOR_LANES(place, p.places) position[place] = OFF_TOUR;
    sync();
    if (leader()) {
      put(plan.routes[slot].trip.home, 0);
      for (i32 at = 1, visit = plan.first_visit(p, slot); at < size; ++at) {
        put(visit, at);
        visit = plan.nodes[visit].next;
      }
    }
    sync();
  }

  // One lane calls this, within a step.
  HOT void store(const Problem& p, Routes& plan, i32 slot) const {
    i32 end = plan.sentinel(p, slot), last = end;
    plan.edit_route(slot);
    for (i32 visit = next(plan.routes[slot].trip.home); visit < p.visits; visit = next(visit)) {
      plan.join(last, visit);
      last = visit;
    }
    plan.join(last, end);
    plan.retrace(p, slot);
  }

  HOT void put(i32 place, i32 at) { order[at] = place, position[place] = at; }
  HOT i32 wrap(i32 at) const { return at < 0 ? at + size : at >= size ? at - size : at; }

  HOT i32 beside(i32 place, bool ahead) const {
    return order[wrap(position[place] + (ahead != now.backwards ? 1 : -1))];
  }
  HOT i32 next(i32 place) const { return beside(place, true); }
  HOT i32 prev(i32 place) const { return beside(place, false); }

  // The number of arcs on the way.
  HOT i32 apart(i32 from, i32 to) const {
    return wrap(now.backwards ? position[from] - position[to] : position[to] - position[from]);
  }

  HOT void flip(Flip part) {
    sync();
    FOR_LANES(nth, part.length / 2) {
      i32 left = wrap(part.start + nth), right = wrap(part.start + part.length - 1 - nth);
      i32 place = order[left];
      put(order[right], left);
      put(place, right);
    }
    sync();
  }

  // To reverse the rest and turn round comes to the same, so the shorter part is moved.
  HOT void reverse(i32 first, i32 last) {
    Flip part = {position[now.backwards ? last : first], apart(first, last) + 1};
    if (2 * part.length > size) {
      part = {wrap(part.start + part.length), size - part.length};
      now.backwards = !now.backwards;
    }
    if (leader()) flips[now.flips] = part;
    now.flips += 1;
    effort += part.length / MOVED_PER_EFFORT;
    flip(part);
  }

  HOT void go_back(Mark mark) {
    for (; now.flips > mark.flips; --now.flips) flip(flips[now.flips - 1]);
    now = mark;
    sync();
  }
};
