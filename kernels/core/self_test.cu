// Uses everything in warp.cuh and every kind of argument, so that a device can be held against
// NumPy in a moment. The results do not depend on the number of lanes.

#include "warp.cuh"

// Folds a row of `t.width` values into eight numbers.
KERNEL try_reductions(i32 row, const SelfTest& t, const i64* values, i64* results) {
  const i64* own = values + i64(row) * t.width;
  i64 lowest = own[0], highest = own[0], sum = 0;
  i32 small_lowest = i32(own[0] >> 20), small_highest = small_lowest, bits = 0;
  u64 mixed = 0;
  bool any_multiple = false;
  FOR_LANES(i, t.width) {
    i32 small = i32(own[i] >> 20);
    if (own[i] < lowest) lowest = own[i];
    if (own[i] > highest) highest = own[i];
    if (small < small_lowest) small_lowest = small;
    if (small > small_highest) small_highest = small;
    sum += own[i] * t.weights[i];
    bits += count_bits(u32(own[i])) + lowest_bit(u32(own[i]));
    u64 product = mul_high(u64(own[i]), t.multiplier);
    if (product > mixed) mixed = product;
    any_multiple |= own[i] % t.width == 0;
  }
  const i64 folded[] = {warp_min(lowest),       warp_max(highest),       warp_sum(sum),
                        warp_min(small_lowest), warp_max(small_highest), warp_sum(bits),
                        i64(warp_max(mixed)),   warp_any(any_multiple)};
  FOR_LANES(i, 8) results[row * 8 + i] = folded[i];
}

// Keeps a row's values above `limit`, last first, and pads with zeros.
KERNEL try_compaction(i32 row, const SelfTest& t, Scratch scratch, const i64* values, i64 limit,
                      i64* kept) {
  i64* packed = reinterpret_cast<i64*>(scratch);
  const i64 start = i64(row) * t.width;
  i32 count = 0;
  for (i32 first = 0; first < t.width; first += LANES) {
    i32 i = first + lane();
    i32 keep = i < t.width && values[start + i] > limit;
    i32 place = count + warp_prefix_sum(keep);
    if (keep) packed[place] = values[start + i];
    count = broadcast(place + keep, LANES - 1);
  }
  sync();
  FOR_LANES(i, t.width) kept[start + i] = i < count ? packed[count - 1 - i] : 0;
}

// Tallies a row with each atomic, and passes the total through the record's writable array.
KERNEL try_atomics(i32 row, const SelfTest& t, const i64* values, u32 mask, i32* counts, u32* flags,
                   i64* totals) {
  FOR_LANES(i, t.width) {
    i64 value = values[i64(row) * t.width + i];
    atomic_add(&counts[2 * row], i32(value & 255));
    atomic_min(&counts[2 * row + 1], i32(value >> 20));
    atomic_or(&flags[2 * row], 1u << (value & 31));
    atomic_and(&flags[2 * row + 1], u32(value) | mask);
    atomic_add(&totals[row], value);
  }
  sync();
  if (leader()) {
    store_shared(&t.words[row], u64(totals[row]));
    totals[row] = i64(load_shared(&t.words[row]) ^ mask);
  }
}

// A fused multiply-add or an approximate root would change the last bits here.
KERNEL try_arithmetic(i32 row, const SelfTest& t, const i64* values, f64 divisor, f64* results) {
  FOR_LANES(i, t.width) {
    i64 place = i64(row) * t.width + i;
    f64 x = f64(values[place]) / divisor, y = f64(t.weights[i]) * t.scale;
    results[place] = square_root(x * x + y * y) + round_down(x) * t.scale - round_up(y);
  }
}
