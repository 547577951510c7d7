// From keys to routes and back. A visit's key falls in the part of the range that belongs to one
// vehicle, and orders the visits there. Further keys choose team, reload, pattern, depot and
// destination.

#pragma once

#include "../core/sorting.cuh"
#include "plan.cuh"

constexpr i32 VISIT_BITS = 26;
constexpr i32 CROWDED_BUCKET = 128;
constexpr i32 RELOAD_ODDS = 4;  // of a random key, as in options.py

// Sorts as day, key, visit. A visit that is left out is on the day after the last.
HOT u64 sort_entry(const Problem& p, const u32* keys, i32 visit) {
  u32 mask = keyed_day(p, keys, lead_of(p, visit));
  if (mask == 0) return (u64)p.days << (32 + VISIT_BITS) | visit;
  u64 day = HAS_DAYS ? lowest_bit(mask) : 0;
  return (day << 32 | order_key(p, keys, visit)) << VISIT_BITS | visit;
}

HOT i32 entry_visit(u64 entry) { return entry & ((1 << VISIT_BITS) - 1); }

// Which part an entry falls in, where each day has `per_day` of them.
HOT i32 entry_part(u64 entry, i32 per_day) {
  i32 day = HAS_PATTERNS ? entry >> (32 + VISIT_BITS) : 0;
  return day * per_day + part_of((u32)(entry >> VISIT_BITS), per_day);
}

// A bucket sort, which is linear for keys that are spread out. Returns the sorted entries.
HOT const u64* sort_visits(const Problem& p, const SortSpace& space, const u32* keys) {
  i32 buckets = space.buckets(p);
  i32* ends = space.bucket_ends;
  FOR_LANES(bucket, buckets) ends[bucket] = 0;
  FOR_LANES(spare, SortSpace::FEW) space.entries[p.visits + spare] = ~0ull;
  sync();
  FOR_LANES(visit, p.visits) {
    atomic_add(ends + entry_part(sort_entry(p, keys, visit), p.buckets_per_day), 1);
  }
  sync();
  i32 passed = 0, fullest = 0;
  for (i32 first = 0; first < buckets; first += LANES) {
    i32 bucket = first + lane(), size = bucket < buckets ? ends[bucket] : 0;
    i32 start = passed + warp_prefix_sum(size);
    if (bucket < buckets) ends[bucket] = start;
    passed = broadcast(start + size, LANES - 1);
    fullest = greatest(fullest, size);
  }
  sync();
  FOR_LANES(visit, p.visits) {
    u64 entry = sort_entry(p, keys, visit);
    space.entries[atomic_add(ends + entry_part(entry, p.buckets_per_day), 1)] = entry;
  }
  sync();
  if (warp_max(fullest) > CROWDED_BUCKET) {
    sort_network(space.entries, p.visits);
    return space.entries;
  }
  FOR_LANES(at, p.visits) {
    u64 entry = space.entries[at];
    i32 bucket = entry_part(entry, p.buckets_per_day);
    i32 start = bucket == 0 ? 0 : ends[bucket - 1], rank = start;
    // Entries past the bucket are greater, so a fixed few can be compared with no branch.
    const u64* others = space.entries + start;
    rank += (others[0] < entry) + (others[1] < entry) + (others[2] < entry);
    for (i32 nth = SortSpace::FEW; start + nth < ends[bucket]; ++nth) rank += others[nth] < entry;
    space.sorted[rank] = entry;
  }
  sync();
  return space.sorted;
}

HOT Trip decode_vehicle(const Problem& p, const u32* keys, i32 slot) {
  i32 type = p.slot_type[slot], home = p.type_home[type];
  if (home < 0) home = p.customers + part_of(keys[p.depot_keys + slot], p.depots);
  return depart(type, home, p.exits > 1 ? part_of(keys[p.exit_keys + slot], p.exits) : 0);
}

