// A tile is the customers nearest to a centre, as a small instance of its own in narrow integers.
// What their routes do elsewhere is folded into blocks, each with an entry and an exit. The first
// nodes are the customers. Each node owns the arc that leaves it.

#pragma once

#include "../plan/plan.cuh"
#include "packs.cuh"

#if ON_TILES

constexpr i32 NO_ROUTE = -1;

// All that a step changes, so that undoing it is a copy.
struct alignas(16) Rings {
  Row next, prev, route;
  Row length;  // the arc's cost
  Row room;    // in the node's route
#if TIMED
  Row way, leaves;
  Row late;    // at the arc's end
  Row latest;  // arrival there that makes no later stop late
  i32 route_late[TILE_ROUTES];
#endif
  i32 route_room[TILE_ROUTES];
  i32 route_penalty[TILE_ROUTES];
  i32 harm;  // of the step so far
};

// What steps read most. On a GPU it is in shared memory.
struct TileCore {
  Rings now, kept;  // `kept` is as the plan is
  LegTable costs;
  Row weight;
#if TIMED
  Row ready, deadline, service;
#endif
  u8 depot_block[TILE_ROUTES];
  i32 customers, nodes, routes;
};

struct TileRest {
  Row turns[MOST_RANKINGS];
#if TIMED
  LegTable times;
#endif
#if RATES_DIFFER
  ByRoute rate;  // the share of the dearest type's cost that it pays for a leg, in 32,768ths
#endif
  i32 entry[TILE_NODES], exit[TILE_NODES];  // as nodes of the plan
  i32 slot[TILE_ROUTES];
  i32 origin[TILE_NODES], target[TILE_NODES];  // the places of the exit and the entry
  i64 far_out[TILE_NODES], far_in[TILE_NODES];
  i64 load_up_to[TILE_NODES];  // a customer's route, with the customer
};

struct Tile {
  TileCore& core;
  TileRest& rest;
  PlanArray<Node> in_plan;
  i32 shift;  // from ticks of cost to the tile's unit
  i32 longest_string;

  HOT static Tile carve(Arena& arena, const Plan& plan) {
    // Vectors and lanes lay out their tables differently, and yet take equal scratch.
    constexpr i32 BYTES = (TIMED ? 44 : 24) << 10;
    static_assert(sizeof(TileCore) + sizeof(TileRest) <= BYTES);
    TileCore* in_scratch = (TileCore*)arena.take<u8>(BYTES);
    TileCore& core = *on_chip(in_scratch);
    TileRest& rest = *(TileRest*)(in_scratch + 1);
    return {core, rest, plan.nodes};
  }

  // The number of a customer among the first `count`, or else NO_INDEX. Old marks do no harm.
  HOT i32 number_of(i32 node, i32 count) const {
    u32 mark = in_plan[node].mark;
    return mark < (u32)count && rest.entry[mark] == node ? mark : NO_INDEX;
  }

  HOT i32 route_of(const Problem& p, i32 slot) const {
    return in_plan[Routes::sentinel(p, slot)].mark;
  }

  HOT bool has_route(const Problem& p, i32 slot) const {
    return (u32)route_of(p, slot) < (u32)core.routes && rest.slot[route_of(p, slot)] == slot;
  }

  // One lane calls these two, which return the new number.
  HOT i32 add_route(const Problem& p, i32 slot) {
    rest.slot[core.routes] = slot;
    return in_plan[Routes::sentinel(p, slot)].mark = core.routes++;
  }

  HOT i32 add_block(i32 entry, i32 route) {
    rest.entry[core.nodes] = entry, core.now.route[core.nodes] = route;
    return core.nodes++;
  }

  HOT i32 arc_cost(i32 from, i32 to) const {
#if RATES_DIFFER
    return core.costs.between(from, to) * rest.rate.of[core.now.route[from]] >> 15;
#else
    return core.costs.between(from, to);
#endif
  }

  HOT i32 narrow_penalty(const Penalty& penalty, i64 violation) const {
    return least<i64>(penalty.energy({0, violation, 0}) >> shift, DEAREST_PENALTY);
  }
};

#endif
