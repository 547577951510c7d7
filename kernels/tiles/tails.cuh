// Exchanges of two routes' tails (2-opt*) and reversals within one (2-opt), among the customers of
// a tile. Each joins a customer to a neighbour, and is estimated in O(1).

#pragma once

#include "../route/rewire.cuh"
#include "cut.cuh"

#if ON_TILES

// Makes an arc from `a` to `b`, once the route of either or neither is turned round.
struct TailExchange {
  i32 a, b;  // in the tile
  bool turns_a, turns_b;
  i32 luck;

  HOT static TailExchange draw(const Problem& p, const Tile& tile, u32 bits) {
    Dice dice = {bits};
    i32 a = dice.below(tile.core.customers), visit = tile.rest.entry[a];
    i32 rank = 1 + dice.below(least(EXCHANGE_NEIGHBOURS, p.neighbour_count - 1));
    i32 b =
        tile.number_of(p.neighbours[(i64)visit * p.neighbour_count + rank], tile.core.customers);
    i32 way = dice.below(p.may_turn ? 3 : 1);
    return {a, b, way == 1, way == 2, dice.below(ODDS_TABLE)};
  }

  // The change of the two legs, loads and delays. It is NEVER for one that changes nothing.
  HOT i64 estimate(const Problem& p, const Plan& plan, const Tile& tile,
                   const Penalty& penalty) const {
    if (b == NO_INDEX) return NEVER;
    i32 from = tile.rest.entry[a], to = tile.rest.entry[b];
    const Node &head = plan.nodes[from], &tail = plan.nodes[to];
    i32 after = turns_a ? head.prev : head.next, before = turns_b ? tail.next : tail.prev;
    const Trip &one = plan.routes[head.slot].trip, &other = plan.routes[tail.slot].trip;
    bool is_within = head.slot == tail.slot;
    if (one.home != other.home ||
        (is_within && (turns_a == turns_b || after == to || before == from)))
      return NEVER;
    auto leg = [&](i32 first, i32 second) { return PricedLeg::between(p, one, first, second); };
    PricedLeg joined = leg(from, to), rejoined = leg(before, after);
    i64 cost = joined.cost + rejoined.cost - leg(from, after).cost - leg(before, to).cost;
    if (is_within) return cost;
    if (after >= p.visits && before >= p.visits) cost -= p.fixed_cost[other.type];

    const i64* up_to = tile.rest.load_up_to;
    i64 load = (turns_a ? one.load - up_to[a] + p.demand[from] : up_to[a]) +
               (turns_b ? up_to[b] : other.load - up_to[b] + p.demand[to]);
    auto over = [&](const Trip& trip, i64 load) {
      return overload(load - p.capacity[trip.type], p.load_shift);
    };
    i64 violation = over(one, load) + over(other, one.load + other.load - load) -
                    over(one, one.load) - over(other, other.load);
#if HAS_WINDOWS
    auto late = [&](i32 origin, i64 driving, i32 target) {
      return overrun(plan.nodes[origin].leaving.time + driving - plan.nodes[target].rest.latest,
                     p.time_shift);
    };
    violation += late(from, joined.time, to) + late(before, rejoined.time, after);
#endif
    return penalty.energy({cost, violation, 0});
  }

  // One lane calls this.
  HOT void make(const Problem& p, Plan& plan, const Tile& tile) const {
    i32 from = tile.rest.entry[a], to = tile.rest.entry[b];
    if (plan.nodes[from].slot == plan.nodes[to].slot) {
      put_in_order(p, plan, from, to);
      if (turns_a) from = plan.nodes[from].prev, to = plan.nodes[to].prev;
      return reverse_run(p, plan, from, to);
    }
    if (turns_a || turns_b) {
      i32 end = plan.sentinel(p, plan.nodes[turns_a ? from : to].slot);
      reverse_run(p, plan, end, plan.nodes[end].prev);
    }
    swap_tails(p, plan, from, plan.nodes[to].prev);
  }
};

// The warp calls this. It draws many exchanges around `centre`, and tries the one that is farthest
// within its threshold. True if that stands, and then the journal holds it.
HOT bool exchange_tails(const Problem& p, Plan& plan, const Penalty& penalty, Tile& tile,
                        i32 centre, Random random, i64 temperature, Standing& standing) {
  sync();
  if (leader()) choose_customers(p, plan, tile, centre, 0);
  sync();
  i32 customers = tile.core.customers;
  if (customers == 0) return false;
  FOR_LANES(route, tile.core.routes) {
    i64 load = 0;
    for (i32 at = plan.first_visit(p, tile.rest.slot[route]); at < p.visits;
         at = plan.nodes[at].next) {
      load += p.demand[at];
      if (i32 number = tile.number_of(at, customers); number != NO_INDEX)
        tile.rest.load_up_to[number] = load;
    }
  }
  sync();
  temperature = times(temperature, p.local_heat[centre]);
  i64 lowest = 1;
  i32 best = NO_INDEX;
  FOR_LANES(nth, EXCHANGES_DRAWN) {
    TailExchange exchange = TailExchange::draw(p, tile, random.at(nth));
    i64 margin = exchange.estimate(p, plan, tile, penalty) -
                 times(temperature, p.exponential[exchange.luck]);
    if (margin < lowest) lowest = margin, best = nth;
  }
  best = warp_min(lowest == warp_min(lowest) ? best : NO_INDEX);
  if (best == NO_INDEX) return false;
  TailExchange exchange = TailExchange::draw(p, tile, random.at(best));
  plan.begin_step();
  if (leader()) exchange.make(p, plan, tile);
  sync();
  bool stands =
      judge_step(p, plan, penalty, times(temperature, p.exponential[exchange.luck]), standing);
  if (!stands) plan.toggle_step(p);
  return stands;
}

#endif
