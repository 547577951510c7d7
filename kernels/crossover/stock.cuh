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

// One lane calls this.
HOT void load_node(Plan& plan, i32 node, const Link& link) {
  plan.nodes[node] = {link.prev, link.next, link.slot};
#if HAS_OPTIONS
  plan.nodes[node].option = link.option;
#endif
}

// One lane calls this, once the route's nodes are loaded.
HOT void load_vehicle(const Problem& p, Plan& plan, i32 slot, const Link& end) {
  plan.routes[slot] = {depart(p.slot_type[slot], end.home, end.option)};
  plan.claims[slot] = 0;
  plan.retrace(p, slot);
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
    FOR_LANES(nth, count) room.hold(plan.sentinel(p, slots[nth]));
    sync();
    FOR_LANES(nth, count) {
      i32 end = plan.sentinel(p, slots[nth]);
      for (i32 visit = stock[end].next; visit != end; visit = stock[visit].next) room.hold(visit);
    }
    i32 entries = room.place_pages();
    FOR_LANES(entry, entries) plan.nodes.entries[entry].slot = UNROUTED;
    sync();
#endif
    FOR_LANES(nth, count) {
      i32 end = plan.sentinel(p, slots[nth]), node = end;
      do {
        Link link = stock[node];
        load_node(plan, node, link);
        node = link.next;
      } while (node != end);
      load_vehicle(p, plan, slots[nth], stock[end]);
    }
    sync();
  }

  HOT void load_all(const Problem& p, const Link* stock) {
    FOR_LANES(node, p.visits + p.slots) load_node(plan, node, stock[node]);
    begin(p);
    count = p.slots;
    FOR_LANES(slot, p.slots) {
      slots[slot] = slot;
      load_vehicle(p, plan, slot, stock[plan.sentinel(p, slot)]);
    }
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
