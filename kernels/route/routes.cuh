// One individual's routes, as rings of linked nodes with a journal of the current step's changes.
// Each slot is one vehicle on one day. The members change one route and are called by one lane,
// unless they say that the warp calls them.

#pragma once

#include "../core/memory.cuh"
#include "remainder.cuh"
#include "timetable.cuh"

constexpr i32 UNROUTED = -1;

// On plain tiles it fills one sector of a GPU's cache, so that writing it needs no read.
struct alignas(ON_TILES ? 16 : 8) Node {
  i32 prev, next, slot;
  i32 stamp;    // the last step that saved it in the journal
  Sums onward;  // the way to the next node, and the service there
#if WALKS && !REDRIVES
  Clock leaving;
  Remainder rest;  // from the arrival here
#endif
#if HAS_OPTIONS
  i32 option;
#endif
#if ON_TILES
  i32 mark;  // its number in a tile or, for a sentinel, its route's. It may be out of date.
#endif
};

HOT Stop stop_of(const PlanArray<Node>& nodes, i32 visit) {
#if HAS_OPTIONS
  return {visit, nodes[visit].option};
#else
  return {visit, 0};
#endif
}

// A stop that is put between the nodes `prev` and `to`. It may change where `to` reloads.
struct Addition {
  i32 prev = UNROUTED;
  Stop stop = {UNROUTED}, to = {};
};

// The stops of a route, as it would be with up to two more. The second may follow the first.
struct Course {
  PlanArray<Node> nodes;
  Stop start;
  Addition first = {}, second = {};

  HOT Stop after(Stop stop) const {
    if (stop.visit == second.prev) return second.stop;
    if (stop.visit == second.stop.visit) return second.to;
    if (stop.visit == first.prev) return first.stop;
    if (stop.visit == first.stop.visit) return first.to;
    return stop_of(nodes, nodes[stop.visit].next);
  }
};

struct Route {
  Trip trip;
  i64 cost, violation;
  i32 stamp, padding;  // named, so that it is written before a copy reads it

  HOT Score score() const { return {cost, violation, 0}; }
  HOT bool used() const { return trip.stops > 0; }
};

template <class T>
struct Saved {
  T value;
  i32 index;

  // NVRTC would store a braced pair byte by byte.
  HOT void hold(const T& old, i32 at) { value = old, index = at; }
};

struct JournalSize {
  i32 nodes, routes;
};

struct Routes {
  PlanArray<Node> nodes;
  PlanArray<Route> routes;
  u32* vacant;  // a bit per empty slot, grouped by type and day
  JournalSize* saved;
  Saved<Node>* saved_nodes;
  Saved<Route>* saved_routes;
  i32 stamp;

  HOT void carve(const Problem& p, Arena& arena, const Room& room) {
    saved = on_chip(arena.take<JournalSize>(1));
    nodes = room.per_node<Node>(p, arena);
    routes = room.per_slot<Route>(p, arena);
    vacant = arena.take<u32>(p.vacancy_words);
    saved_nodes = arena.take<Saved<Node>>(room.nodes);
    saved_routes = arena.take<Saved<Route>>(room.slots);
  }

  HOT static i32 sentinel(const Problem& p, i32 slot) { return p.visits + slot; }
  HOT i32 first_visit(const Problem& p, i32 slot) const { return nodes[sentinel(p, slot)].next; }

  HOT Stop stop_at(i32 visit) const { return stop_of(nodes, visit); }

  HOT const Clock& leaving(i32 node) const {
#if WALKS && !REDRIVES
    return nodes[node].leaving;
#else
    return routes[0].trip;
#endif
  }

  HOT Course course_of(const Problem& p, i32 slot) const { return {nodes, {sentinel(p, slot), 0}}; }

  // The visit after this one in its trip, or one from p.visits on.
  HOT i32 next_in_trip(const Problem& p, i32 type, i32 visit) const {
    i32 next = nodes[visit].next;
    return reloads_between(p, type, stop_at(visit), stop_at(next)) ? p.visits : next;
  }

  // The lowest empty slot of a type and day, or UNROUTED.
  HOT i32 spare_slot(const Problem& p, i32 group) const {
    for (i32 word = p.group_word[group]; word < p.group_word[group + 1]; ++word)
      if (vacant[word]) return p.bit_slot[32 * word + lowest_bit(vacant[word])];
    return UNROUTED;
  }

