// Crossover that inherits whole groups of routes. Where two parents serve the same customers with
// the same set of slots, that group can come from either one. Chances are out of 2^32.

#include "../core/rows.cuh"
#include "../core/tally.cuh"
#include "../plan/keys.cuh"

// Each visit's slot in both parents. Visits that one key chooses go together, with their anchor.
struct Homes {
  i32* slots;
  i32* anchors;  // per customer who holds such a key

#if HAS_CHOICES
  HOT i32& anchor(const Problem& p, i32 visit) const {
    return anchors[p.chooser[customer_of(p, visit)]];
  }

  // The lowest slot of those visits in either parent, or else the last of all.
  HOT void find_anchors(const Problem& p) const {
    sync();
    FOR_LANES(customer, p.customers) anchors[customer] = p.slots - 1;
    sync();
    FOR_LANES(end, 2 * p.visits) {
      if (slots[end] != UNROUTED) atomic_min(&anchor(p, end / 2), slots[end]);
    }
  }
#else
  HOT i32 anchor(const Problem& p, i32 visit) const { return slots[2 * customer_of(p, visit)]; }
  HOT void find_anchors(const Problem&) const {}
#endif
};

// Gives every group its lowest slot as label.
HOT void label_groups(const Problem& p, const Homes& homes, i32* labels) {
  homes.find_anchors(p);
  FOR_LANES(slot, p.slots) labels[slot] = slot;
  for (bool merging = true; merging;) {
    sync();
    merging = false;
    FOR_LANES(end, 2 * p.visits) {
      i32 a = homes.slots[end], b = homes.anchor(p, end / 2);
      if (a == UNROUTED || labels[a] == labels[b]) continue;
      i32 lowest = least(labels[labels[a]], labels[labels[b]]);
      atomic_min(labels + a, lowest);
      atomic_min(labels + b, lowest);
      merging = true;
    }
    merging = warp_any(merging);
  }
  sync();
}

// The slot whose group a key belongs to.
HOT i32 slot_of_gene(const Problem& p, const Homes& homes, i32 gene) {
  if (gene >= p.depot_keys) return (gene - p.depot_keys) % p.slots;
  return homes.anchor(p, gene % p.visits);
}

// Child `row` is the parent `order[row]` with groups from a mate: one of the first `choices` of
// its tribe in `ranking` or, with no choices, the mate in the same row. Its chance to take a group
// is `cheaper`, or `dearer` where the mate's costs more. It counts as a gain if it beats both.
KERNEL graft(i32 row, const Problem& p, Scratch scratch, const u32* parents, const i32* order,
             const u32* mates, const i32* ranking, u32* children, i64* tally, i32 choices,
             i32 tribes, i64 cheaper, i64 dearer, i64 weight, u64 seed) {
  Random random = Random{seed}.fork(row);
  const u32* parent = parents + (i64)order[row] * p.dimension;
  i64 chosen = choices ? ranking[random.below(choices) * tribes + row % tribes] : row;
  const u32* mate = mates + chosen * p.dimension;
  u32* child = children + (i64)row * p.dimension;
  bool differs = false;
  FOR_LANES(gene, p.dimension) differs |= parent[gene] != mate[gene];
  if (!warp_any(differs) || cheaper + dearer == 0) return copy_row(child, parent, p.dimension);

  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  Homes homes = {plan.workspace, (i32*)plan.sorting.entries};
  i32* labels = plan.workspace + 2 * p.visits;
  Score* changes = (Score*)plan.saved_routes;  // no step is taken, so the journal is free
  for (i32 side = 0; side < 2; ++side) {
    decode(p, plan, side == 0 ? parent : mate);
    FOR_LANES(visit, p.visits) homes.slots[2 * visit + side] = plan.nodes[visit].slot;
    FOR_LANES(slot, p.slots) {
      Score score = plan.routes[slot].score();
      changes[slot] = side == 0 ? score : score - changes[slot];
    }
  }
  label_groups(p, homes, labels);
  FOR_LANES(slot, p.slots) {
    if (labels[slot] == slot) continue;
    atomic_add(&changes[labels[slot]].cost, changes[slot].cost);
    atomic_add(&changes[labels[slot]].violation, changes[slot].violation);
  }
  sync();

  Penalty penalty = Penalty::of(weight);
  i32* takes = labels + p.slots;
  Score taken = {}, left = {};
  FOR_LANES(group, p.slots) {
    if (labels[group] != group) continue;
    takes[group] = random.at(group) < (penalty.energy(changes[group]) <= 0 ? cheaper : dearer);
    if (takes[group])
      taken = taken + changes[group];
    else
      left = left + changes[group];
  }
  sync();
  FOR_LANES(gene, p.dimension) {
    child[gene] = takes[labels[slot_of_gene(p, homes, gene)]] ? mate[gene] : parent[gene];
  }
  i64 over_parent = penalty.energy({warp_sum(taken.cost), warp_sum(taken.violation), 0});
  i64 under_mate = penalty.energy({warp_sum(left.cost), warp_sum(left.violation), 0});
  if (leader()) count_tries(tally, GRAFTS, 1, over_parent < 0 && under_mate > 0);
}
