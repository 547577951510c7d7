// Crossover that inherits whole groups of routes. Where two parents serve the same customers with
// the same set of slots, that group can come from either one, and the child takes the cheaper.

#include "keys.cuh"

// Gives every group its lowest slot as label. `homes` holds each visit's slot in both parents.
HOT void label_groups(const Problem& p, const i32* homes, i32* labels) {
  FOR_LANES(slot, p.slots) labels[slot] = slot;
  for (bool merging = true; merging;) {
    sync();
    merging = false;
    FOR_LANES(end, 2 * p.visits) {
      // A customer's visits go together, since its pattern is one key.
      i32 a = homes[end], b = homes[2 * customer_of(p, end / 2)];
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
HOT i32 slot_of_gene(const Problem& p, const i32* homes, i32 gene) {
  if (gene >= p.depot_keys) return (gene - p.depot_keys) % p.slots;
  return homes[2 * customer_of(p, gene % p.visits)];
}

// Children are the elites, then for each other row its graft onto a random elite.
KERNEL graft(i32 row, const Problem& p, Scratch scratch, const u32* keys, const i32* ranking,
             u32* children, i32 elites, i64 weight, u64 seed) {
  i32 stock_rank = row < elites ? row : Random{seed}.fork(row).below(elites);
  const u32* stock = keys + (i64)ranking[stock_rank] * p.dimension;
  const u32* scion = keys + (i64)ranking[row] * p.dimension;
  u32* child = children + (i64)row * p.dimension;
  if (row < elites) {
    FOR_LANES(gene, p.dimension) child[gene] = stock[gene];
    return;
  }

  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  i32 *homes = plan.workspace, *labels = homes + 2 * p.visits;
  Score* changes = (Score*)plan.saved_routes;  // no step is taken, so the journal is free
  for (i32 parent = 0; parent < 2; ++parent) {
    decode(p, plan, parent == 0 ? stock : scion);
    FOR_LANES(visit, p.visits) homes[2 * visit + parent] = plan.nodes[visit].slot;
    FOR_LANES(slot, p.slots) {
      Score score = plan.routes[slot].score();
      changes[slot] = parent == 0 ? score : score - changes[slot];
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
  FOR_LANES(gene, p.dimension) {
    bool gains = penalty.energy(changes[labels[slot_of_gene(p, homes, gene)]]) < 0;
    child[gene] = gains ? scion[gene] : stock[gene];
  }
}
