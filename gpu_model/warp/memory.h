// Loads, stores and atomics. An address is the host's, but a shared one counts from the block's
// start.

#pragma once

#include "operations.h"

inline bool holds(const Region& region, u64 address, u64 size) {
  return address >= region.start && address - region.start < region.size &&
         size <= region.size - (address - region.start);
}

inline Region* find_region(Warp& warp, u64 address, u64 size) {
  if (warp.touch_count && holds(*warp.touches[0].region, address, size))
    return warp.touches[0].region;
  Region *first = warp.row.regions, *end = first + warp.row.region_count;
  Region* after = std::ranges::upper_bound(first, end, address, {}, &Region::start);
  return after != first && holds(after[-1], address, size) ? after - 1 : nullptr;
}

// Rows run one after another here, so a clash between the warps of a block would not show itself.
inline void claim_shared(Warp& warp, u64 offset, u64 size, bool writes) {
  const u8 own = warp.row.warp_in_block + 1;
  for (u64 byte = offset; byte < offset + size; ++byte) {
    u8& writer = warp.row.shared_writers[byte];
    if (writer && writer != own) warp.fault = "two warps of a block use the same shared memory";
    if (writes) writer = own;
  }
}

// Where a lane's access goes, or null after a fault.
template <class T>
T* locate(Warp& warp, const Instruction& i, int lane, int count, bool writes) {
  u64 address = warp.source(i, 0)[lane] + i.offset, size = count * sizeof(T);
  if (i.space == Space::SHARED) address = u64(warp.row.shared) + u32(address);
  Region* region = find_region(warp, address, size);
  if (!region) {
    warp.fault = "an access is out of range";
  } else if (address & (size - 1)) {
    warp.fault = "an access is misaligned";
  } else if (writes && region->space == Space::CONSTANT) {
    warp.fault = "constant memory is written";
  } else if (i.space == Space::GLOBAL && region->space != Space::GLOBAL) {
    warp.fault = "a global access leaves global memory";
  } else if (region->space == Space::SHARED) {
    claim_shared(warp, address - region->start, size, writes);
  }
  if (warp.fault) return nullptr;
  warp.touches[warp.touch_count++] = {region, address - region->start};
  T* values = reinterpret_cast<T*>(address);
  for (int n = 0; writes && region->restored && n < count; ++n) {
    warp.overwritten.push_back({values + n, to_word(values[n]), sizeof(T)});
  }
  return values;
}

inline void restore(Warp& warp) {
  for (auto old = warp.overwritten.rbegin(); old != warp.overwritten.rend(); ++old) {
    std::memcpy(old->address, &old->value, old->size);
  }
}

template <class T>
void load(Warp& warp, const Instruction& i, Mask lanes) {
  FOR_EACH_LANE(lane, lanes) {
    const T* values = locate<T>(warp, i, lane, i.result_count, false);
    for (int n = 0; values && n < i.result_count; ++n) warp.result(i, n)[lane] = to_word(values[n]);
  }
}

template <class T>
void store(Warp& warp, const Instruction& i, Mask lanes) {
  const int count = i.source_count - 1;
  FOR_EACH_LANE(lane, lanes) {
    T* values = locate<T>(warp, i, lane, count, true);
    for (int n = 0; values && n < count; ++n) values[n] = from_word<T>(warp.source(i, n + 1)[lane]);
  }
}

// `Change` gets the old value, the first operand and the last. `red` is `atom` with no result.
template <class List, class Change>
void define_atomic(const std::string& name, Change) {
  List::each([&]<class T>() {
    Handler run = [](Warp& warp, const Instruction& i, Mask lanes) {
      const u64 *first = warp.source(i, 1), *last = warp.source(i, i.source_count - 1);
      FOR_EACH_LANE(lane, lanes) {
        T* target = locate<T>(warp, i, lane, 1, true);
        if (!target) return;
        T old = *target;
        *target = Change{}(old, from_word<T>(first[lane]), from_word<T>(last[lane]));
        if (i.result_count) warp.result(i)[lane] = to_word(old);
      }
    };
    define("atom." + name + suffix<T>(), "memory", Kind::ATOMIC, run);
    define("red." + name + suffix<T>(), "memory", Kind::ATOMIC, run);
  });
}

template <int direction>
void convert_address(Warp& warp, const Instruction& i, Mask lanes) {
  const u64 base = i.space == Space::SHARED ? u64(warp.row.shared) : 0;
  FOR_EACH_LANE(lane, lanes) warp.result(i)[lane] = warp.source(i, 0)[lane] + direction * base;
}

inline void define_memory() {
  Storable::each([]<class T>() {
    define("ld" + suffix<T>(), "memory", Kind::LOAD, load<T>);
    define("st" + suffix<T>(), "memory", Kind::STORE, store<T>);
  });
  define_atomic<Numbers>("add", [](auto old, auto a, auto) { return old + a; });
  define_atomic<LongIntegers>("min", [](auto old, auto a, auto) { return std::min(old, a); });
  define_atomic<LongIntegers>("max", [](auto old, auto a, auto) { return std::max(old, a); });
  define_atomic<Words>("and", [](auto old, auto a, auto) { return old & a; });
  define_atomic<Words>("or", [](auto old, auto a, auto) { return old | a; });
  define_atomic<Words>("xor", [](auto old, auto a, auto) { return old ^ a; });
  define_atomic<Words>("exch", [](auto, auto a, auto) { return a; });
  define_atomic<Words>("cas", [](auto old, auto a, auto b) { return old == a ? b : old; });
  define("cvta.u64", "free", Kind::PLAIN, convert_address<1>);
  define("cvta.to.u64", "free", Kind::PLAIN, convert_address<-1>);
  // Every write is visible at once, so a fence only takes time.
  for (const char* name : {"membar", "fence", "fence.sc"}) {
    define(name, "fence", Kind::PLAIN, [](Warp&, const Instruction&, Mask) {});
  }
}
