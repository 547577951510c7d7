// Where the items of a finished plan lie.

#include "../features/loading.cuh"
#include "keys.cuh"

// One warp: where each item of a plan lies. Corners stay as they were where no packing is found.
KERNEL place_items(i32 row, const Problem& p, Scratch scratch, const u32* keys, i32* corners) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  decode(p, plan, keys);
  FOR_LANES(slot, p.slots) plan.weigh(p, plan, slot);
  sync();
  for (i32 slot = 0; slot < p.slots; ++slot)
    if (plan.cargoes[slot].misfit) plan.stowage.write_corners(p, plan, slot, corners);
}