  HOT void set_vacant(const Problem& p, i32 slot, bool is_vacant) {
    u32 bit = p.slot_bit[slot];
    if (is_vacant)
      atomic_or(vacant + bit / 32, 1u << bit % 32);
    else
      atomic_and(vacant + bit / 32, ~(1u << bit % 32));
  }

  HOT Node& edit_node(i32 node) {
    if (nodes[node].stamp != stamp) {
      saved_nodes[atomic_add(&saved->nodes, 1)].hold(nodes[node], node);
      nodes[node].stamp = stamp;
    }
    return nodes[node];
  }

  HOT Route& edit_route(i32 slot) {
    if (routes[slot].stamp != stamp) {
      saved_routes[atomic_add(&saved->routes, 1)].hold(routes[slot], slot);
      routes[slot].stamp = stamp;
    }
    return routes[slot];
  }

  HOT void rescore(const Problem& p, i32 slot) {
    Route& route = routes[slot];
    Score score = route.used() ? trip_score(p, route.trip) : Score{0, p.idle_violation, 0};
    route.cost = score.cost;
    route.violation = score.violation;
    set_vacant(p, slot, !route.used());
  }

#if WALKS && !REDRIVES
  // The clock at the end of a route whose vehicle has arrived at `node`. It ends as `whole` once it
  // leaves a stop as it did before.
  HOT Clock clock_at_end(const Problem& p, const Vehicle& vehicle, i32 node, i64 service,
                         Clock clock, const Clock& whole) const {
    while (node < p.visits) {
      const Node& at = nodes[node];
      serve(p, vehicle.type, stop_at(node), service, clock);
      if (HAS_WINDOWS && same_words(clock, at.leaving)) return whole;
      drive(p, vehicle, stop_at(node), stop_at(at.next), at.onward, clock);
      node = at.next, service = at.onward.service;
    }
    postpone(p, clock);
    return clock;
  }

  // Times the stops after `node`. From `after` on, that ends where the clock is as it was.
  HOT void time_forwards(const Problem& p, Trip& trip, i32 node, i32 after) {
    Clock clock = nodes[node].leaving;
    for (bool passed = false; trip.stops > 0;) {
      const Node& at = nodes[node];
      drive(p, trip, stop_at(node), stop_at(at.next), at.onward, clock);
      if ((node = at.next) >= p.visits) break;
      serve(p, trip.type, stop_at(node), at.onward.service, clock);
      passed |= node == after;
      if (HAS_WINDOWS && passed && same_words(clock, nodes[node].leaving)) return;
      edit_node(node).leaving = clock;
    }
    postpone(p, clock);
    static_cast<Clock&>(trip) = clock;
  }

  // The same for the remainders, from `after` back to `before` and beyond.
  HOT void time_backwards(const Problem& p, const Vehicle& vehicle, i32 before, i32 after) {
    Remainder rest = nodes[after].rest;
    bool passed = false;
    for (i32 node = nodes[after].prev; node < p.visits; node = nodes[node].prev) {
      const Node& at = nodes[node];
      rest = behind(p, vehicle, stop_at(node), stop_at(at.next), nodes[at.prev].onward.service,
                    at.onward, rest);
      passed |= node == before;
      if (passed && same_words(rest, at.rest)) return;
      edit_node(node).rest = rest;
    }
  }
#endif

  // Brings a route up to date after link and unlink, which changed it only between `before` and
  // `after`. The program defines BULKY as COLD or DEVICE.
#if REDRIVES
  BULKY void settle(const Problem& p, i32 slot, i32, i32) {
    Trip& trip = routes[slot].trip;
    static_cast<Clock&>(trip) = {};
    if (trip.stops > 0) time_route(p, trip, course_of(p, slot));
    rescore(p, slot);
  }
#elif WALKS
  BULKY void settle(const Problem& p, i32 slot, i32 before, i32 after) {
    time_forwards(p, routes[slot].trip, before, after);
    if (KEEPS_REMAINDERS) time_backwards(p, routes[slot].trip, before, after);
    rescore(p, slot);
  }
#else
  HOT void settle(const Problem& p, i32 slot, i32, i32) { rescore(p, slot); }
#endif

