// Now and then a step opens with a change to whole routes, which the ruin then tidies up.

#pragma once

#include "../plan/plan.cuh"
#include "../route/rewire.cuh"
#include "refleet.cuh"
#include "runs.cuh"

enum Move {
  NO_MOVE,
  CROSS_ROUTES,
  TURN,
  SPLIT_ROUTE,
  CHANGE_VEHICLE,
  CHANGE_DEPOT,
  CHANGE_EXIT,
  SHAKE,
  MOVE_RUN
};

// A visit on the same day to a random one of the seed's neighbours, or UNROUTED.
DEVICE i32 nearby_visit(const Problem& p, const Plan& plan, Random& random, i32 seed, i32 reach) {
  i64 list = (i64)customer_of(p, seed) * p.neighbour_count;
  i32 customer = p.neighbours[list + random.below(least(reach, p.neighbour_count))];
  return visit_on(p, plan, customer, routed_day(p, plan, seed));
}

// Puts `other` beside the seed, by a reversal in their route or an exchange of two routes' tails.
// With `turns`, one of two routes is reversed first.
DEVICE void connect(const Problem& p, Plan& plan, Random& random, i32 seed, i32 other, bool turns) {
  bool apart = plan.nodes[seed].slot != plan.nodes[other].slot;
  if (turns) {
    i32 before = seed, last = other;
    if (apart) {
      before = plan.sentinel(p, plan.nodes[random.one_in(2) ? seed : other].slot);
      last = plan.nodes[before].prev;
    } else {
      put_in_order(p, plan, before, last);
    }
    reverse_run(p, plan, before, last);
  }
  if (apart) swap_tails(p, plan, seed, plan.nodes[other].prev);
}

// Gives what follows `node` to an empty slot, at the same depot if its type allows.
DEVICE void hand_over(const Problem& p, Plan& plan, i32 node, i32 spare) {
  const Trip& old = plan.routes[plan.nodes[node].slot].trip;
  i32 type = p.slot_type[spare];
  plan.edit_route(spare).trip =
      depart(type, p.type_home[type] < 0 ? old.home : p.type_home[type], old.exit);
  swap_tails(p, plan, node, plan.sentinel(p, spare));
}

// Two routes exchange vehicles. They keep their depots if both types allow.
DEVICE void swap_vehicles(const Problem& p, Plan& plan, i32 slot_a, i32 slot_b) {
  Trip &a = plan.edit_route(slot_a).trip, &b = plan.edit_route(slot_b).trip;
  if (p.type_home[a.type] < 0 && p.type_home[b.type] < 0) exchange(a.home, b.home);
  exchange(a.exit, b.exit);
  swap_tails(p, plan, plan.sentinel(p, slot_a), plan.sentinel(p, slot_b));
}

// One lane calls this.
BULKY void move_routes(const Problem& p, Plan& plan, Random random, i32 move, i32 seed) {
#if HAS_CLUSTERS
  if (move == MOVE_RUN) return move_run(p, plan, random, seed);
#endif
#if HAS_FLEET_CHOICE
  if (move == SHAKE) return refleet(p, plan, random, seed);
#endif
  i32 slot = plan.nodes[seed].slot;
  if (move == CROSS_ROUTES || move == TURN) {
    i32 other = nearby_visit(p, plan, random, seed, CLOSE_NEIGHBOURS);
    if (other != UNROUTED && other != seed) connect(p, plan, random, seed, other, move == TURN);
  } else if (move == SPLIT_ROUTE || move == CHANGE_VEHICLE) {
    i32 spare = plan.spare_slot(p, p.slot_day[slot] * p.types + random.below(p.types));
    i32 other = nearby_visit(p, plan, random, seed, p.neighbour_count);
    bool apart = other != UNROUTED && plan.nodes[other].slot != slot;
    if (move == CHANGE_VEHICLE && apart && (spare == UNROUTED || random.one_in(2)))
      swap_vehicles(p, plan, slot, plan.nodes[other].slot);
    else if (spare != UNROUTED)
      hand_over(p, plan, move == SPLIT_ROUTE ? seed : plan.sentinel(p, slot), spare);
  } else if (move == CHANGE_DEPOT) {
    if (p.type_home[p.slot_type[slot]] < 0)
      rehome(p, plan, slot, p.customers + random.below(p.depots));
  } else {
    edit_whole_route(p, plan, slot);
    plan.routes[slot].trip.exit = random.below(p.exits);
    plan.retrace(p, slot);
  }
}

// The warp calls this.
HOT void make_move(const Problem& p, Plan& plan, const Penalty& penalty, Random random, i32 move,
                   i32 seed) {
  if (move == NO_MOVE) return;
  sync();
  if (move == SHAKE && (!HAS_FLEET_CHOICE || (p.opens_depots && random.one_in(2)))) {
    EACH_TERM(CALL_TERM, shake(p, plan, penalty, random, seed))
  } else if (leader()) {
    move_routes(p, plan, random, move, seed);
  }
  sync();
}
