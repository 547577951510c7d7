// What a memory instruction costs, from the addresses that its lanes touched.

#pragma once

#include "cache.h"
#include "operations.h"

class MemoryCost {
 public:
  explicit MemoryCost(Row& row)
      : caches_(row.caches), counts_(row.counts), l1_(caches_.l1_bytes), l2_(caches_.l2_bytes) {}

  Cost of(const Warp& warp, const Instruction& i) {
    switch (warp.touches[0].region->space) {
      case Space::PARAMETER:  // ptxas passes these in registers.
        return {1, 0, 0};
      case Space::CONSTANT:
        return i.space == Space::GENERIC ? in_passes(i, 1, caches_.l1_latency) : constant(warp, i);
      case Space::LOCAL:
        return in_passes(i, 1, caches_.l1_latency);
      case Space::SHARED:
        return shared(warp, i);
      default:
        return global(warp, i);
    }
  }

 private:
  // The different pieces of `bytes` that were touched.
  struct Pieces {
    u64 numbers[LANES];
    Region* regions[LANES];
    int count = 0;

    Pieces(const Warp& warp, u64 bytes) {
      for (int n = 0; n < warp.touch_count; ++n) {
        auto [region, offset] = warp.touches[n];
        const u64 number = (region->card_address + offset) / bytes;
        if (count && numbers[count - 1] == number) continue;
        if (std::find(numbers, numbers + count, number) != numbers + count) continue;
        numbers[count] = number, regions[count++] = region;
      }
    }
  };

  Cost in_passes(const Instruction& i, s32 passes, s32 latency) {
    counts_.l1_passes += passes;
    return {i.cost.issue, latency + (passes - 1) * caches_.replay, 0};
  }

  // A kernel's parameter becomes an operand of the instruction that uses it.
  Cost constant(const Warp& warp, const Instruction& i) {
    const s32 addresses = Pieces(warp, 1).count;
    if (i.space == Space::PARAMETER && addresses == 1) return {};
    return {i.cost.issue * addresses, caches_.constant_latency + (addresses - 1) * caches_.replay,
            0};
  }

  // A bank serves one word in each pass, and an atomic one lane.
  Cost shared(const Warp& warp, const Instruction& i) {
    s32 in_bank[LANES] = {};
    if (i.operation->kind == Kind::ATOMIC) {
      for (int n = 0; n < warp.touch_count; ++n) ++in_bank[warp.touches[n].offset / 4 % LANES];
    } else {
      const Pieces words(warp, 4);
      for (int n = 0; n < words.count; ++n) ++in_bank[words.numbers[n] % LANES];
    }
    return in_passes(i, std::ranges::max(in_bank), caches_.shared_latency);
  }

  // Stores go through L1 without filling it, and atomics are done in L2.
  Cost global(const Warp& warp, const Instruction& i) {
    const Kind kind = i.operation->kind;
    const Pieces sectors(warp, SECTOR_BYTES);
    s32 latency = caches_.l1_latency;
    for (int n = 0; n < sectors.count; ++n) {
      const u64 sector = sectors.numbers[n];
      if (kind == Kind::ATOMIC) l1_.drop(sector);
      if (kind == Kind::LOAD && !i.uncached && l1_.fetch(sector)) continue;
      latency = std::max(latency, beyond_l1(sector, *sectors.regions[n]));
    }
    if (kind == Kind::ATOMIC) return in_passes(i, warp.touch_count, latency);
    return in_passes(i, Pieces(warp, SECTOR_BYTES * SECTORS_PER_LINE).count, latency);
  }

  s32 beyond_l1(u64 sector, Region& region) {
    counts_.l2_bytes += SECTOR_BYTES;
    if (l2_.fetch(sector)) return caches_.l2_latency;
    ++region.new_sectors;
    if (scatter(sector / SECTORS_PER_LINE) >= region.dram_share) return caches_.l2_latency;
    counts_.dram_bytes += SECTOR_BYTES;
    return caches_.dram_latency;
  }

  const Caches& caches_;
  Counts& counts_;
  Cache l1_, l2_;
};
