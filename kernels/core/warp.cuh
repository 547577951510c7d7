// All that a kernel knows of the hardware. A row of a launch is one warp: 32 lanes on a GPU and in
// the emulator, one lane on the CPU. Every lane must reach each sync(), warp_*() and broadcast().
// Only sync() makes one lane's writes visible to the others.

#pragma once

using u8 = unsigned char;
using i32 = int;
using u32 = unsigned int;
using i64 = long long;
using u64 = unsigned long long;
using f32 = float;
using f64 = double;
using Scratch = u8*;  // The warp's own memory: aligned to 16 bytes, and not initialised.

#define KERNEL HOT void
#define FOR_LANES(i, count) ROLLED for (i32 i = lane(); i < (count); i += LANES)

#ifdef __CUDACC__

#define ROLLED _Pragma("unroll 1")  // A lane has few turns, and unrolling costs registers.
#define UNROLLED _Pragma("unroll")
#define DEVICE __device__ inline
#define HOT __device__ __forceinline__
#define COLD __device__ __noinline__
#define OFFSET_OF(type, field) ((u64)__INTADDR__(&((type*)0)->field))

constexpr i32 LANES = 32;
constexpr i32 WARPS_PER_BLOCK = 4;  // as in nvrtc.py
constexpr u32 ALL_LANES = 0xffffffffu;
struct Site {};
HOT Site here() { return {}; }

// Read afresh at each use. Otherwise the compiler keeps every address derived from it in registers.
HOT i32 lane() {
  i32 id;
  asm volatile("mov.u32 %0, %%laneid;" : "=r"(id));
  __builtin_assume(u32(id) < LANES);
  return id;
}
HOT void sync() { __syncwarp(ALL_LANES); }
HOT bool warp_any(bool flag) { return __any_sync(ALL_LANES, flag); }

template <class T>
HOT T broadcast(T value, i32 from_lane, Site = {}) {
  return T(__shfl_sync(ALL_LANES, +value, from_lane));
}

HOT i32 atomic_add(i32* target, i32 value) { return atomicAdd(target, value); }
HOT i64 atomic_add(i64* target, i64 value) { return i64(atomicAdd((u64*)target, u64(value))); }
HOT i32 atomic_min(i32* target, i32 value) { return atomicMin(target, value); }
HOT u32 atomic_or(u32* target, u32 value) { return atomicOr(target, value); }
HOT u32 atomic_and(u32* target, u32 value) { return atomicAnd(target, value); }

// For words that several rows use in one launch. The atomics above are for the lanes of one row.
HOT u64 load_shared(const u64* word) { return *(const volatile u64*)word; }
HOT void store_shared(u64* word, u64 value) { *(volatile u64*)word = value; }
HOT void add_shared(i64* word, i64 value) { atomic_add(word, value); }
HOT void max_shared(i64* word, i64 value) { atomicMax(word, value); }

// The warp's one T in shared memory, where an atomic is far quicker. A host uses `otherwise`.
template <class T>
HOT T* on_chip(T* otherwise) {
  __shared__ T of_warps[WARPS_PER_BLOCK];
  return of_warps + threadIdx.x / LANES;
}

HOT void prefetch(const void*) {}  // Other warps run while one waits for memory.

HOT u64 mul_high(u64 a, u64 b) { return __umul64hi(a, b); }
HOT i32 lowest_bit(u32 bits) { return __ffs(bits) - 1; }
HOT i32 count_bits(u32 bits) { return __popc(bits); }
HOT f32 square_root(f32 x) { return __fsqrt_rn(x); }
HOT f64 square_root(f64 x) { return __dsqrt_rn(x); }
HOT f64 round_down(f64 x) { return ::floor(x); }
HOT f64 round_up(f64 x) { return ::ceil(x); }

// From sm_80 on, one instruction does the work of the five shuffles below.
#if __CUDA_ARCH__ >= 800
HOT i32 warp_min(i32 value) { return __reduce_min_sync(ALL_LANES, value); }
HOT i32 warp_max(i32 value) { return __reduce_max_sync(ALL_LANES, value); }
HOT i32 warp_sum(i32 value) { return __reduce_add_sync(ALL_LANES, value); }
#endif

// A record is read where the launch put it, and not copied to each lane's stack.
#if __CUDA_ARCH__ >= 700
#define BY_VALUE const __grid_constant__
#else
#define BY_VALUE const
#endif

// The same record, at an address that the optimiser cannot trace. NVRTC 12.9 to 13.2 read freed
// memory, and may crash, when a by-value argument's address reaches many calls.
template <class T>
HOT const T& untraced(const T& record) {
  const T* address = &record;
  asm("" : "+l"(address));
  return *address;
}

#else  // A host compiler.

#define ROLLED
#define UNROLLED _Pragma("GCC unroll 64")
#define DEVICE inline
#define COLD __attribute__((noinline))
#define OFFSET_OF(type, field) __builtin_offsetof(type, field)

#ifdef EMULATED