  HOT void settle(const Problem& p, i32 slot) {
    settle(p, slot, sentinel(p, slot), sentinel(p, slot));
  }

  // Works out all that follows from a route's vehicle and order of nodes, which must be saved.
  BULKY void retrace(const Problem& p, i32 slot) {
    Trip& whole = routes[slot].trip;
    Trip trip = depart(whole.type, whole.home, whole.exit);
    i32 node = sentinel(p, slot);
    do {
      nodes[node].slot = slot;
      trip.add(nodes[node].onward = way_on(p, trip, node));
      node = nodes[node].next;
      if (node < p.visits) trip.count_stop(p, node, 1);
    } while (node < p.visits);
    whole = trip;
    settle_afresh(p, slot);
  }

  // For a route of which only the sums are up to date.
  HOT void settle_afresh(const Problem& p, i32 slot) {
#if WALKS && !REDRIVES
    nodes[sentinel(p, slot)].leaving = set_out(p, routes[slot].trip.type);
    nodes[sentinel(p, slot)].rest = nothing_ahead(p, routes[slot].trip.type);
#endif
    settle(p, slot);
  }

  HOT void join(i32 from, i32 to) {
    edit_node(from).next = to;
    edit_node(to).prev = from;
  }

  // An empty route goes nowhere.
  HOT Sums way_on(const Problem& p, const Vehicle& vehicle, i32 node) const {
    i32 next = nodes[node].next;
    return next == node ? Sums{} : reach(p, vehicle, stop_at(node), stop_at(next));
  }

  HOT void link(const Problem& p, Stop stop, i32 prev) {
    i32 visit = stop.visit;
    Node &before = edit_node(prev), &node = edit_node(visit);
    i32 next = before.next, slot = before.slot;
    Trip& trip = edit_route(slot).trip;
    Sums in = reach(p, trip, stop_at(prev), stop, true), out = reach(p, trip, stop, stop_at(next));
    trip.add(before.onward, -1);
    trip.add(before.onward = in);
    trip.add(node.onward = out);
    trip.count_stop(p, visit, 1);
    edit_node(next).prev = before.next = visit;
    node.prev = prev, node.next = next, node.slot = slot;
#if HAS_OPTIONS
    node.option = stop.option;
#endif
  }

  HOT void unlink(const Problem& p, i32 visit) {
    Node& node = edit_node(visit);
    Trip& trip = edit_route(node.slot).trip;
    trip.add(node.onward, -1);
    trip.count_stop(p, visit, -1);
    join(node.prev, node.next);
    node.slot = UNROUTED;
    trip.add(nodes[node.prev].onward, -1);
    trip.add(nodes[node.prev].onward = way_on(p, trip, node.prev));
  }

  // The same, but a reload before the visit stays where it is.
  HOT void withdraw(const Problem& p, i32 visit) {
#if HAS_RELOADS
    Stop next = stop_at(nodes[visit].next);
    if (stop_at(visit).reload() && next.visit < p.visits && !next.reload())
      edit_node(next.visit).option = next.reloading(stop_at(visit).reload()).option;
#endif
    unlink(p, visit);
  }

  // The warp calls this to open a step with an empty journal.
  HOT void begin_step() {
    sync();
    stamp += 1;
    if (leader()) *saved = {0, 0};
    sync();
  }

  // The warp calls this: what the step has added to the routes' scores.
  HOT Score step_change() const {
    Score change = {};
    FOR_LANES(entry, saved->routes) {
      const Saved<Route>& old = saved_routes[entry];
      change = change + (routes[old.index].score() - old.value.score());
    }
    return {warp_sum(change.cost), warp_sum(change.violation), 0};
  }

  // The warp calls this to undo the step. A second call does the step again.
  HOT void toggle_step(const Problem& p) {
    sync();
    FOR_LANES(entry, saved->nodes)
      exchange(saved_nodes[entry].value, nodes[saved_nodes[entry].index]);
    FOR_LANES(entry, saved->routes) {
      i32 slot = saved_routes[entry].index;
      exchange(saved_routes[entry].value, routes[slot]);
      set_vacant(p, slot, !routes[slot].used());
    }
    sync();
  }
};