HOT i32 decode_option(const Problem& p, const u32* keys, i32 visit) {
  Stop stop = {visit, 0};
#if HAS_TEAMS
  stop.option = part_of(keys[p.team_keys + visit], p.options[visit]);
#endif
#if HAS_RELOADS
  i32 part = part_of(keys[p.reload_keys + visit], RELOAD_ODDS * p.reload_choices);
  stop = stop.reloading(greatest(part + 1 - (RELOAD_ODDS - 1) * p.reload_choices, 0));
#endif
  return stop.option;
}

HOT void encode_option(const Problem& p, u32* keys, Stop stop) {
#if HAS_TEAMS
  keys[p.team_keys + stop.visit] = key_of(stop.team(), p.options[stop.visit]);
#endif
#if HAS_RELOADS
  i32 part = stop.reload() - 1 + (RELOAD_ODDS - 1) * p.reload_choices;
  keys[p.reload_keys + stop.visit] =
      stop.reload() ? key_of(part, RELOAD_ODDS * p.reload_choices) : 0;
#endif
}

// The warp calls this. It sets the vehicles and the order of the nodes, and prices nothing.
HOT void link_keys(const Problem& p, Plan& plan, const u32* keys) {
  plan.stamp = 0;
  sync();
  FOR_LANES(word, p.vacancy_words) plan.vacant[word] = 0;
  FOR_LANES(slot, p.slots) {
    i32 end = plan.sentinel(p, slot);
    plan.nodes[end] = {end, end, slot};
    plan.routes[slot] = {decode_vehicle(p, keys, slot)};
    plan.claims[slot] = 0;
  }
  const u64* sorted = sort_visits(p, plan.sorting, keys);
  FOR_LANES(at, p.visits) {
    i32 visit = entry_visit(sorted[at]), slot = entry_part(sorted[at], p.vehicles);
    Node node = {visit, visit, UNROUTED};
    if (slot < p.slots) {
      i32 end = plan.sentinel(p, slot);
      bool first = at == 0 || entry_part(sorted[at - 1], p.vehicles) != slot;
      bool last = at + 1 == p.visits || entry_part(sorted[at + 1], p.vehicles) != slot;
      node.prev = first ? end : entry_visit(sorted[at - 1]);
      node.next = last ? end : entry_visit(sorted[at + 1]);
      if (first) plan.nodes[end].next = visit;
      if (last) plan.nodes[end].prev = visit;
    }
#if HAS_OPTIONS
    node.option = decode_option(p, keys, visit);
#endif
    plan.nodes[visit] = node;
  }
  sync();
}

// The warp calls this. Any keys give a plan that serves all it must, though it may break rules.
HOT void decode(const Problem& p, Plan& plan, const u32* keys) {
  link_keys(p, plan, keys);
  FOR_LANES(slot, p.slots) plan.retrace(p, slot);
  sync();
}

// One lane calls this. Equal plans give equal keys: one that decides nothing is zero.
HOT void encode_route(const Problem& p, const Plan& plan, i32 slot, u32* keys) {
  const Trip& trip = plan.routes[slot].trip;
  bool used = trip.stops > 0;
  if (p.type_home[trip.type] < 0)
    keys[p.depot_keys + slot] = used ? key_of(trip.home - p.customers, p.depots) : 0;
  if (p.exits > 1) keys[p.exit_keys + slot] = used ? key_of(trip.exit, p.exits) : 0;
  if (!used) return;
  u64 vehicle = slot % p.vehicles;
  u64 gap = (1ull << 32) / p.vehicles / trip.stops;
  u64 key = ((vehicle << 32) + p.vehicles - 1) / p.vehicles + gap / 2;
  for (i32 visit = plan.first_visit(p, slot); visit < p.visits; visit = plan.nodes[visit].next) {
    keys[visit] = (u32)key;
    key += gap;
    encode_option(p, keys, plan.stop_at(visit));
  }
}

// The warp calls this.
HOT void encode(const Problem& p, const Plan& plan, u32* keys) {
  FOR_LANES(gene, p.dimension) keys[gene] = 0;
  sync();
  FOR_LANES(slot, p.slots) encode_route(p, plan, slot, keys);
#if HAS_PATTERNS
  FOR_LANES(customer, p.customers) encode_pattern(p, keys, customer, pattern_of(p, plan, customer));
#endif
  sync();
}
