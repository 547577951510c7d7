// Ruin and recreate on a tile (after Christiaens and Vanden Berghe, 2020). The tile's narrow prices
// choose the positions and give up on most steps. The plan's exact price decides on the others.
// The warp calls the members unless they say otherwise.

#pragma once

#include "cut.cuh"

#if ON_TILES

// What a broken limit adds to the price of a position.
struct Surcharge {
  i32 jump;
  Rate rate;

  // `breach` is the violation of one unit of excess, in 65,536ths.
  HOT static Surcharge of(const Tile& tile, const Penalty& penalty, f64 breach) {
    constexpr i32 MOST = DEAREST_SURCHARGE / 2;
    f64 rate = clamp<f64>(penalty.weight * breach / (1ll << tile.shift), 1, MOST << 16);
    return {least(tile.narrow_penalty(penalty, overrun(1, 1)), MOST), Rate::of((i32)rate, MOST)};
  }

  HOT Pack on(Pack excess) const {
    return rate.times(excess) + (excess > 0 ? spread(jump) : spread(0));
  }
};

struct TileSteps {
  const Problem& p;
  Plan& plan;
  const Penalty& penalty;
  Tile tile;
  Surcharge overloading, delaying;

  HOT bool cut(i32 centre, Random& random) {
    if (!cut_tile(p, plan, penalty, tile, centre, random)) return false;
    overloading = Surcharge::of(tile, penalty, p.load_breach);
#if TIMED
    delaying = Surcharge::of(tile, penalty, p.time_breach);
#endif
    return true;
  }

  // One lane calls this, once a route's room and its arcs from `first` to `last` have changed.
  HOT void reprice(i32 route, i32 first, i32 last) {
    Rings& now = tile.core.now;
    i32 over = -now.route_room[route], late = 0, price = 0;
#if TIMED
    retime(tile.core, first, last);
    late = now.route_late[route];
#endif
    if (over > 0 || late > 0) {
      i64 violation = overload(over * p.load_grain, p.load_shift);
#if TIMED
      violation += overrun((i64)late << p.tile_time_shift, p.time_shift);
#endif
      price = tile.narrow_penalty(penalty, violation);
    }
    now.harm += price - now.route_penalty[route];
    now.route_penalty[route] = price;
  }

  HOT void show_room(i32 route) {
    Rings& now = tile.core.now;
    Pack room = spread(narrow_room(now.route_room[route]));
    FOR_PACKS(at) now.room.set(at, now.route.pack(at) == spread(route) ? room : now.room.pack(at));
  }

  // One lane calls this. It returns the arc's change of cost.
  HOT i32 join(i32 from, i32 to) {
    Rings& now = tile.core.now;
    i32 length = tile.arc_cost(from, to), change = length - now.length[from];
    now.next[from] = to, now.prev[to] = from, now.length[from] = length;
#if TIMED
    now.way[from] = tile.rest.times.between(from, to);
#endif
    return change;
  }

  // One lane calls this. The string ends at a block, and may keep some stops in its middle.
  HOT void cut_string(i32 node, Dice dice) {
    Rings& now = tile.core.now;
    i32 customers = tile.core.customers, route = now.route[node];
    i32 length = 1 + dice.below(tile.longest_string), kept_from = 1 + dice.below(length - 1);
    i32 kept = length > 1 ? greatest(dice.below(MOST_KEPT + GAPLESS) + 1 - GAPLESS, 0) : 0;
    for (i32 back = dice.below(length + kept); back && now.prev[node] < customers; --back)
      node = now.prev[node];
    i32 first = now.prev[node], before = first, harm = 0, freed = 0;
    auto remove = [&](i32 count) {
      for (; count > 0 && node < customers; --count, node = now.next[node]) {
        harm -= now.length[node], freed += tile.core.weight[node];
        now.length[node] = 0, now.route[node] = NO_ROUTE;
#if TIMED
        now.route_late[route] -= now.late[node], now.late[node] = 0;
#endif
      }
      harm += join(before, node);
    };
    if (kept) {
      remove(kept_from);
      for (length -= kept_from; kept > 0 && node < customers; --kept)
        node = now.next[before = node];
    }
    remove(length);
    now.harm += harm, now.route_room[route] += freed;
    reprice(route, first, before);
  }

  // Cuts a string from each of the routes that pass nearest to `seed`.
  HOT void ruin(i32 seed, Random& random) {
    const Rings& now = tile.core.now;
    i32 longest = tile.longest_string;
    i32 strings =
        greatest(1 + random.below(4 * MEAN_REMOVED - 1 - longest) / (1 + longest), FEWEST_STRINGS);
    Contest nearest;
    FOR_PACKS(at) {
      nearest.enter(at, nodes_at(at) < spread(tile.core.customers)
                            ? tile.core.costs.leaving(seed, at)
                            : spread(BARRED));
    }
    for (Pick anchor = {0, seed}; anchor.exists();) {
      i32 route = tile.core.kept.route[anchor.node];
      Dice dice = {random.next()};
      sync();
      if (leader()) cut_string(anchor.node, dice);
      sync();
      show_room(route);
      if (--strings == 0) break;
      nearest.strike_where(tile.core.kept.route.of, route);
      anchor = nearest.winner();
    }
  }