#define HOT inline                                     // Forced inlining would only slow the build.
#define ATOMIC __attribute__((no_sanitize("thread")))  // Exempt from the race check.

constexpr i32 LANES = 32;

// As a default argument, this is the caller's place in the source.
HOT Site here(const char* file = __builtin_FILE(), i32 line = __builtin_LINE()) {
  return {file, line};
}

HOT i32 lane() { return emulator->lane; }
HOT void sync(Site site = here()) { emulator->meet(site, Meeting::BARRIER, 0); }

HOT bool warp_any(bool flag, Site site = here()) {
  const u64* flags = emulator->meet(site, Meeting::VOTE, flag);
  u64 any = 0;
  for (i32 i = 0; i < LANES; ++i) any |= flags[i];
  return any;
}

template <class T>
HOT T broadcast(T value, i32 from_lane, Site site = here()) {
  static_assert(sizeof(+value) <= sizeof(u64), "a shuffle moves one number");
  u64 word = 0;
  __builtin_memcpy(&word, &value, sizeof value);
  word = emulator->meet(site, Meeting::SHUFFLE, word)[from_lane & (LANES - 1)];
  __builtin_memcpy(&value, &word, sizeof value);
  return value;
}

#else

#define HOT inline __attribute__((always_inline))
#define ATOMIC HOT

constexpr i32 LANES = 1;
struct Site {};
HOT Site here() { return {}; }

HOT constexpr i32 lane() { return 0; }
HOT void sync() {}
HOT bool warp_any(bool flag) { return flag; }

template <class T>
HOT T broadcast(T value, i32, Site = {}) {
  return value;
}

#endif

// The lanes of a warp never run at the same moment on the host, so plain updates are atomic.
template <class T, class Change>
ATOMIC T update_word(T* target, Change change) {
  T old = *target;
  *target = change(old);
  return old;
}
HOT i32 atomic_add(i32* target, i32 value) {
  return update_word(target, [=](i32 old) { return old + value; });
}
HOT i64 atomic_add(i64* target, i64 value) {
  return update_word(target, [=](i64 old) { return old + value; });
}
HOT i32 atomic_min(i32* target, i32 value) {
  return update_word(target, [=](i32 old) { return value < old ? value : old; });
}
HOT u32 atomic_or(u32* target, u32 value) {
  return update_word(target, [=](u32 old) { return old | value; });
}
HOT u32 atomic_and(u32* target, u32 value) {
  return update_word(target, [=](u32 old) { return old & value; });
}
HOT u64 load_shared(const u64* word) { return __atomic_load_n(word, __ATOMIC_RELAXED); }
HOT void store_shared(u64* word, u64 value) { __atomic_store_n(word, value, __ATOMIC_RELAXED); }
ATOMIC void add_shared(i64* word, i64 value) { __atomic_fetch_add(word, value, __ATOMIC_RELAXED); }
ATOMIC void max_shared(i64* word, i64 value) {
  i64 old = __atomic_load_n(word, __ATOMIC_RELAXED);
  while (old < value &&
         !__atomic_compare_exchange_n(word, &old, value, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED));
}

template <class T>
HOT T* on_chip(T* otherwise) {
  return otherwise;
}

HOT void prefetch(const void* address) { __builtin_prefetch(address); }

HOT u64 mul_high(u64 a, u64 b) { return u64((unsigned __int128)a * b >> 64); }
HOT i32 lowest_bit(u32 bits) { return __builtin_ffs(i32(bits)) - 1; }
HOT i32 count_bits(u32 bits) { return __builtin_popcount(bits); }
HOT f32 square_root(f32 x) { return __builtin_sqrtf(x); }
HOT f64 square_root(f64 x) { return __builtin_sqrt(x); }
HOT f64 round_down(f64 x) { return __builtin_floor(x); }
HOT f64 round_up(f64 x) { return __builtin_ceil(x); }

#endif

// The rest is the same code everywhere, so the emulator tests what a GPU runs.

HOT bool leader() { return lane() == 0; }

template <class T>
HOT T warp_min(T value, Site site = here()) {
  for (i32 gap = LANES / 2; gap > 0; gap /= 2) {
    T other = broadcast(value, lane() ^ gap, site);
    if (other < value) value = other;
  }
  return value;
}

template <class T>
HOT T warp_max(T value, Site site = here()) {
  for (i32 gap = LANES / 2; gap > 0; gap /= 2) {
    T other = broadcast(value, lane() ^ gap, site);
    if (other > value) value = other;
  }
  return value;
}

template <class T>
HOT T warp_sum(T value, Site site = here()) {
  for (i32 gap = LANES / 2; gap > 0; gap /= 2) value += broadcast(value, lane() ^ gap, site);
  return value;
}

// The sum over the lanes before this one.
HOT i32 warp_prefix_sum(i32 value, Site site = here()) {
  i32 sum = value;
  for (i32 gap = 1; gap < LANES; gap *= 2) {
    i32 before = broadcast(sum, (lane() - gap) & (LANES - 1), site);
    if (lane() >= gap) sum += before;
  }
  return sum - value;
}
