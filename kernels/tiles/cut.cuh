// Cuts a tile out of a plan. The warp calls these unless they say otherwise.

#pragma once

#include "timing.cuh"

#if ON_TILES

constexpr i32 OPEN_END = -1;  // in place of the place where a route ends

HOT i32 place_reached(const Problem& p, const Vehicle& vehicle, i32 node) {
  return ends_open(p, vehicle.type, {node, 0}) ? OPEN_END : target(p, vehicle, 0, {node, 0});
}

// What a leg costs, and how long it takes, for the dearest type. All types have the same speed.
struct PricedLeg {
  i64 cost, time;

  HOT static PricedLeg of(const Problem& p, i32 origin, i32 target) {
    if (HAS_ENDS && target == OPEN_END) return {};
    Leg leg = leg_of(p, 0, origin, target);
    i32 type = RATES_DIFFER ? p.dearest_type : 0;
    i64 cost = travel_cost(p, type, leg.length);
#if TIMED
    cost += times(leg.time, p.driving_rate[type]);
#endif
    return {cost, leg.time};
  }

  // From one node of the plan to another. An empty route goes nowhere.
  HOT static PricedLeg between(const Problem& p, const Vehicle& vehicle, i32 from, i32 to) {
    if (least(from, to) >= p.visits) return {};
    return of(p, origin(p, vehicle, {from, 0}), place_reached(p, vehicle, to));
  }
};

// One lane calls this. It takes the routed neighbours of `centre`, each with up to `reach` stops on
// either side, for as long as they fit. There is a block for each run of other stops between them,
// and room for an empty route.
HOT void choose_customers(const Problem& p, const Plan& plan, Tile& tile, i32 centre, i32 reach) {
  TileCore& core = tile.core;
  const i32* near = p.neighbours + (i64)centre * p.neighbour_count;
  i32 count = core.routes = 0, nodes = 1;
  auto has_room = [&] { return nodes + 2 <= TILE_NODES && core.routes + 2 <= TILE_ROUTES; };
  auto is_outside = [&](i32 visit) { return tile.number_of(visit, count) == NO_INDEX; };
  auto take = [&](i32 visit) {
    const Node& node = plan.nodes[visit];
    if (!is_outside(visit) || !has_room()) return;
    nodes += is_outside(node.prev) + is_outside(node.next);
    if (!tile.has_route(p, node.slot)) tile.add_route(p, node.slot);
    core.now.route[count] = tile.route_of(p, node.slot);
    tile.rest.entry[count] = tile.rest.exit[count] = visit;
    tile.in_plan[visit].mark = count++;
  };
  for (i32 rank = 0; rank < p.neighbour_count && has_room(); ++rank) {
    i32 before = near[rank], after = before;
    if (plan.nodes[before].slot == UNROUTED || !is_outside(before)) continue;
    take(before);
    for (i32 nth = 0; nth < reach; ++nth) {
      if (plan.nodes[before].prev < p.visits) take(before = plan.nodes[before].prev);
      if (plan.nodes[after].next < p.visits) take(after = plan.nodes[after].next);
    }
  }
  core.customers = count;
}

// One lane calls this. It numbers the blocks, and adds an empty route if the drawn `start` has one.
HOT void add_blocks(const Problem& p, Plan& plan, Tile& tile, i32 start) {
  TileCore& core = tile.core;
  Rings& now = core.now;
  core.nodes = core.customers;
  for (i32 customer = 0; customer < core.customers; ++customer) {
    i32 after = plan.nodes[tile.rest.exit[customer]].next;
    i32 next = tile.number_of(after, core.customers);
    if (next == NO_INDEX) next = tile.add_block(after, now.route[customer]);
    now.next[customer] = next, now.prev[next] = customer;
  }
  if (i32 slot = plan.spare_slot(p, p.start_group[start]); slot != UNROUTED) {
    plan.routes[slot].trip.home = p.start_home[start];
    tile.add_block(plan.sentinel(p, slot), tile.add_route(p, slot));
  }
}

