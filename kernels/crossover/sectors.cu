// A few children with many steps each divide a stock's routes among them, and so never clash.
// Child `row` belongs to stock `row % stocks`.

#include "../plan/keys.cuh"

// Copies the stock, and marks the slots that the child may change: one of `parts` sectors.
KERNEL divide(i32 row, const Problem& p, const u32* stock_keys, u32* children, i32* territories,
              i32 stocks, i32 parts, u64 seed) {
  const u32* stock = stock_keys + (i64)(row % stocks) * p.dimension;
  FOR_LANES(gene, p.dimension) children[(i64)row * p.dimension + gene] = stock[gene];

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

// Each key of the stock comes from the child whose sector it was in.
KERNEL reunite(i32 row, const Problem& p, u32* stock_keys, const u32* children,
               const i32* territories, i32 stocks, i32 parts) {
  u32* stock = stock_keys + (i64)row * p.dimension;
  FOR_LANES(gene, p.dimension) {
    i32 slot = (gene - p.depot_keys) % p.slots;
    for (i64 child = row; child < (i64)stocks * parts; child += stocks) {
      const u32* keys = children + child * p.dimension;
      if (gene < p.depot_keys) slot = part_of(keys[gene % p.visits], p.vehicles);
      if (territories[child * p.slots + slot]) stock[gene] = keys[gene];
    }
  }
}
