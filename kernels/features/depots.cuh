// Depots that cost something to open or hold only so much a day, and moves between sets of them.

#pragma once

#include "../plan/term.cuh"
#include "../route/rewire.cuh"

struct Depots : Term<Depots> {
  i64* depot_visits;  // and after them in memory, the loads
  i64* depot_loads;   // per depot and day
  i64* standing_sums;

  HOT static i32 sums(const Problem& p) { return p.depots * (1 + p.days); }

  HOT void carve(const Problem& p, Arena& arena) {
    depot_visits = arena.take<i64>(sums(p));
    depot_loads = depot_visits + p.depots;
    standing_sums = arena.take<i64>(sums(p));
  }

  HOT i64& load_at(const Problem& p, i32 depot, i32 slot) const {
    return depot_loads[depot * p.days + p.slot_day[slot]];
  }

  // The violation that `extra` load adds to a depot that carries `load`.
  HOT static i64 overflow(const Problem& p, i32 depot, i64 load, i64 extra) {
    i64 excess = load - p.depot_capacity[depot];
    return overrun(excess + extra, p.load_shift) - overrun(excess, p.load_shift);
  }

  HOT void count(const Problem& p, i32 slot, const Trip& trip, i64 sign) {
    if (trip.stops == 0) return;
    atomic_add(depot_visits + (trip.home - p.customers), sign * trip.stops);
    atomic_add(&load_at(p, trip.home - p.customers, slot), sign * trip.load);
  }

  HOT void restore(const Problem& p) {
    sync();
    FOR_LANES(entry, sums(p)) depot_visits[entry] = standing_sums[entry];
    sync();
  }

  HOT void add_to(const Problem& p, Score& score) const {
    sync();
    i64 cost = 0, violation = 0;
    FOR_LANES(depot, p.depots) {
      if (depot_visits[depot] == 0) continue;
      cost += p.opening_cost[depot];
      for (i32 day = 0; day < p.days; ++day)
        violation += overflow(p, depot, 0, depot_loads[depot * p.days + day]);
    }
    score.cost += warp_sum(cost);
    score.violation += warp_sum(violation);
  }

  HOT void survey(const Problem& p, const Routes& plan, Score& score) {
    sync();
    FOR_LANES(entry, sums(p)) depot_visits[entry] = 0;
    sync();
    FOR_LANES(slot, p.slots) count(p, slot, plan.routes[slot].trip, 1);
    add_to(p, score);
  }

  HOT void revise(const Problem& p, const Routes& plan, bool, Score& score) {
    restore(p);
    FOR_LANES(entry, plan.saved->routes) {
      const Saved<Route>& old = plan.saved_routes[entry];
      count(p, old.index, old.value.trip, -1);
      count(p, old.index, plan.routes[old.index].trip, 1);
    }
    add_to(p, score);
  }

  HOT void keep(const Problem& p) {
    FOR_LANES(entry, sums(p)) standing_sums[entry] = depot_visits[entry];
    sync();
  }

  HOT void quote(const Problem& p, i32 slot, i32 visit, const Trip&, const Trip& after,
                 Score& change) const {
    i32 depot = after.home - p.customers;
    if (depot_visits[depot] == 0) change.cost += p.opening_cost[depot];
    change.violation += overflow(p, depot, load_at(p, depot, slot), p.demand[visit]);
  }

  HOT void note(const Problem& p, const Routes& plan, i32 slot, i32 visit) {
    if (leader()) {
      i32 depot = plan.routes[slot].trip.home - p.customers;
      depot_visits[depot] += 1;
      load_at(p, depot, slot) += p.demand[visit];
    }
    sync();
  }

  // The closed depot with the lowest random draw, or NO_INDEX.
  DEVICE i32 any_closed_depot(const Problem& p, Random draws) const {
    u64 lowest = ~0ull;
    FOR_LANES(depot, p.depots) {
      if (depot_visits[depot] == 0) lowest = least(lowest, (u64)draws.at(depot) << 32 | depot);
    }
    return (i32)(warp_min(lowest) & NO_INDEX);
  }

  // The best depot for a route: any open one if its own is `closing`, else its own or `opening`.
  DEVICE i32 best_depot(const Problem& p, const Routes& plan, const Penalty& penalty, i32 slot,
                        i32 closing, i32 opening) const {
    const Trip& trip = plan.routes[slot].trip;
    i32 own = trip.home - p.customers, best = own;
    i64 lowest = NEVER;
    FOR_LANES(depot, p.depots) {
      bool stays_open = depot != closing && depot_visits[depot] > 0;
      if (depot != opening && !(stays_open && (own == closing || depot == own))) continue;
      i64 detour = best_opening(p, plan, slot, p.customers + depot).detour;
      i64 load = load_at(p, depot, slot) - (depot == own ? trip.load : 0);
      i64 price = penalty.energy({travel_cost(p, trip.type, greatest<i64>(detour, 0)),
                                  overflow(p, depot, load, trip.load), 0});
      if (price < lowest) lowest = price, best = depot;
    }
    return warp_min(lowest == warp_min(lowest) ? best : NO_INDEX);
  }

  // Closes the depot of `visit`, opens another, or both. Routes move whole, and so stay good.
  COLD void shake(const Problem& p, Routes& plan, const Penalty& penalty, Random& random,
                  i32 visit) {
    restore(p);
    i32 kind = random.below(4);
    i32 closing =
        kind == 0 ? NO_INDEX : plan.routes[plan.nodes[visit].slot].trip.home - p.customers;
    i32 opening = kind == 1 ? NO_INDEX : any_closed_depot(p, random.fork(0));
    for (i32 slot = 0; slot < p.slots; ++slot) {
      const Trip& trip = plan.routes[slot].trip;
      if (trip.stops == 0 || p.type_home[trip.type] >= 0) continue;
      i32 own = trip.home - p.customers;
      i32 depot = best_depot(p, plan, penalty, slot, closing, opening);
      if (depot == own) continue;
      sync();
      if (leader()) {
        load_at(p, own, slot) -= trip.load;
        load_at(p, depot, slot) += trip.load;
        rehome(p, plan, slot, p.customers + depot);
      }
      sync();
    }
  }
};
