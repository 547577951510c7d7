// Where the items of a finished plan lie.

#include "../features/loading.cuh"
#include "keys.cuh"

// One warp: where each item of a plan lies. Corners stay as they were where no packing is found.
KERNEL place_items(i32 row, const Problem& p, Scratch scratch, const u32* keys, i32* corners) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  decode(p, plan, keys);
  for (i32 slot = 0; slot < p.slots; ++slot)
    for (i32 first = plan.first_visit(p, slot), next = first; first < p.visits; first = next)
      if (Loading::weigh_trip(p, plan, slot, next).misfit)
        plan.stowage.write_corners(p, plan, slot, first, corners);
}
