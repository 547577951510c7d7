// One individual's routes, as rings of linked nodes with a journal of the current step's changes.
// Each slot is one vehicle on one day. The members change one route and are called by one lane,
// unless they say that the warp calls them.

#pragma once

#include "memory.cuh"
#include "remainder.cuh"
#include "trip.cuh"

// Without windows or rules, a route's totals are sums over its arcs and stops, and need no walk.
#define WALKS (HAS_WINDOWS || HAS_RULES)
#define SUMS_REMAINDERS (HAS_WINDOWS && !HAS_RULES)

constexpr i32 UNROUTED = -1;

struct Node {
  i32 prev, next, slot;
  i32 stamp;  // the last step that saved it in the journal
  i64 arc;    // the distance on to the next node
#if HAS_TEAMS
  i32 option;
#endif
};

struct Route {
  Trip trip;
  i64 cost, violation;
  i32 stamp;

  HOT Score score() const { return {cost, violation, 0}; }
  HOT bool used() const { return trip.stops > 0; }
};

template <class T>
struct Saved {
  T value;
  i32 index;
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
#if WALKS
  PlanArray<Trip> leaving;  // per node, the trip as it leaves there
#endif
#if SUMS_REMAINDERS
  PlanArray<Remainder> remainders;
#endif
  i32 stamp;

  HOT void carve(const Problem& p, Arena& arena, const Room& room) {
    saved = on_chip(arena.take<JournalSize>(1));
    nodes = room.per_node<Node>(p, arena);
    routes = room.per_slot<Route>(p, arena);
    vacant = arena.take<u32>(p.vacancy_words);
    saved_nodes = arena.take<Saved<Node>>(room.nodes);
    saved_routes = arena.take<Saved<Route>>(room.slots);
#if WALKS
    leaving = room.per_node<Trip>(p, arena);
#endif
#if SUMS_REMAINDERS
    remainders = room.per_node<Remainder>(p, arena);
#endif
  }

  HOT static i32 sentinel(const Problem& p, i32 slot) { return p.visits + slot; }
  HOT i32 first_visit(const Problem& p, i32 slot) const { return nodes[sentinel(p, slot)].next; }

  HOT Stop stop_at(i32 visit) const {
#if HAS_TEAMS
    return {visit, nodes[visit].option};
#else
    return {visit, 0};
#endif
  }

  HOT static i32 origin(const Problem& p, const Progress& trip, i32 node) {
    return node < p.visits ? customer_of(p, node) : trip.home;
  }

  // The place of `node` when it is reached from the place `from`.
  HOT static i32 target(const Problem& p, const Progress& trip, i32 from, i32 node) {
    return node < p.visits ? customer_of(p, node) : end_place(p, trip, from);
  }

