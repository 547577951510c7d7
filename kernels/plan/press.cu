// Moves each plan's pressures on by a generation.

#include "keys.cuh"

// While a plan is infeasible, a price fades the faster the higher it stands: it keeps a long memory
// of the slots that are hard to fill, and yet cost still guides the search.
// The rates apply to a slot's whole price: `weight` and its pressure.
KERNEL press(i32 row, const Problem& p, Scratch scratch, const u32* keys, i64* pressures,
             i64 weight) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  decode(p, plan, keys + (i64)row * p.dimension);
  bool is_feasible = route_total(p, plan).violation == 0;
  FOR_LANES(slot, p.slots) {
    i64& pressure = pressures[(i64)row * p.slots + slot];
    i64 price = weight + pressure;
    if (plan.routes[slot].violation > 0) price += 1 + price / RISE;
    i64 fading =
        is_feasible ? QUICK_FADING : greatest<i64>(SLOW_FADING * weight / price, QUICKEST_FADING);
    pressure = clamp<i64>(price - price / fading - weight, 0, MOST_PRESSURE);
  }
}
