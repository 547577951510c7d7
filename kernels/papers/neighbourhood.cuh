// The classic small moves. Each acts on a visit and a partner, which is one of the visit's
// neighbours or the start of a route. One lane calls these, and they say whether they applied.

#pragma once

#include "../plan/plan.cuh"
#include "../route/rewire.cuh"

enum MoveKind {
  SHIFT,
  SWAP,
  REVERSE,
  CROSS_TAILS,
  TRADE_VEHICLES,
  NEW_TEAM,  // this and those after it take no partner
  NEW_DEPOT,
  NEW_EXIT,
  NEW_PATTERN
};
enum Scope { WITHIN_ROUTE = 1, BETWEEN_ROUTES = 2 };

struct SmallMove {
  i32 kind, scope;
  i32 length;  // of the run of visits that it takes
  i32 before;  // it acts before the partner, not after
};

// Leaves the routes to be settled.
COLD void put_after(const Problem& p, Routes& plan, i32 visit, i32 prev) {
  if (plan.nodes[visit].slot != UNROUTED) plan.unlink(p, visit);
  plan.link(p, plan.stop_at(visit), prev);
}

// The visit's neighbour of this rank on a day, or UNROUTED.
HOT i32 neighbour_on(const Problem& p, const Routes& plan, i32 visit, i32 rank, i32 day) {
  i32 customer = p.neighbours[(i64)customer_of(p, visit) * p.neighbour_count + rank];
  return visit_on(p, plan, customer, 1u << day);
}

// The start of a random vehicle's route. An idle one that may choose takes `home` or any depot.
DEVICE i32 any_start(const Problem& p, Routes& plan, Random& random, i32 day, i32 home) {
  i32 slot = day * p.vehicles + random.below(p.vehicles), type = p.slot_type[slot];
  i32 depot = random.below(2 * p.depots);
  if (depot < p.depots) home = p.customers + depot;
  if (!plan.routes[slot].used())
    plan.edit_route(slot).trip = depart(type, p.type_home[type] < 0 ? home : p.type_home[type], 0);
  return plan.sentinel(p, slot);
}

// Or-opt: a run of visits moves next to the partner.
DEVICE bool shift_run(const Problem& p, Routes& plan, SmallMove move, i32 visit, i32 partner) {
  i32 prev = move.before ? plan.nodes[partner].prev : partner;
  for (i32 nth = 0, node = visit; nth < move.length; ++nth, node = plan.nodes[node].next)
    if (node >= p.visits || node == prev || node == partner) return false;
  for (i32 nth = 0; nth < move.length; ++nth) {
    i32 next = plan.nodes[visit].next;
    put_after(p, plan, visit, prev);
    prev = visit;
    visit = next;
  }
  return true;
}

DEVICE bool swap_visits(const Problem& p, Routes& plan, i32 a, i32 b) {
  if (b >= p.visits) return false;
  i32 before_a = plan.nodes[a].prev, before_b = plan.nodes[b].prev;
  if (before_b != a) put_after(p, plan, a, before_b);
  if (before_a != b) put_after(p, plan, b, before_a);
  return true;
}

// 2-opt: reverses what it takes to make two nodes of a route adjacent.
DEVICE bool reverse_between(const Problem& p, Routes& plan, bool before, i32 early, i32 late) {
  put_in_order(p, plan, early, late);
  if (before && early < p.visits) early = plan.nodes[early].prev, late = plan.nodes[late].prev;
  if (plan.nodes[early].next == late) return false;
  reverse_run(p, plan, early, late);
  return true;
}

#if HAS_TEAMS
// One team takes over a run of stops, wherever it is admitted.
DEVICE void change_team(const Problem& p, Routes& plan, i32 visit, i32 length, i32 team) {
  i32 slot = plan.nodes[visit].slot;
  edit_whole_route(p, plan, slot);
  for (; length > 0 && visit < p.visits; --length, visit = plan.nodes[visit].next)
    for (i32 option = 0; option < p.options[visit]; ++option)
      if (p.option_team[visit * p.teams + option] == team) plan.nodes[visit].option = option;
  plan.retrace(p, slot);
}
#endif