  HOT Detour detour_to(const Problem& p, const Progress& trip, i32 visit, i32 prev,
                       i32 next) const {
    i32 from = origin(p, trip, prev), here = customer_of(p, visit);
    i32 to = target(p, trip, here, next);
    i64 in = distance_into(p, here, from), out = distance(p, here, to);
    return {from, here, to, next >= p.visits, in, out, in + out - nodes[prev].arc};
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
      saved_nodes[atomic_add(&saved->nodes, 1)] = {nodes[node], node};
      nodes[node].stamp = stamp;
    }
    return nodes[node];
  }

  HOT Route& edit_route(i32 slot) {
    if (routes[slot].stamp != stamp) {
      saved_routes[atomic_add(&saved->routes, 1)] = {routes[slot], slot};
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

  // Works out again all that follows from a route's order of nodes, which has changed only between
  // `before` and `after`. The program defines BULKY as COLD or DEVICE.
  BULKY void retrace(const Problem& p, i32 slot, i32 before, i32 after) {
    Trip& whole = routes[slot].trip;
    Trip trip = depart(whole.type, whole.home, whole.exit);
#if WALKS
    if (before < p.visits) trip = leaving[before];
#endif
    i32 node = before;
    do {
#if WALKS
      leaving[node] = trip;
#endif
      i32 next = nodes[node].next;
      i64 driven = trip.distance;
      if (next < p.visits)
        serve(p, trip, stop_at(next));
      else if (trip.stops > 0)
        finish(p, trip);
      nodes[node].arc = trip.distance - driven;
      nodes[node].slot = slot;
      node = next;
    } while (node < p.visits);
    whole = trip;
    rescore(p, slot);
#if SUMS_REMAINDERS
    Remainder rest = after < p.visits ? remainders[after] : Remainder::none();
    i64 driving = after < p.visits ? leaving[after].driving : trip.driving;
    for (node = nodes[after].prev; node < p.visits; node = nodes[node].prev) {
      i64 delay = p.service[node] + driving - leaving[node].driving;
      driving = leaving[node].driving;
      remainders[node] = rest = rest.behind(p.ready[node], p.deadline[node], delay);
    }
#endif
  }

  HOT void retrace(const Problem& p, i32 slot) {
    retrace(p, slot, sentinel(p, slot), sentinel(p, slot));
  }

  // Brings a route up to date after link and unlink.
  HOT void settle(const Problem& p, i32 slot, i32 before, i32 after) {
#if WALKS
    retrace(p, slot, before, after);
#else
    rescore(p, slot);
#endif
  }

  HOT void settle(const Problem& p, i32 slot) {
    settle(p, slot, sentinel(p, slot), sentinel(p, slot));
  }

  HOT void join(i32 from, i32 to) {
    edit_node(from).next = to;
    edit_node(to).prev = from;
  }

  // Adds the arc that leaves `node` to the totals, or with a sign of -1 takes it off.
  HOT void count_arc(const Problem& p, Trip& trip, i32 node, i32 sign) const {
#if !WALKS
    Node& at = nodes[node];
    if (at.next == node) {
      if (sign > 0) at.arc = 0;
      return;
    }
    i32 from = origin(p, trip, node), to = target(p, trip, from, at.next);
    if (sign > 0) at.arc = distance(p, from, to);
    trip.distance += sign * at.arc;
#if TIMED
    i64 leg = sign * leg_time(p, trip.type, from, to, at.arc);
    trip.driving += leg;
    trip.time += leg;
#endif
#endif
  }

  HOT static void count_stop(const Problem& p, Trip& trip, i32 visit, i32 sign) {
    trip.stops += sign;
    trip.load += sign * p.demand[visit];
#if TIMED
    trip.time += sign * p.service[visit];
#endif
  }

  HOT void link(const Problem& p, Stop stop, i32 prev) {
    i32 visit = stop.visit;
    Node &before = edit_node(prev), &node = edit_node(visit);
    i32 next = before.next, slot = before.slot;
    Trip& trip = edit_route(slot).trip;
#if !WALKS
    Detour detour = detour_to(p, trip, visit, prev, next);
    before.arc = detour.in, node.arc = detour.out;
    trip.distance += detour.length;
#if TIMED
    i64 driving = time_detour(p, trip, detour).driving;
    trip.driving += driving;
    trip.time += driving;
#endif
#endif
    count_stop(p, trip, visit, 1);
    edit_node(next).prev = before.next = visit;
    node.prev = prev, node.next = next, node.slot = slot;
#if HAS_TEAMS
    node.option = stop.option;
#endif
  }

  HOT void unlink(const Problem& p, i32 visit) {
    Node& node = edit_node(visit);
    Trip& trip = edit_route(node.slot).trip;
    count_arc(p, trip, node.prev, -1);
    count_arc(p, trip, visit, -1);
    count_stop(p, trip, visit, -1);
    join(node.prev, node.next);
    node.slot = UNROUTED;
    count_arc(p, trip, node.prev, 1);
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
    if (WALKS) sync();
    FOR_LANES(entry, saved->routes) {
      i32 slot = saved_routes[entry].index;
      exchange(saved_routes[entry].value, routes[slot]);
#if WALKS
      retrace(p, slot);
#else
      set_vacant(p, slot, !routes[slot].used());
#endif
    }
    sync();
  }
};
