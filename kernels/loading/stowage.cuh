// Whether a trip's items can be packed. The warp calls the members, and runs an attempt to a lane.

#pragma once

#include "../route/routes.cuh"
#include "staircase.cuh"

// In the order in which a route gets them. The first two depend on the set of items alone.
enum PackingTest {
  AIMED,       // ever more skyline attempts, for as long as they come close, and a search
  BY_AREA,     // a fixed number of those, and then the corner rules
  AS_VISITED,  // the corner rules, with the items in the order of the visits
};

struct Stowage {
  i32* item_count;
  i32* visit_order;  // item numbers, which rise as area falls
  i32* area_order;
  Staircase* staircase;
  Packing packing;  // this lane's own

  HOT void carve(const Problem& p, Arena& arena) {
    item_count = arena.take<i32>(1);
    visit_order = arena.take<i32>(p.most_items);
    area_order = arena.take<i32>(p.most_items);
    staircase = arena.take<Staircase>(1);
    i32 boxes = p.most_items, points = 4 * p.most_items + 2;
    packing.boxes = arena.take<Box>(LANES * boxes) + lane() * boxes;
    packing.waiting = arena.take<Waiting>(LANES * boxes) + lane() * boxes;
    packing.points = arena.take<Point>(LANES * points) + lane() * points;
  }

  HOT void append_items(const Problem& p, i32 visit) {
    i32 customer = customer_of(p, visit);
    for (i32 at = p.item_start[customer]; at < p.item_start[customer + 1]; ++at, ++*item_count)
      if (*item_count < p.most_items) visit_order[*item_count] = p.item_number[at];
  }

  // Lists the items of the trip from `first` on and of `extra`, in both orders. False if there are
  // too many.
  COLD bool list_items(const Problem& p, const Routes& plan, i32 slot, i32 first, i32 extra) {
    i32 type = plan.routes[slot].trip.type;
    sync();
    if (leader()) {
      *item_count = 0;
      for (i32 visit = first; visit < p.visits; visit = plan.next_in_trip(p, type, visit))
        append_items(p, visit);
      if (extra != UNROUTED) append_items(p, extra);
    }
    sync();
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

  HOT const i32* order_of(i32 test) const { return test == AS_VISITED ? visit_order : area_order; }

  // Attempts from `skylines` on are the corner rules. Returns the lane that holds the first packing
  // found, or NO_INDEX, and adds up the area that this lane's skylines left out.
  HOT i32 attempt_all(i32 first, i32 end, i32 skylines, i64& left_out) {
    for (; first < end; first += LANES) {
      i32 attempt = first + lane();
      bool packed = false;
      if (attempt < least(skylines, end)) {
        i64 left = packing.try_skyline(attempt);
        left_out += left, packed = left == 0;
      } else if (attempt < end) {
        packed = packing.fill_corners(attempt - skylines);
      }
      i32 winner = warp_min(packed ? lane() : NO_INDEX);
      if (winner != NO_INDEX) return winner;
    }
    return NO_INDEX;
  }

  // Packs the listed items. Returns the lane that holds the packing, or NO_INDEX. A preset that
  // allows no skylines gets the corner rules alone.
  COLD i32 pack(const Problem& p, i32 test) {
    const i32* order = order_of(test);
    for (i32 box = 0; box < packing.count; ++box)
      packing.boxes[box] = {0, 0, p.item_width[order[box]], p.item_length[order[box]]};
    bool is_aimed = test == AIMED && p.skylines > 0;
    i32 skylines = is_aimed ? NO_INDEX : test == AS_VISITED ? 0 : p.skylines;
    i32 first = 0, end = is_aimed ? FIRST_STAGE : skylines + CORNER_RULES;
    for (i32 stage = 0;; ++stage, first = end, end *= STAGE_GROWTH) {
      i64 left_out = 0;
      i32 winner = attempt_all(first, end, skylines, left_out);
      if (winner != NO_INDEX || !is_aimed) return winner;
      if (stage + 2 >= packing.count) break;  // Few items have few orders.
      i64 near_miss = (packing.floor.area() >> 8) * p.near_misses[stage];
      if (warp_sum(left_out) / (end - first) >= near_miss) break;
    }
    return warp_any(leader() && staircase->search(packing)) ? 0 : NO_INDEX;
  }

  // Whether the items of a trip and `extra` pass a test. `hash` stands for the set of them, and
  // keys a verdict that all rows share.
  DEVICE bool set_packs(const Problem& p, const Routes& plan, i32 slot, i32 first, i32 extra,
                        u64 hash, i32 test) {
    if (hash == 0) return true;
    u64 key = scramble(hash + p.floor_hash[plan.routes[slot].trip.type] + test) | 1;
    u64* entry = p.packing_verdicts + (key >> p.verdict_shift);
    u64 known = broadcast(load_shared(entry), 0);
    if ((known | 1) == key) return known & 1;
    bool packs = list_items(p, plan, slot, first, extra) && pack(p, test) != NO_INDEX;
    if (leader()) store_shared(entry, key - !packs);
    return packs;
  }

  DEVICE bool trip_packs(const Problem& p, const Routes& plan, i32 slot, i32 first, u64 hash) {
    ROLLED for (i32 test = AIMED; test < AS_VISITED; ++test) {
      if (set_packs(p, plan, slot, first, UNROUTED, hash, test)) return true;
    }
    return list_items(p, plan, slot, first, UNROUTED) && pack(p, AS_VISITED) != NO_INDEX;
  }

  // Writes the corner of each item of a trip that packs, at its day and item number.
  DEVICE void write_corners(const Problem& p, const Routes& plan, i32 slot, i32 first,
                            i32* corners) {
    if (!list_items(p, plan, slot, first, UNROUTED)) return;
    i32 test = AIMED, winner;
    while ((winner = pack(p, test)) == NO_INDEX && test < AS_VISITED) ++test;
    if (winner != lane()) return;
    for (i32 box = 0; box < packing.count; ++box) {
      i64 at = 2 * ((i64)p.slot_day[slot] * p.items + order_of(test)[box]);
      corners[at] = packing.boxes[box].x;
      corners[at + 1] = packing.boxes[box].y;
    }
  }
};
