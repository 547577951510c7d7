// What Python hands over and gets back. library.py declares the same structs.

#pragma once

#include <cstdint>

using u8 = uint8_t;
using u16 = uint16_t;
using u32 = uint32_t;
using u64 = uint64_t;
using s8 = int8_t;
using s16 = int16_t;
using s32 = int32_t;
using s64 = int64_t;
using f32 = float;
using f64 = double;

constexpr int LANES = 32;
using Mask = u32;             // A bit for each lane.
using Register = u64[LANES];  // Readers take the low bits that their type has.

enum class Space : s32 { GENERIC, GLOBAL, SHARED, LOCAL, CONSTANT, PARAMETER };

struct Cost {
  s32 issue, latency, float64;
};

struct Operation;

struct Instruction {
  const Operation* operation;
  s64 offset;  // From an address, or the target of a branch.
  s32 guard;   // A register, or -1.
  s32 guard_value;
  Space space;
  s32 flushes;   // Subnormal float32 numbers count as zero.
  s32 uncached;  // The load passes L1 by.
  s32 result_count, source_count;
  s32 results[4], sources[5];
  Cost cost;
};

// Memory that a kernel may touch. PARAMETER holds the arguments of calls, and CONSTANT a kernel's.
struct Region {
  u64 start, size;
  u64 card_address;  // Caches see this, so that the host's allocator has no say in a result.
  Space space;
  s32 restored;     // Writes are undone when the row ends.
  f64 dram_share;   // Of the lines that the warp has not used lately.
  s64 new_sectors;  // Counts the fetches of such lines.
};

struct Caches {
  s64 l1_bytes, l2_bytes;  // This warp's share.
  s32 l1_latency, l2_latency, dram_latency, shared_latency, constant_latency, replay;
};

struct Counts {
  s64 cycles, instructions, issue, float64, l1_passes, l2_bytes, dram_bytes;
};

struct Row {
  const Instruction* code;
  Register* registers;
  Region* regions;  // In order of address.
  u8* shared;
  u8* shared_writers;  // For each byte, 1 + the warp of the block that wrote it, or 0.
  s64* profile;        // Cycles are added for each instruction. Null turns timing off.
  s32 entry, register_count, region_count, warp_in_block;
  Caches caches;
  Counts counts;
  s32 failed_at;
};
