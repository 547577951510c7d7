// A stock is a plan that many rows read. Beside its keys it is kept as links, from which a row can
// load any of its routes with no sorting.

#pragma once

#include "../plan/keys.cuh"

struct Link {
  i32 prev, next, slot;
  i32 rank;    // a visit's place in its route; for a sentinel, the number of stops
  i32 option;  // a visit's, as in a Stop; for a sentinel, the exit
  i32 home;    // for a sentinel
};

HOT Link* links_of(const Problem& p, const i32* links, i64 stock) {
  return (Link*)links + stock * (p.visits + p.slots);
}

// An empty slot's depot and exit decide nothing, so equal plans get equal ones.
HOT Link sentinel_link(const Problem& p, const Plan& plan, i32 slot) {
  const Node& end = plan.nodes[plan.sentinel(p, slot)];
  const Trip& trip = plan.routes[slot].trip;
  if (trip.stops > 0) return {end.prev, end.next, slot, trip.stops, trip.exit, trip.home};
  return {end.prev, end.next, slot, 0, 0, greatest(p.type_home[trip.type], p.customers)};
}

HOT Link unrouted_link(i32 visit) { return {visit, visit, UNROUTED}; }

// One lane calls this.
HOT void store_route(const Problem& p, const Plan& plan, i32 slot, Link* stock) {
  stock[plan.sentinel(p, slot)] = sentinel_link(p, plan, slot);
  i32 rank = 0;
  for (i32 visit = plan.first_visit(p, slot); visit < p.visits; visit = plan.nodes[visit].next) {
    const Node& node = plan.nodes[visit];
    stock[visit] = {node.prev, node.next, slot, rank++, plan.stop_at(visit).option};
  }
}

// The warp calls this.
HOT void store_plan(const Problem& p, const Plan& plan, Link* stock) {
  FOR_LANES(slot, p.slots) store_route(p, plan, slot, stock);
#if HAS_PATTERNS
  FOR_LANES(visit, p.visits) {
    if (plan.nodes[visit].slot == UNROUTED) stock[visit] = unrouted_link(visit);
  }
#endif
}

HOT Node node_of(const Link& link, const Sums& onward = {}) {
  Node node = {link.prev, link.next, link.slot, 0, onward};
#if HAS_OPTIONS
  node.option = link.option;
#endif
  return node;
}

HOT Trip vehicle_of(const Problem& p, const Link& end) {
  return depart(p.slot_type[end.slot], end.home, end.option);
}

HOT Sums way_between(const Problem& p, const Vehicle& vehicle, i32 node, const Link& link,
                     const Link& next) {
  if (link.next == node) return {};
  return reach(p, vehicle, {node, HAS_OPTIONS ? link.option : 0},
               {link.next, HAS_OPTIONS ? next.option : 0});
}

// One lane calls this. It sums up a route from the stock alone, which many rows share. Together
// their own plans outgrow a GPU's cache, so reading one back would wait for memory at every node.
BULKY void load_route(const Problem& p, Plan& plan, const Link* stock, i32 slot, bool with_nodes) {
  i32 node = plan.sentinel(p, slot);
  Link link = stock[node];
  Trip trip = vehicle_of(p, link);
  do {
    Link next = stock[link.next];
    Sums onward = way_between(p, trip, node, link, next);
    if (with_nodes) plan.nodes[node] = node_of(link, onward);
    trip.add(onward);
    node = link.next, link = next;
    if (node < p.visits) trip.count_stop(p, node, 1);
  } while (node < p.visits);
  plan.routes[slot] = {trip};
  plan.claims[slot] = 0;
  plan.settle_afresh(p, slot);
}

// Some of a stock's routes, as a plan. The warp calls the members.
struct Excerpt {
  Room room;
  Plan plan;
  i32* slots;
  i32 count;

  HOT static Excerpt carve(const Problem& p, Arena& arena, i32 most_nodes) {
    Room room = Room::carve(p, arena, most_nodes, p.neighbour_count + FAR_SLOTS);
    return {room, carve_plan(p, arena, room), arena.take<i32>(room.slots), 0};
  }

  // Loads the listed slots. In a PAGED program the other visits then seem unrouted, and otherwise
  // they must not be read.
  HOT void load(const Problem& p, const Link* stock) {
    begin(p);
#if PAGED
    room.clear(p);
    FOR_LANES(nth, count) {
      i32 node = plan.sentinel(p, slots[nth]);
      do room.hold(node);
      while ((node = stock[node].next) < p.visits);
    }
    i32 entries = room.place_pages(p);
    FOR_LANES(entry, entries) plan.nodes.entries[entry].slot = UNROUTED;
    sync();
#endif
    FOR_LANES(nth, count) load_route(p, plan, stock, slots[nth], true);
    sync();
  }

  // A warp writes the nodes in their order in memory, and one lane as it meets them on the routes.
  HOT void load_all(const Problem& p, const Link* stock) {
    FOR_LANES(node, p.visits + p.slots) {
      Link link = stock[node];
      if (link.slot == UNROUTED) {
        plan.nodes[node] = node_of(link);
      } else if (LANES > 1) {
        Trip vehicle = vehicle_of(p, stock[plan.sentinel(p, link.slot)]);
        plan.nodes[node] = node_of(link, way_between(p, vehicle, node, link, stock[link.next]));
      }
    }
    begin(p);
    count = p.slots;
    FOR_LANES(slot, p.slots) load_route(p, plan, stock, slots[slot] = slot, LANES == 1);
    sync();
  }

  // The routes of the customers nearest to `centre`, then a few slots from anywhere, which bring
  // empty vehicles and far room. Each is taken if it still fits.
  HOT void load_around(const Problem& p, const Link* stock, i32 centre, Random random) {
    i32 candidates = p.neighbour_count + FAR_SLOTS, spare = room.nodes;
    FOR_LANES(nth, candidates) {
      i64 near = (i64)centre * p.neighbour_count + nth;
      slots[nth] = nth < p.neighbour_count ? stock[p.neighbours[near]].slot
                                           : part_of(random.at(nth), p.slots);
    }
    sync();
    count = 0;
    for (i32 nth = 0; nth < candidates; ++nth) {
      i32 slot = slots[nth], nodes = 1 + stock[plan.sentinel(p, slot)].rank;
      bool listed = false;
      FOR_LANES(earlier, count) listed |= slots[earlier] == slot;
      if (warp_any(listed) || nodes > spare) continue;
      sync();
      if (leader()) slots[count] = slot;
      sync();
      count += 1, spare -= nodes;
    }
    load(p, stock);
  }

  HOT void begin(const Problem& p) {
    plan.stamp = 0;
    FOR_LANES(word, p.vacancy_words) plan.vacant[word] = 0;
    sync();
  }
};
