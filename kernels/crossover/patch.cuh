// A patch is the difference between two plans, as a list of edits: "put this visit after that
// node". It names only what moved, so it can be applied to any plan that agrees there.

#pragma once

#include "../route/rewire.cuh"
#include "stock.cuh"

constexpr i32 SAME_PATTERN = -1;

// Each changed route has an edit for its sentinel, and then one for each visit that moves in it.
// Visits that are on no day come last.
struct Edit {
  i32 node, slot, after;
  i32 option, home;  // as in a Link
  i32 pattern;
  i32 old_slot;

  // The slot that the patch must win for this edit, or UNROUTED. An optional customer who is taken
  // on has no route yet, so its number stands for one, and two patches cannot both take it on.
  HOT i32 claim(const Problem& p) const {
    if (node >= p.visits) return slot;
    return old_slot == UNROUTED && is_optional(p, node) ? node % p.slots : UNROUTED;
  }
};

// The warp calls the members, apart from `admits`.
struct Patch {
  const Edit* edits;
  i32 size;

  HOT static Patch of(const i32* edits, const i32* sizes, i32 capacity, i64 row) {
    return {(const Edit*)edits + row * capacity, sizes[row]};
  }

  // Whether a visit is in its old route or its new one, and the node that it will follow in the new
  // one. Relatives often make the same move, and that must not cost a patch its other moves.
  template <class Nodes>
  HOT bool admits(const Problem& p, const Nodes& nodes, i32 nth) const {
    const Edit& edit = edits[nth];
    if (edit.node >= p.visits) return true;
    i32 slot = nodes[edit.node].slot;
    if (slot != edit.old_slot && (HAS_PATTERNS || slot != edit.slot)) return false;
    if (edit.slot == UNROUTED || edit.after == edits[nth - 1].node) return true;
    return nodes[edit.after].slot == edit.slot;
  }

  // Its routes may have grown since it was made, and must still fit into `room` nodes.
  HOT bool fits(const Problem& p, const Link* stock, i32 room) const {
    bool misfit = false;
    i32 nodes = 0;
    FOR_LANES(nth, size) {
      misfit |= !admits(p, stock, nth);
      if (edits[nth].node >= p.visits) nodes += 1 + stock[edits[nth].node].rank;
    }
    return !warp_any(misfit) && (!PAGED || warp_sum(nodes) <= room);
  }

  // Loads just the routes that it changes.
  HOT void load_routes(const Problem& p, Excerpt& excerpt, const Link* stock) const {
    excerpt.count = 0;
    for (i32 first = 0; first < size; first += LANES) {
      i32 nth = first + lane(), is_route = nth < size && edits[nth].node >= p.visits;
      i32 at = excerpt.count + warp_prefix_sum(is_route);
      if (is_route) excerpt.slots[at] = edits[nth].slot;
      excerpt.count = broadcast(at + is_route, LANES - 1);
      if (HAS_PATTERNS && nth < size && edits[nth].old_slot == UNROUTED)
        excerpt.plan.nodes[edits[nth].node] = node_of(unrouted_link(edits[nth].node));
    }
    excerpt.load(p, stock);
  }

  // As one step, which can be undone. The patch must fit.
  HOT void apply(const Problem& p, Plan& plan) const {
    plan.begin_step();
    if (leader()) {
      for (const Edit* edit = edits; edit < edits + size; ++edit)
        if (edit->node < p.visits && edit->old_slot != UNROUTED) plan.unlink(p, edit->node);
      for (const Edit* edit = edits; edit < edits + size; ++edit) {
        if (edit->node >= p.visits)
          change_vehicle(p, plan, edit->slot, edit->home, edit->option);
        else if (edit->slot != UNROUTED)
          plan.link(p, {edit->node, edit->option}, edit->after);
      }
    }
    sync();
    FOR_LANES(entry, plan.saved->routes) plan.settle(p, plan.saved_routes[entry].index);
    sync();
  }
};

// The new pattern of a visit's customer, or SAME_PATTERN.
HOT i32 changed_pattern(const Problem& p, const Plan& plan, const Link* stock, i32 visit) {
#if HAS_PATTERNS
  i32 customer = customer_of(p, visit);
  for (i32 nth = 0; nth < visit_count(p, customer); ++nth) {
    i32 sibling = nth_visit(p, customer, nth), old = stock[sibling].slot;
    if (routed_day(p, plan, sibling) != (old == UNROUTED ? 0 : 1u << p.slot_day[old]))
      return pattern_of(p, plan, customer);
  }
#endif
  return SAME_PATTERN;
}

// One lane calls this. It counts a route's edits, and writes them unless `edits` is null. A visit
// stays if it keeps its pattern, vehicle and option, its order among those that stay, and a
// neighbour.
DEVICE i32 edit_route_as(const Problem& p, const Plan& plan, const Link* stock, i32 slot,
                         Edit* edits) {
  if (!HAS_DAYS && plan.routes[slot].stamp == 0) return 0;
  i32 end = plan.sentinel(p, slot), count = 1, last_rank = -1;
  Link now = sentinel_link(p, plan, slot);
  bool same_vehicle = stock[end].home == now.home && stock[end].option == now.option;
  for (i32 visit = now.next; visit != end; visit = plan.nodes[visit].next) {
    const Node& node = plan.nodes[visit];
    const Link& old = stock[visit];
    i32 option = plan.stop_at(visit).option, pattern = changed_pattern(p, plan, stock, visit);
    bool joined = (node.prev != end && node.prev == old.prev) ||
                  (node.next != end && node.next == old.next) || node.prev == node.next;
    if (joined && same_vehicle && old.slot == slot && old.rank > last_rank &&
        old.option == option && pattern == SAME_PATTERN) {
      last_rank = old.rank;
      continue;
    }
    if (edits) edits[count] = {visit, slot, node.prev, option, 0, pattern, old.slot};
    count += 1;
  }
  if (count == 1 && now.rank == stock[end].rank) return 0;
  if (edits) edits[0] = {end, slot, end, now.option, now.home, SAME_PATTERN, slot};
  return count;
}

// The warp calls this. It writes the patch from the stock to its excerpt, and returns its size.
HOT i32 write_patch(const Problem& p, const Excerpt& excerpt, const Link* stock, Edit* edits) {
  const Plan& plan = excerpt.plan;
  i32 size = 0;
  for (i32 first = 0; first < excerpt.count; first += LANES) {
    i32 nth = first + lane(), slot = nth < excerpt.count ? excerpt.slots[nth] : UNROUTED;
    i32 count = slot == UNROUTED ? 0 : edit_route_as(p, plan, stock, slot, nullptr);
    i32 at = size + warp_prefix_sum(count);
    if (count) edit_route_as(p, plan, stock, slot, edits + at);
    size = broadcast(at + count, LANES - 1);
  }
  for (i32 first = 0; HAS_PATTERNS && first < p.visits; first += LANES) {
    i32 visit = first + lane(), pattern = SAME_PATTERN;
    if (visit < p.visits && plan.nodes[visit].slot == UNROUTED)
      pattern = changed_pattern(p, plan, stock, visit);
    i32 count = pattern != SAME_PATTERN, at = size + warp_prefix_sum(count);
    if (count) edits[at] = {visit, UNROUTED, visit, 0, 0, pattern, stock[visit].slot};
    size = broadcast(at + count, LANES - 1);
  }
  return size;
}
