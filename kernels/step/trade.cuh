// Where vehicles are all but full, a ruin seldom happens on the exchange that eases an overload. So
// under pressure the loads are compared first, and only the two visits to exchange are removed.

#pragma once

#include "ruin.cuh"

// What a change of a slot's load would add to the price of its overload.
HOT i64 load_price(const Problem& p, const Plan& plan, const Penalty& penalty, i32 slot,
                   i64 added) {
  const Trip& trip = plan.routes[slot].trip;
  i64 excess = trip.load - p.capacity[trip.type];
  i64 before = overload(excess, p.load_shift), after = overload(excess + added, p.load_shift);
  return penalty.energy({0, after - before, 0}) +
         pressure_price(plan.lists->pressures[slot], before, after);
}

// The warp calls this, with the lists empty. It removes an overloaded route's visit `seed` and the
// best lighter neighbour, of whom a quarter are overlooked. False if there are no such two.
HOT bool remove_pair(const Problem& p, Plan& plan, const Penalty& penalty, Random random,
                     i32 seed) {
  i32 slot = plan.nodes[seed].slot;
  const Trip& trip = plan.routes[slot].trip;
  if (trip.load <= p.capacity[trip.type]) return false;
  i64 list = (i64)customer_of(p, seed) * p.neighbour_count, lowest = NEVER;
  u32 day = routed_day(p, plan, seed);
  i32 best = NO_INDEX;
  FOR_LANES(rank, p.neighbour_count) {
    i32 other = movable_visit_on(p, plan, p.neighbours[list + rank], day);
    if (other == UNROUTED || plan.nodes[other].slot == slot || random.at(rank) % 4 == 0) continue;
    i64 moved = p.demand[seed] - p.demand[other];
    if (moved <= 0) continue;
    i64 price = load_price(p, plan, penalty, slot, -moved) +
                load_price(p, plan, penalty, plan.nodes[other].slot, moved) +
                p.least_detours[list + rank] * (1ll << p.detour_shift);
    if (price < lowest) lowest = price, best = rank;
  }
  best = warp_min(lowest == warp_min(lowest) ? best : NO_INDEX);
  if (best == NO_INDEX) return false;
  i32 other = visit_on(p, plan, p.neighbours[list + best], day);
  sync();
  FOR_LANES(nth, 2) cut_string(p, plan, nth ? other : seed, 1, random);
  sync();
  return true;
}
