// Moves each plan's pressures on by a generation.

#include "keys.cuh"

// As divisors. A long memory is what finds the slots that are hard to fill.
constexpr i32 RISE = 10, SLOW_FADING = 2000, QUICK_FADING = 50;
constexpr i64 MOST_PRESSURE = 1ll << 36;  // rules out overflow

// The rates apply to a slot's whole price: `weight` and its pressure.
KERNEL press(i32 row, const Problem& p, Scratch scratch, const u32* keys, i64* pressures,
             i64 weight) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  decode(p, plan, keys + (i64)row * p.dimension);
  i32 fading = route_total(p, plan).violation > 0 ? SLOW_FADING : QUICK_FADING;
  FOR_LANES(slot, p.slots) {
    i64& pressure = pressures[(i64)row * p.slots + slot];
    i64 price = weight + pressure;
    if (plan.routes[slot].violation > 0) price += 1 + price / RISE;
    pressure = clamp<i64>(price - price / fading - weight, 0, MOST_PRESSURE);
  }
}
