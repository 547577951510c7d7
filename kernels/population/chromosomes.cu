// Crossovers and mutations of strings, a child to a row. Team keys lie from `visits` to
// `teams_end`, and the keys of the other choices follow.

// A tournament of two, which is a roulette wheel on ranks.
HOT const u32* select_parent(const u32* keys, const i32* ranking, i32 population, i32 dimension,
                             Random& random) {
  i32 rank = random.below(population);
  return keys + (i64)ranking[least(rank, random.below(population))] * dimension;
}

DEVICE void mix_choices(const u32* a, const u32* b, u32* child, i32 from, i32 dimension,
                        Random coins) {
  for (i32 gene = from + lane(); gene < dimension; gene += LANES)
    child[gene] = coins.at(gene) & 1 ? b[gene] : a[gene];
}

// Copies the choices, and half the time draws one of those from `first_free` on again.
DEVICE void inherit_choices(const u32* parent, u32* child, i32 visits, i32 first_free,
                            i32 dimension, Random random) {
  i32 redrawn = first_free + random.below(2 * (dimension - first_free));
  for (i32 gene = visits + lane(); gene < dimension; gene += LANES)
    child[gene] = gene == redrawn ? random.at(0) : parent[gene];
}

// Separators stand as in one parent, and visits in the other's order. Teams come from each in turn.
KERNEL cross_separators(i32 row, Scratch scratch, const u32* keys, const i32* ranking,
                        u32* children, i32 population, i32 visits, i32 vehicles, i32 teams_end,
                        i32 dimension, u64 seed) {
  Random random = Random{seed}.fork(row);
  Strings s = Strings::carve(scratch, visits, vehicles);
  const u32* a = select_parent(keys, ranking, population, dimension, random);
  const u32* b = select_parent(keys, ranking, population, dimension, random);
  u32* child = children + (i64)row * dimension;
  s.read(a, s.first);
  s.read(b, s.second);
  s.reorder([&](i32 symbol) { return symbol >= s.separators; });
  s.write(s.first, child);
  if (teams_end > visits) {
    FOR_LANES(nth, visits) {
      i32 gene = visits + s.spare[nth] - s.separators;
      child[gene] = nth % 2 ? b[gene] : a[gene];
    }
  }
  mix_choices(a, b, child, teams_end, dimension, random.fork(0));
}

// One parent is cut at two or three points, and every second piece takes the other's order.
KERNEL cross_points(i32 row, Scratch scratch, const u32* keys, const i32* ranking, u32* children,
                    i32 population, i32 visits, i32 vehicles, i32 teams_end, i32 dimension,
                    u64 seed) {
  Random random = Random{seed}.fork(row);
  Strings s = Strings::carve(scratch, visits, vehicles);
  const u32* a = select_parent(keys, ranking, population, dimension, random);
  const u32* b = select_parent(keys, ranking, population, dimension, random);
  u32* child = children + (i64)row * dimension;
  s.read(a, s.first);
  s.read(b, s.second);
  i32 cuts[3];
  for (i32& cut : cuts) cut = random.below(s.length);
  if (random.one_in(2)) cuts[2] = s.length;
  FOR_LANES(at, s.length)
    s.marks[s.first[at]] = (at >= cuts[0]) ^ (at >= cuts[1]) ^ (at >= cuts[2]);
  sync();
  s.reorder([&](i32 symbol) { return s.marks[symbol] != 0; });
  s.write(s.first, child);
  mix_choices(a, b, child, visits, dimension, random.fork(0));
}

// Reverses part of one of the routes that have two stops or more.
KERNEL reverse_part(i32 row, Scratch scratch, const u32* keys, const i32* ranking, u32* children,
                    i32 population, i32 visits, i32 vehicles, i32 teams_end, i32 dimension,
                    u64 seed) {
  Random random = Random{seed}.fork(row);
  Strings s = Strings::carve(scratch, visits, vehicles);
  const u32* parent = select_parent(keys, ranking, population, dimension, random);
  u32* child = children + (i64)row * dimension;
  s.read(parent, s.first);
  s.find_routes(s.first);
  Random lots = random.fork(1);
  u64 lowest = ~0ull;
  FOR_LANES(vehicle, vehicles) {
    if (s.stops(vehicle) > 1) lowest = least(lowest, (u64)lots.at(vehicle) << 32 | vehicle);
  }
  lowest = warp_min(lowest);
  inherit_choices(parent, child, visits, teams_end, dimension, random.fork(0));
  if (lowest != ~0ull) {
    i32 vehicle = (i32)(u32)lowest, one = random.below(s.stops(vehicle));
    i32 other = random.below(s.stops(vehicle) - 1);
    other += other >= one;
    i32* part = s.first + s.starts[vehicle] + least(one, other);
    i32 last = greatest(one, other) - least(one, other);
    FOR_LANES(at, (last + 1) / 2) exchange(part[at], part[last - at]);
  }
  s.write(s.first, child);
}

// Two symbols change places. If one is a separator, routes change in length.
KERNEL swap_symbols(i32 row, Scratch scratch, const u32* keys, const i32* ranking, u32* children,
                    i32 population, i32 visits, i32 vehicles, i32 teams_end, i32 dimension,
                    u64 seed) {
  Random random = Random{seed}.fork(row);
  Strings s = Strings::carve(scratch, visits, vehicles);
  const u32* parent = select_parent(keys, ranking, population, dimension, random);
  u32* child = children + (i64)row * dimension;
  s.read(parent, s.first);
  inherit_choices(parent, child, visits, visits, dimension, random.fork(0));
  i32 one = random.below(s.length), other = (one + 1 + random.below(s.length - 1)) % s.length;
  if (leader()) exchange(s.first[one], s.first[other]);
  s.write(s.first, child);
}
