// A warp's state: its registers, and where each group of its lanes stands.

#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <type_traits>
#include <vector>

#include "interface.h"

#define FOR_EACH_LANE(lane, lanes) \
  for (Mask rest_ = (lanes), lane; lane = std::countr_zero(rest_), rest_; rest_ &= rest_ - 1)

// Lanes that run together.
struct Path {
  Mask lanes;
  bool waiting = false;  // For other lanes, at a barrier, shuffle or vote.
  s32 depth = 0;
  std::array<s32, 12> position = {};  // The calls that led here, and then the instruction.

  s32& at() { return position[depth]; }
};

// The addresses of the latest memory instruction.
struct Touch {
  Region* region;
  u64 offset;
};

struct Overwritten {
  void* address;
  u64 value, size;
};

template <class T>
T from_word(u64 word) {
  if constexpr (std::is_same_v<T, bool>) return word & 1;
  if constexpr (std::is_same_v<T, f32>) return std::bit_cast<f32>(u32(word));
  if constexpr (std::is_same_v<T, f64>) return std::bit_cast<f64>(word);
  return T(word);
}

// Signed numbers are extended, since loads and conversions may fill a wider register.
template <class T>
u64 to_word(T value) {
  if constexpr (std::is_same_v<T, f32>) return std::bit_cast<u32>(value);
  if constexpr (std::is_same_v<T, f64>) return std::bit_cast<u64>(value);
  return u64(value);
}

struct Warp {
  Row& row;
  Path path = {~0u};         // The one that runs.
  std::vector<Path> others;  // Parked.
  Mask alive = ~0u;
  const char* fault = nullptr;
  Touch touches[LANES];
  int touch_count = 0;
  std::vector<Overwritten> overwritten;

  u64* source(const Instruction& i, int n) { return row.registers[i.sources[n]]; }
  u64* result(const Instruction& i, int n = 0) { return row.registers[i.results[n]]; }

  // Runs the path that is earliest in the program, so that those ahead are caught up with and
  // joined. False if none can run.
  bool choose_path() {
    if (others.empty()) return path.lanes && !path.waiting;
    if (path.lanes) others.push_back(path);
    path = *std::ranges::min_element(others, [](const Path& a, const Path& b) {
      return a.waiting != b.waiting ? b.waiting : a.position < b.position;
    });
    std::erase_if(others, [&](const Path& other) {
      if (other.position != path.position) return false;
      path.lanes |= other.lanes;
      return true;
    });
    return !path.waiting;
  }

  bool has_caught_up() {
    return std::ranges::any_of(others, [&](const Path& other) {
      return other.position[path.depth] == path.at() && other.position == path.position;
    });
  }
};
