// A brood is many children of one stock plan. Each improves its own copy, and their changes are
// merged back into the stock. Child `row` belongs to stock `row % stocks`.

#include "keys.cuh"
#include "rewire.cuh"

constexpr i32 NOBODY = -1;

// Copies the stock, and marks the slots that the child may change: one of `parts` sectors.
KERNEL spawn(i32 row, const Problem& p, const u32* stock_keys, u32* children, i32* territories,
             i32 stocks, i32 parts, u64 seed) {
  const u32* stock = stock_keys + (i64)(row % stocks) * p.dimension;
  FOR_LANES(gene, p.dimension) children[(i64)row * p.dimension + gene] = stock[gene];
  if (parts == 1) return;

  // A route lies in the sector of its farthest customer. Empty slots are dealt out in turn.
  i32* territory = territories + (i64)row * p.slots;
  FOR_LANES(slot, p.slots) territory[slot] = NO_INDEX;
  sync();
  FOR_LANES(visit, p.visits) {
    atomic_min(territory + part_of(stock[visit], p.vehicles), p.remoteness_rank[visit]);
  }
  sync();
  i32 turn = Random{seed}.fork(row % stocks).below(p.visits);
  FOR_LANES(slot, p.slots) {
    i32 farthest = territory[slot], sector = (p.slot_bit[slot] + turn) % parts;
    if (farthest != NO_INDEX)
      sector = (i64)((p.bearing[farthest] + turn) % p.visits) * parts / p.visits;
    territory[slot] = sector == row / stocks % parts;
  }
}

// What a child has changed, as a patch: for each node, the visit that it has put after that node.
// A visit stays if it keeps its vehicle, its team, its order among those that stay, and a
// neighbour.
KERNEL compare(i32 row, const Problem& p, Scratch scratch, const u32* stock_keys,
               const u32* children, i32* patches, i32 stocks) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  const u32* stock = stock_keys + (i64)(row % stocks) * p.dimension;
  i32* patch = patches + (i64)row * (p.visits + p.slots);
  i32* old_rank = plan.workspace;
  FOR_LANES(node, p.visits + p.slots) patch[node] = NOBODY;
  const u64* sorted = sort_visits(p, plan.sorting, stock);
  FOR_LANES(at, p.visits) old_rank[entry_visit(sorted[at])] = at;
  link_keys(p, plan, children + (i64)row * p.dimension);

  FOR_LANES(slot, p.slots) {
    const Trip& trip = plan.routes[slot].trip;
    Trip old = decode_vehicle(p, stock, slot);
    i32 last_rank = -1;
    for (i32 visit = plan.first_visit(p, slot); visit < p.visits; visit = plan.nodes[visit].next) {
      const Node& node = plan.nodes[visit];
      i32 rank = old_rank[visit];
      bool stays =
          part_of(stock[visit], p.vehicles) == slot && old.home == trip.home &&
          old.exit == trip.exit && rank > last_rank &&
          plan.stop_at(visit).option == decode_option(p, stock, visit) &&
          ((node.prev < p.visits && old_rank[node.prev] == rank - 1) ||
           (node.next < p.visits && old_rank[node.next] == rank + 1) || node.prev == node.next);
      if (stays)
        last_rank = rank;
      else
        patch[node.prev] = visit;
    }
  }
}

// Takes out the visits that a patch moves, and puts each back after its node, wherever that now is.
HOT void apply_patch(const Problem& p, Plan& plan, const i32* patch, const u32* child) {
  i32* leaders = plan.workspace;
  i32 count = 0;
  for (i32 first = 0; first < p.visits + p.slots; first += LANES) {
    i32 node = first + lane();
    i32 leads = node < p.visits + p.slots && patch[node] != NOBODY;
    i32 at = count + warp_prefix_sum(leads);
    if (leads) leaders[at] = node;
    count = broadcast(at + leads, LANES - 1);
  }
  sync();
  if (leader()) {
    for (i32 at = 0; at < count; ++at) plan.unlink(p, patch[leaders[at]]);
    for (i32 at = 0; at < count; ++at) {
      i32 node = leaders[at], slot = plan.nodes[node].slot;
      if (slot == UNROUTED) continue;
      if (node >= p.visits) change_vehicle(p, plan, slot, decode_vehicle(p, child, slot));
      for (; patch[node] != NOBODY && plan.nodes[patch[node]].slot == UNROUTED; node = patch[node])
        plan.link(p, {patch[node], decode_option(p, child, patch[node])}, node);
    }
  }
  sync();
  FOR_LANES(entry, plan.saved->routes) plan.settle(p, plan.saved_routes[entry].index);
  sync();
}

// Tries a brood's patches on its stock, the best child's first. One stays if, beside those before
// it, the harm that it did not do alone is within an annealing threshold.
KERNEL merge(i32 row, const Problem& p, Scratch scratch, u32* stock_keys, i64* stock_scores,
             const u32* children, const i64* child_scores, const i32* patches, const i32* ranking,
             i32 stocks, i32 population, i64 temperature, i64 weight, u64 seed) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  Penalty penalty = Penalty::of(weight);
  decode(p, plan, stock_keys + (i64)row * p.dimension);
  Score route_sum = route_total(p, plan);
  Random random = Random{seed}.fork(row);
  Score start = route_sum + survey(p, plan), score = start;
  for (i32 rank = 0; rank < population; ++rank) {
    i64 child = ranking[rank];
    if (child % stocks != row) continue;
    i64 alone = penalty.energy(load_score(child_scores, child) - start);
    if (alone == 0) continue;
    plan.begin_step();
    apply_patch(p, plan, patches + child * (p.visits + p.slots), children + child * p.dimension);
    Score trial_route_sum = route_sum + plan.step_change();
    Score trial = trial_route_sum + survey(p, plan);
    if (penalty.energy(trial - score) <=
        greatest<i64>(alone, 0) + draw_threshold(p, random, temperature))
      route_sum = trial_route_sum, score = trial;
    else
      plan.toggle_step(p);
  }
  sync();
  encode(p, plan, stock_keys + (i64)row * p.dimension);
  if (leader()) store_score(stock_scores, row, score);
}