  // The removed customers, in a random order or by one of the instance's rankings.
  HOT Contest queue(Dice dice) const {
    i32 ranking = p.ranking_odds[dice.below(p.ranking_odds_count)];
    Pack flips = spread(dice.below(TILE_NODES)), stride = spread(1 + 2 * dice.below(256));
    Contest turns;
    FOR_PACKS(at) {
      Pack turn =
          ranking < 0 ? (nodes_at(at) ^ flips) * stride & 511 : tile.rest.turns[ranking].pack(at);
      turns.enter(at, tile.core.now.route.pack(at) != tile.core.kept.route.pack(at)
                          ? turn
                          : spread(BARRED));
    }
    return turns;
  }

  // Prices every arc at once, but for that which leaves `blink`.
  HOT Pick cheapest_arc(i32 node, i32 blink) const {
    const TileCore& core = tile.core;
    const Rings& now = core.now;
    Pack weight = spread(core.weight[node]);
    Contest arcs;
    FOR_PACKS(at) {
      Pack price = core.costs.entering(node, at) + core.costs.leaving_for(node, now.next.pack(at));
#if RATES_DIFFER
      price = high_product(price + price, tile.rest.rate.of_each(now.route.pack(at)));
#endif
      price += spread(LONGEST_LEG) - now.length.pack(at);
      Pack surcharge = overloading.on(greatest(weight - now.room.pack(at), spread(0)));
#if TIMED
      surcharge =
          least(surcharge + delaying.on(added_lateness(tile, node, at)), spread(DEAREST_SURCHARGE));
#endif
      auto is_barred = (now.route.pack(at) < 0) | (nodes_at(at) == spread(blink));
      arcs.enter(at, is_barred ? spread(BARRED) : price + surcharge);
    }
    return arcs.winner();
  }

  // One lane calls this.
  HOT void insert(i32 node, i32 before) {
    Rings& now = tile.core.now;
    i32 route = now.route[node] = now.route[before], after = now.next[before];
    now.harm += join(before, node) + join(node, after);
    now.route_room[route] -= tile.core.weight[node];
    reprice(route, before, node);
  }

  // It gives up, with false, once the harm passes `limit`.
  HOT bool recreate(i32 limit, Random& random) {
    const Rings& now = tile.core.now;
    Contest turns = queue({random.next()});
    Dice blinks = {random.next()};
    for (Pick turn = turns.winner(); turn.exists(); turn = turns.winner()) {
      turns.strike(turn.node);
      Pick arc = cheapest_arc(turn.node, blinks.below(BLINK_ODDS));
      if (!arc.exists()) return false;
      sync();
      if (leader()) insert(turn.node, arc.node);
      sync();
      if (now.harm > limit) return false;
      show_room(now.route[turn.node]);
    }
    return true;
  }

  // One lane calls this. It gives a node's arc in the plan the end and the route that it has now.
  HOT void rewire(i32 node) {
    const Rings& now = tile.core.now;
    i32 exit = tile.rest.exit[node], slot = tile.rest.slot[now.route[node]];
    Node& own = plan.edit_node(exit);
    Trip &old = plan.edit_route(own.slot).trip, &trip = plan.edit_route(slot).trip;
    old.add(own.onward, -1);
    if (own.slot != slot) old.count_stop(p, exit, -1), trip.count_stop(p, exit, 1);
    own.slot = slot;
    plan.join(exit, tile.rest.entry[now.next[node]]);
    trip.add(own.onward = plan.way_on(p, trip, exit));
  }

  // Makes the plan as the tile now is, in one step of its journal. False if that changes nothing.
  HOT bool write_back() {
    const Rings &now = tile.core.now, &kept = tile.core.kept;
    Contest changes;
    FOR_PACKS(at) {
      auto is_same =
          (now.next.pack(at) == kept.next.pack(at)) & (now.route.pack(at) == kept.route.pack(at));
      changes.enter(at, is_same ? spread(BARRED) : spread(0));
    }
    Pick change = changes.winner();
    if (!change.exists()) return false;
    plan.begin_step();
    for (; change.exists(); change = changes.winner()) {
      if (leader()) rewire(change.node);
      changes.strike(change.node);
    }
    sync();
    FOR_LANES(entry, plan.saved->routes) plan.settle(p, plan.saved_routes[entry].index);
    sync();
    return true;
  }

  // The tile follows the plan, whose penalties are exact.
  HOT void keep() {
    Rings& now = tile.core.now;
    FOR_LANES(entry, plan.saved->routes) {
      i32 slot = plan.saved_routes[entry].index;
      now.route_penalty[tile.route_of(p, slot)] =
          tile.narrow_penalty(penalty, plan.routes[slot].violation);
    }
    if (leader()) now.harm = 0;
    sync();
    copy_whole(tile.core.kept, now);
    sync();
  }

  // True if the step stands, and then the plan's journal holds it. `focus` is as in an Aim.
  HOT bool step(Random random, i32 focus, i64 temperature, Standing& standing) {
    TileCore& core = tile.core;
    Dice dice = {random.next()};
    if (!focus) focus = core.customers == p.customers ? core.customers : TILE_FOCUS;
    i32 seed = dice.below(least(focus, core.customers));
    i64 threshold = times(times(temperature, p.exponential[dice.below(ODDS_TABLE)]),
                          p.local_heat[tile.rest.entry[seed]]);
    ruin(seed, random);
    bool stands =
        recreate(least<i64>(threshold >> tile.shift, DEAREST_PENALTY) + ROUNDING_SLACK, random) &&
        write_back();
    if (stands && !(stands = judge_step(p, plan, penalty, threshold, standing)))
      plan.toggle_step(p);
    sync();
    if (stands) {
      keep();
    } else {
      copy_whole(core.now, core.kept);
      sync();
    }
    return stands;
  }
};

#endif
