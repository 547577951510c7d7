// A cache of 128-byte lines, each filled in four sectors, that drops the least recently used.

#pragma once

#include <algorithm>
#include <vector>

#include "interface.h"

constexpr u64 SECTOR_BYTES = 32, SECTORS_PER_LINE = 4;

// Spreads lines evenly over 0 to 1.
inline f64 scatter(u64 line) { return f64(line * 0x9e3779b97f4a7c15 >> 11) * 0x1p-53; }

class Cache {
 public:
  explicit Cache(u64 bytes)
      : sets_(std::max<u64>(1, bytes / (SECTOR_BYTES * SECTORS_PER_LINE * WAYS))),
        lines_(sets_ * WAYS) {}

  // Whether the sector was there. Afterwards it is.
  bool fetch(u64 sector) {
    auto [set, line] = find(sector);
    if (line == set + WAYS) *--line = {sector / SECTORS_PER_LINE, 0};
    std::rotate(set, line, line + 1);
    const bool hit = set->sectors & bit(sector);
    set->sectors |= bit(sector);
    return hit;
  }

  void drop(u64 sector) {
    auto [set, line] = find(sector);
    if (line != set + WAYS) line->sectors &= ~bit(sector);
  }

 private:
  static constexpr u64 WAYS = 8;
  struct Line {
    u64 number = ~u64(0);
    u32 sectors = 0;
  };

  static u32 bit(u64 sector) { return 1u << sector % SECTORS_PER_LINE; }

  std::pair<Line*, Line*> find(u64 sector) {
    const u64 number = sector / SECTORS_PER_LINE;
    Line* set = &lines_[u64(scatter(number) * sets_) * WAYS];
    return {set, std::ranges::find(set, set + WAYS, number, &Line::number)};
  }

  u64 sets_;
  std::vector<Line> lines_;
};