// One lane calls this. It follows a block to its exit, and sums up its stops.
HOT void fold_block(const Problem& p, const Plan& plan, Tile& tile, i32 block) {
  TileCore& core = tile.core;
  i32 route = core.now.route[block], node = tile.rest.entry[block], next;
  [[maybe_unused]] i32 type = p.slot_type[tile.rest.slot[route]];
#if TIMED
  Stretch stretch = {0, NO_LIMIT, 0};
  i64 driving = 0, deadline = -1;
#endif
  for (;; node = plan.nodes[node].next) {
    if (node >= p.visits) core.depot_block[route] = block;
#if TIMED
    Stretch own = node < p.visits ? Stretch::of_visit(p, node) : Stretch{0, p.tile_end[type], 0};
    stretch = stretch.then(driving, own);
    driving = plan.nodes[node].onward.driving;
    if (node >= p.visits)
      deadline = stretch.deadline, stretch = {p.tile_start[type], p.tile_start[type], 0};
#endif
    next = plan.nodes[node].next == node ? block
                                         : tile.number_of(plan.nodes[node].next, core.customers);
    if (next != NO_INDEX) break;
  }
  tile.rest.exit[block] = node;
  core.now.next[block] = next, core.now.prev[next] = block;
#if TIMED
  core.ready[block] = narrow_time(p, stretch.ready);
  core.deadline[block] = narrow_time(p, deadline < 0 ? stretch.deadline : deadline);
  core.service[block] = narrow_time(p, stretch.service);
  core.now.leaves[block] = narrow_time(p, stretch.ready + stretch.service);
#endif
}

// Chooses the tile's unit of cost. A block's ends may be far away, as a depot is. Every plan has
// one arc into it and one out, so what all those arcs have in common is left out.
HOT void choose_unit(const Problem& p, const Plan& plan, Tile& tile) {
  TileRest& rest = tile.rest;
  i32 centre = rest.entry[0];
  i64 radius = p.tile_least_radius;
  FOR_LANES(node, tile.core.customers) {
    i32 far = rest.entry[node];
    radius = greatest(
        radius, least(PricedLeg::of(p, centre, far).cost, PricedLeg::of(p, far, centre).cost));
  }
  radius = warp_max(radius);
  for (tile.shift = 0; radius >> tile.shift > LONGEST_LEG / 2;) ++tile.shift;
  FOR_LANES(node, TILE_NODES) {
    rest.origin[node] = rest.target[node] = centre;
    rest.far_out[node] = rest.far_in[node] = 0;
    if (node >= tile.core.nodes) continue;
    const Trip& trip = plan.routes[rest.slot[tile.core.now.route[node]]].trip;
    rest.origin[node] = origin(p, trip, {rest.exit[node], 0});
    rest.target[node] = place_reached(p, trip, rest.entry[node]);
    if (node < tile.core.customers) continue;
    rest.far_out[node] =
        greatest<i64>(PricedLeg::of(p, rest.origin[node], centre).cost - radius, 0);
    rest.far_in[node] = greatest<i64>(PricedLeg::of(p, centre, rest.target[node]).cost - radius, 0);
  }
  sync();
}

HOT void price_legs(const Problem& p, Tile& tile) {
  TileRest& rest = tile.rest;
  i32 shift = tile.shift, customers = tile.core.customers;
  i64 half = 1ll << shift >> 1;
  for (i32 from = 0; from < tile.core.nodes; ++from) {
    i32 origin = rest.origin[from];
    i64 offset = half - rest.far_out[from];
    auto set = [&](i32 to, PricedLeg leg, i64 lowest) {
      i64 cost = (leg.cost + offset - rest.far_in[to]) >> shift;
      tile.core.costs.set(from, to, clamp<i64>(cost, lowest, LONGEST_LEG));
#if TIMED
      rest.times.set(from, to, narrow_time(p, leg.time));
#endif
    };
    i32 count = from < customers ? TILE_NODES : customers, route = tile.core.now.route[from];
    FOR_LANES(to, count) set(to, PricedLeg::of(p, origin, rest.target[to]), 0);
    // Of the legs between blocks, only those within a route can come about.
    FOR_LANES(nth, from < customers ? 0 : tile.core.nodes - customers) {
      i32 to = customers + nth;
      if (tile.core.now.route[to] != route) continue;
      bool is_empty = to == from && rest.entry[to] == rest.exit[to] && rest.entry[to] >= p.visits;
      PricedLeg idle = {-p.tile_fixed_cost[p.slot_type[rest.slot[route]]], 0};
      set(to, is_empty ? idle : PricedLeg::of(p, origin, rest.target[to]), -2 * LONGEST_LEG);
    }
  }
  FOR_LANES(to, customers) {
    for (i32 from = tile.core.nodes; from < TILE_NODES; ++from) {
      tile.core.costs.set(from, to, 0);
#if TIMED
      rest.times.set(from, to, 0);
#endif
    }
  }
  sync();
}