#if HAS_DAYS
// Visits whose day changes go after the neighbour of this rank, or else to the start of a route.
DEVICE void change_pattern(const Problem& p, Routes& plan, Random& random, i32 customer, i32 rank,
                           i32 home) {
  i32 pattern = random.below(pattern_count(p, customer));
  for (i32 nth = 0; nth < visit_count(p, customer); ++nth) {
    i32 visit = nth_visit(p, customer, nth);
    u32 day = routed_day(p, plan, visit);
    if (day && day != day_in_pattern(p, visit, pattern)) plan.unlink(p, visit);
  }
  for (i32 nth = 0; nth < visit_count(p, customer); ++nth) {
    i32 visit = nth_visit(p, customer, nth);
    u32 day = day_in_pattern(p, visit, pattern);
    if (day == routed_day(p, plan, visit)) continue;
    i32 prev = rank ? neighbour_on(p, plan, visit, rank, lowest_bit(day)) : UNROUTED;
    if (prev == UNROUTED) prev = any_start(p, plan, random, lowest_bit(day), home);
#if HAS_TEAMS
    plan.edit_node(visit).option = random.below(p.options[visit]);
#endif
    put_after(p, plan, visit, prev);
  }
}
#endif

DEVICE bool change_choice(const Problem& p, Routes& plan, SmallMove move, i32 visit, i32 rank,
                          Random& random) {
  i32 slot = plan.nodes[visit].slot;
  Trip& trip = plan.routes[slot].trip;
  if (move.kind == NEW_DEPOT) {
    if (p.type_home[trip.type] >= 0) return false;
    rehome(p, plan, slot, p.customers + random.below(p.depots));
  }
#if HAS_DESTINATIONS
  if (move.kind == NEW_EXIT) {
    edit_whole_route(p, plan, slot);
    trip.exit = random.below(p.exits);
    plan.retrace(p, slot);
  }
#endif
#if HAS_TEAMS
  if (move.kind == NEW_TEAM) change_team(p, plan, visit, move.length, random.below(p.teams));
#endif
#if HAS_DAYS
  if (move.kind == NEW_PATTERN)
    change_pattern(p, plan, random, customer_of(p, visit), rank, trip.home);
#endif
  return true;
}

// The partner is the neighbour of this rank or, for rank 0, the start of a route.
DEVICE bool make_small_move(const Problem& p, Routes& plan, SmallMove move, i32 visit, i32 rank,
                            Random random) {
  i32 slot = plan.nodes[visit].slot;
  if (slot == UNROUTED) return false;
  if (move.kind >= NEW_TEAM) return change_choice(p, plan, move, visit, rank, random);

  i32 partner = plan.sentinel(p, slot), day = p.slot_day[slot];
  if (rank > 0)
    partner = neighbour_on(p, plan, visit, rank, day);
  else if (move.scope != WITHIN_ROUTE)
    partner = any_start(p, plan, random, day, plan.routes[slot].trip.home);
  if (partner == UNROUTED) return false;
  i32 other_slot = plan.nodes[partner].slot;
  if (!(move.scope & (other_slot == slot ? WITHIN_ROUTE : BETWEEN_ROUTES))) return false;

  if (move.kind == SHIFT) return shift_run(p, plan, move, visit, partner);
  if (move.kind == SWAP) return swap_visits(p, plan, visit, partner);
  if (move.kind == REVERSE) return reverse_between(p, plan, move.before, visit, partner);
  if (move.kind == TRADE_VEHICLES)
    visit = plan.sentinel(p, slot), partner = plan.sentinel(p, other_slot);
  swap_tails(p, plan, visit, partner < p.visits ? plan.nodes[partner].prev : partner);
  return true;
}
