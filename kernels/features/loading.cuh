// A route's items must lie side by side on its floor. Area is the cheap test. Packing is the dear
// one, so it is run on the cheapest insertion only, and its verdicts are shared by all rows.

#pragma once

#include "../routing/packing.cuh"
#include "../routing/term.cuh"
#include "../sorting.cuh"

struct Cargo {
  i64 area;
  u64 hash;     // of the set of items
  i32 misfit;   // 1 if no packing was found
  i32 seen;     // the route's stamp when these were worked out
  i32 refused;  // the visit last found not to fit in
};

struct Loading : Term<Loading> {
  static constexpr i32 UNTESTED = -1;

  Cargo* cargoes;
  i32* item_count;
  i32* visit_order;  // item numbers, which rise as area falls
  i32* area_order;
  Packing packing;  // this lane's own

  HOT void carve(const Problem& p, Arena& arena) {
    cargoes = arena.take<Cargo>(p.slots);
    item_count = arena.take<i32>(1);
    visit_order = arena.take<i32>(p.most_items);
    area_order = arena.take<i32>(p.most_items);
    i32 boxes = p.most_items, points = 4 * p.most_items + 2;
    packing.boxes = arena.take<Box>(LANES * boxes) + lane() * boxes;
    packing.priority = arena.take<i64>(LANES * boxes) + lane() * boxes;
    packing.points = arena.take<Point>(LANES * points) + lane() * points;
  }

  HOT static bool has_floor(const Problem& p, i32 type) { return p.floor_width[type] >= 0; }

  HOT static i64 violation(const Problem& p, i32 type, i64 area, bool misfit) {
    if (area > p.floor_area[type]) return BREACH + ((area - p.floor_area[type]) >> p.area_shift);
    return misfit ? BREACH : 0;
  }

  HOT void append_items(const Problem& p, i32 visit) {
    i32 customer = customer_of(p, visit);
    for (i32 at = p.item_start[customer]; at < p.item_start[customer + 1]; ++at, ++*item_count)
      if (*item_count < p.most_items) visit_order[*item_count] = p.item_number[at];
  }

  // Lists the items of a route and of `extra`, in both orders. False if there are too many.
  COLD bool list_items(const Problem& p, const Routes& plan, i32 slot, i32 extra) {
    sync();
    if (leader()) {
      *item_count = 0;
      for (i32 visit = plan.first_visit(p, slot); visit < p.visits; visit = plan.nodes[visit].next)
        append_items(p, visit);
      if (extra != UNROUTED) append_items(p, extra);
    }
    sync();
    i32 type = plan.routes[slot].trip.type;
    packing.floor = {0, 0, p.floor_width[type], p.floor_length[type]};
    packing.count = *item_count;
    if (packing.count > p.most_items) return false;
    FOR_LANES(item, packing.count) {
      i32 rank = 0;
      for (i32 other = 0; other < packing.count; ++other)
        rank += visit_order[other] < visit_order[item];
      area_order[rank] = visit_order[item];
    }
    sync();
    return true;
  }

  // Runs `skylines` skyline attempts and then the corner rules on `order`, an attempt to a lane.
  // Returns the lane that holds the first packing found, or NO_INDEX.
  COLD i32 pack(const Problem& p, const i32* order, i32 skylines) {
    for (i32 box = 0; box < packing.count; ++box)
      packing.boxes[box] = {0, 0, p.item_width[order[box]], p.item_length[order[box]]};
    for (i32 first = 0; first < skylines + CORNER_RULES; first += LANES) {
      i32 attempt = first + lane(), rule = attempt - skylines;
      bool packed = rule < 0 ? packing.try_skyline(attempt)
                             : rule < CORNER_RULES && packing.fill_corners(rule);
      i32 winner = warp_min(packed ? lane() : NO_INDEX);
      if (winner != NO_INDEX) return winner;
    }
    return NO_INDEX;
  }

  // Whether the items of a route and `extra` pack, in an order that the set of them decides.
  DEVICE bool set_packs(const Problem& p, const Routes& plan, i32 slot, i32 extra) {
    u64 hash = cargoes[slot].hash + (extra == UNROUTED ? 0 : p.cargo_hash[extra]);
    if (hash == 0) return true;
    u64 key = scramble(hash + p.floor_hash[plan.routes[slot].trip.type]) | 1;
    u64* entry = p.packing_verdicts + (key >> p.verdict_shift);
    u64 known = broadcast(load_shared(entry), 0);
    if ((known | 1) == key) return known & 1;
    bool packs = list_items(p, plan, slot, extra) && pack(p, area_order, p.skylines) != NO_INDEX;
    if (leader()) store_shared(entry, key - !packs);
    return packs;
  }