HOT i32 narrow_room(i32 room) { return clamp(room, 0, HEAVIEST_DEMAND); }

HOT void fill_rings(const Problem& p, const Plan& plan, const Penalty& penalty, Tile& tile) {
  TileCore& core = tile.core;
  Rings& now = core.now;
  i32 stops = 0;
  FOR_LANES(route, core.routes) {
    const Route& whole = plan.routes[tile.rest.slot[route]];
    i64 room = p.capacity[whole.trip.type] - whole.trip.load;
    room = room < 0 ? -((p.load_grain - 1 - room) / p.load_grain) : room / p.load_grain;
    now.route_room[route] = clamp<i64>(room, -DEAREST_PENALTY, DEAREST_PENALTY);
    now.route_penalty[route] = tile.narrow_penalty(penalty, whole.violation);
    stops += whole.trip.stops;
#if RATES_DIFFER
    tile.rest.rate.of[route] = p.tile_rate[whole.trip.type];
#endif
  }
  tile.longest_string = least(p.longest_string, 1 + warp_sum(stops) / greatest(core.routes - 1, 1));
  sync();
  FOR_LANES(node, core.nodes) {
    now.length[node] = tile.arc_cost(node, now.next[node]);
    now.room[node] = narrow_room(now.route_room[now.route[node]]);
#if TIMED
    now.way[node] = tile.rest.times.between(node, now.next[node]);
#endif
    if (node >= core.customers) continue;
    i32 visit = tile.rest.entry[node];
    core.weight[node] = p.narrow_demand[visit];
    for (i32 nth = 0; nth < p.ranking_count; ++nth)
      tile.rest.turns[nth][node] = p.rankings[(i64)nth * p.visits + visit] >> p.ranking_shift;
#if TIMED
    core.ready[node] = narrow_time(p, p.ready[visit]);
    core.deadline[node] = narrow_time(p, p.deadline[visit]);
    core.service[node] = narrow_time(p, p.service[visit]);
#endif
  }
  sync();
#if TIMED
  FOR_LANES(route, core.routes) {
    retime(core, core.depot_block[route], now.prev[core.depot_block[route]]);
  }
  sync();
#endif
  copy_whole(core.kept, now);
  sync();
}

// False if no neighbour of `centre` is routed.
HOT bool cut_tile(const Problem& p, Plan& plan, const Penalty& penalty, Tile& tile, i32 centre,
                  Random& random) {
  TileCore& core = tile.core;
  sync();
  FOR_LANES(word, (i32)(sizeof(Rings) / sizeof(i32))) {
    ((i32*)&core.now)[word] = 0;
  }
  sync();
  FOR_PACKS(at) {
    core.now.route.set(at, spread(NO_ROUTE));
    for (i32 nth = 0; nth < p.ranking_count; ++nth) tile.rest.turns[nth].set(at, spread(0));
  }
  sync();
  i32 reach = random.below(p.tile_reaches);
  if (leader()) choose_customers(p, plan, tile, centre, reach);
  sync();
  if (core.customers == 0) return false;
  sync();
  i32 start = random.below(p.starts);
  if (leader()) add_blocks(p, plan, tile, start);
  sync();
  FOR_LANES(nth, core.nodes - core.customers) fold_block(p, plan, tile, core.customers + nth);
  sync();
  choose_unit(p, plan, tile);
  price_legs(p, tile);
  fill_rings(p, plan, penalty, tile);
  return true;
}

#endif
