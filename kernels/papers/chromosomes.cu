// Crossovers and mutations of strings, a child to a row. Team keys lie from `visits` to
// `teams_end`, and the keys of the other choices follow.

#include "../core/random.cuh"
#include "strings.cuh"

enum StringOperator { CROSS_SEPARATORS, CROSS_POINTS, REVERSE_PART, SWAP_SYMBOLS };

// One child in the making. It starts as the string of parent `a`, in `s.first`.
struct Offspring {
  Strings s;
  Random random;
  const u32 *a, *b;
  u32* child;
  i32 visits, teams_end, dimension;

  DEVICE void mix_choices(i32 from) const {
    Random coins = random.fork(0);
    for (i32 gene = from + lane(); gene < dimension; gene += LANES)
      child[gene] = coins.at(gene) & 1 ? b[gene] : a[gene];
  }

  // Copies the choices, and half the time draws one of those from `first_free` on again.
  DEVICE void inherit_choices(i32 first_free) const {
    Random draws = random.fork(0);
    i32 redrawn = first_free + draws.below(2 * (dimension - first_free));
    for (i32 gene = visits + lane(); gene < dimension; gene += LANES)
      child[gene] = gene == redrawn ? draws.at(0) : a[gene];
  }

  // Separators stand as in one parent, and visits in the other's order. Teams come from each in
  // turn.
  DEVICE void cross_separators() {
    s.reorder([&](i32 symbol) { return symbol >= s.separators; });
    if (teams_end > visits) {
      FOR_LANES(nth, visits) {
        i32 gene = visits + s.spare[nth] - s.separators;
        child[gene] = nth % 2 ? b[gene] : a[gene];
      }
    }
    mix_choices(teams_end);
  }

  // One parent is cut at two or three points, and every second piece takes the other's order.
  DEVICE void cross_points() {
    i32 cuts[3];
    for (i32& cut : cuts) cut = random.below(s.length);
    if (random.one_in(2)) cuts[2] = s.length;
    FOR_LANES(at, s.length)
      s.marks[s.first[at]] = (at >= cuts[0]) ^ (at >= cuts[1]) ^ (at >= cuts[2]);
    sync();
    s.reorder([&](i32 symbol) { return s.marks[symbol] != 0; });
    mix_choices(visits);
  }

  // Reverses part of one of the routes that have two stops or more.
  DEVICE void reverse_part() {
    s.find_routes(s.first);
    Random lots = random.fork(1);
    u64 lowest = ~0ull;
    FOR_LANES(vehicle, s.separators + 1) {
      if (s.stops(vehicle) > 1) lowest = least(lowest, (u64)lots.at(vehicle) << 32 | vehicle);
    }
    lowest = warp_min(lowest);
    inherit_choices(teams_end);
    if (lowest == ~0ull) return;
    i32 vehicle = (i32)(u32)lowest, one = random.below(s.stops(vehicle));
    i32 other = random.below(s.stops(vehicle) - 1);
    other += other >= one;
    i32* part = s.first + s.starts[vehicle] + least(one, other);
    i32 last = greatest(one, other) - least(one, other);
    FOR_LANES(at, (last + 1) / 2) exchange(part[at], part[last - at]);
  }

  // Two symbols change places. If one is a separator, routes change in length.
  DEVICE void swap_symbols() {
    inherit_choices(visits);
    i32 one = random.below(s.length), other = (one + 1 + random.below(s.length - 1)) % s.length;
    if (leader()) exchange(s.first[one], s.first[other]);
  }
};

KERNEL vary_strings(i32 row, Scratch scratch, const u32* keys, const i32* ranking, u32* children,
                    i32 string_operator, i32 population, i32 visits, i32 vehicles, i32 teams_end,
                    i32 dimension, u64 seed) {
  Random random = Random{seed}.fork(row);
  Strings s = Strings::carve(scratch, visits, vehicles);
  // A tournament of two, which is a roulette wheel on ranks.
  auto select_parent = [&](i32* string) {
    i32 rank = random.below(population);
    const u32* parent = keys + (i64)ranking[least(rank, random.below(population))] * dimension;
    s.read(parent, string);
    return parent;
  };
  const u32* a = select_parent(s.first);
  const u32* b = string_operator <= CROSS_POINTS ? select_parent(s.second) : a;
  u32* child = children + (i64)row * dimension;
  Offspring offspring = {s, random, a, b, child, visits, teams_end, dimension};
  if (string_operator == CROSS_SEPARATORS) offspring.cross_separators();
  if (string_operator == CROSS_POINTS) offspring.cross_points();
  if (string_operator == REVERSE_PART) offspring.reverse_part();
  if (string_operator == SWAP_SYMBOLS) offspring.swap_symbols();
  s.write(s.first, child);
}
