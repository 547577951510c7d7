// Keys read as a string: the routes in a row, with a separator between two vehicles. Separators are
// the symbols below `separators`, and visits follow. The warp calls every function here.

#pragma once

#include "../core/sorting.cuh"

// Calls act(at, flagged, how many earlier positions are flagged) for each position.
template <class Flag, class Act>
DEVICE void count_along(i32 length, Flag flag, Act act) {
  i32 passed = 0;
  for (i32 first = 0; first < length; first += LANES) {
    i32 at = first + lane(), flagged = at < length && flag(at);
    i32 earlier = passed + warp_prefix_sum(flagged);
    if (at < length) act(at, flagged, earlier);
    passed = broadcast(earlier + flagged, LANES - 1);
  }
  sync();
}

struct Strings {
  i32 separators, length;
  u64* entries;
  i32 *first, *second, *spare, *marks;
  i32* starts;  // per vehicle, the position of its first visit

  // `scratch` holds 28 bytes per visit and vehicle.
  HOT static Strings carve(Scratch scratch, i32 visits, i32 vehicles) {
    i64 room = visits + vehicles;
    i32* words = (i32*)(scratch + 8 * room);
    return {vehicles - 1, visits + vehicles - 1, (u64*)scratch,    words,
            words + room, words + 2 * room,      words + 3 * room, words + 4 * room};
  }

  HOT u64 first_key(u64 vehicle) const { return ((vehicle << 32) + separators) / (separators + 1); }

  COLD void read(const u32* keys, i32* string) const {
    FOR_LANES(symbol, length) {
      u64 key = symbol < separators ? first_key(symbol + 1) : keys[symbol - separators];
      entries[symbol] = key << 32 | symbol;
    }
    sync();
    sort_network(entries, length);
    FOR_LANES(at, length) string[at] = (i32)(u32)entries[at];
    sync();
  }

  // Fills `starts`, and `marks` with the vehicle of each position.
  COLD void find_routes(const i32* string) const {
    sync();
    if (leader()) starts[0] = 0, starts[separators + 1] = length + 1;
    count_along(
        length, [&](i32 at) { return string[at] < separators; },
        [&](i32 at, bool separates, i32 vehicle) {
          marks[at] = vehicle;
          if (separates) starts[vehicle + 1] = at + 1;
        });
  }

  HOT i32 stops(i32 vehicle) const { return starts[vehicle + 1] - starts[vehicle] - 1; }

  COLD void write(const i32* string, u32* keys) const {
    find_routes(string);
    FOR_LANES(at, length) {
      if (string[at] < separators) continue;
      i32 vehicle = marks[at];
      u64 gap = (1ull << 32) / (separators + 1) / stops(vehicle);
      keys[string[at] - separators] = first_key(vehicle) + gap / 2 + gap * (at - starts[vehicle]);
    }
  }

  // The symbols that `moves` picks keep their positions in `first`, and take their order in
  // `second`.
  template <class Moves>
  DEVICE void reorder(Moves moves) const {
    count_along(
        length, [&](i32 at) { return moves(second[at]); },
        [&](i32 at, bool moved, i32 nth) {
          if (moved) spare[nth] = second[at];
        });
    count_along(
        length, [&](i32 at) { return moves(first[at]); },
        [&](i32 at, bool moved, i32 nth) {
          if (moved) first[at] = spare[nth];
        });
  }
};