  DEVICE bool route_packs(const Problem& p, const Routes& plan, i32 slot) {
    return set_packs(p, plan, slot, UNROUTED) ||
           (list_items(p, plan, slot, UNROUTED) && pack(p, visit_order, 0) != NO_INDEX);
  }

  DEVICE void weigh(const Problem& p, const Routes& plan, i32 slot) {
    Cargo cargo = {0, 0, 0, plan.routes[slot].stamp, UNROUTED};
    for (i32 visit = plan.first_visit(p, slot); visit < p.visits; visit = plan.nodes[visit].next) {
      cargo.area += p.cargo_area[visit];
      cargo.hash += p.cargo_hash[visit];
    }
    i32 type = plan.routes[slot].trip.type;
    if (cargo.hash != 0 && has_floor(p, type) && cargo.area <= p.floor_area[type])
      cargo.misfit = UNTESTED;
    cargoes[slot] = cargo;
  }

  DEVICE i32 next_untested(const Problem& p, i32 from) const {
    i32 slot = from + lane();
    while (slot < p.slots && cargoes[slot].misfit != UNTESTED) slot += LANES;
    return warp_min(slot);
  }

  COLD void survey(const Problem& p, const Routes& plan, Score& score) {
    sync();
    FOR_LANES(slot, p.slots) {
      i32 stamp = plan.routes[slot].stamp;
      if (stamp == plan.stamp || stamp != cargoes[slot].seen) weigh(p, plan, slot);
      cargoes[slot].refused = UNROUTED;
    }
    sync();
    for (i32 slot = next_untested(p, 0); slot < p.slots; slot = next_untested(p, slot + 1)) {
      bool packs = route_packs(p, plan, slot);
      sync();
      if (leader()) cargoes[slot].misfit = !packs;
    }
    sync();
    i64 total = 0;
    FOR_LANES(slot, p.slots) {
      total += violation(p, plan.routes[slot].trip.type, cargoes[slot].area, cargoes[slot].misfit);
    }
    score.violation += warp_sum(total);
  }

  HOT void quote(const Problem& p, i32 slot, i32 visit, const Trip&, const Trip& after,
                 Score& change) const {
    const Cargo& cargo = cargoes[slot];
    bool misfit = cargo.misfit || cargo.refused == visit;
    change.violation += violation(p, after.type, cargo.area + p.cargo_area[visit], misfit) -
                        violation(p, after.type, cargo.area, cargo.misfit);
  }

  DEVICE bool objects(const Problem& p, const Routes& plan, i32 slot, i32 visit) {
    Cargo& cargo = cargoes[slot];
    i32 type = plan.routes[slot].trip.type;
    bool charged = cargo.misfit || cargo.refused == visit ||
                   cargo.area + p.cargo_area[visit] > p.floor_area[type];
    if (charged || !has_floor(p, type) || set_packs(p, plan, slot, visit)) return false;
    sync();
    if (leader()) cargo.refused = visit;
    sync();
    return true;
  }

  HOT void note(const Problem& p, const Routes& plan, i32 slot, i32 visit) {
    if (leader()) {
      Cargo& cargo = cargoes[slot];
      cargo.area += p.cargo_area[visit];
      cargo.hash += p.cargo_hash[visit];
      cargo.misfit |= cargo.refused == visit;
      cargo.seen = plan.stamp;
    }
    sync();
  }

  // Writes the corner of each item of a route that packs, at its day and item number.
  DEVICE void write_corners(const Problem& p, const Routes& plan, i32 slot, i32* corners) {
    i32 type = plan.routes[slot].trip.type;
    if (!has_floor(p, type) || cargoes[slot].area > p.floor_area[type]) return;
    if (!list_items(p, plan, slot, UNROUTED)) return;
    const i32* order = area_order;
    i32 winner = pack(p, order, p.skylines);
    if (winner == NO_INDEX) winner = pack(p, order = visit_order, 0);
    if (winner != lane()) return;
    for (i32 box = 0; box < packing.count; ++box) {
      i64 at = 2 * ((i64)p.slot_day[slot] * p.items + order[box]);
      corners[at] = packing.boxes[box].x;
      corners[at + 1] = packing.boxes[box].y;
    }
  }
};
