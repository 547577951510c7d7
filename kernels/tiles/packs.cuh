// Arithmetic on one narrow number for each node of a tile. A Pack is as many of them as one
// instruction takes: sixteen with AVX2, and otherwise one for each lane. No value may pass 16 bits,
// so that both give the same results.

#pragma once

#include "../core/score.cuh"

#if ON_TILES

using i16 = short;

constexpr i32 BARRED = 0x7fff;  // more than any other value

// The least of a value over the nodes, and the first node that has it.
struct Pick {
  i32 value, node;

  HOT bool exists() const { return value < BARRED; }
};

#if defined(__AVX2__) && !defined(EMULATED)

constexpr i32 PACK = 16;
typedef i16 Pack __attribute__((vector_size(32), aligned(16)));  // Clang aligns only a typedef.
using HalfPack = i16 __attribute__((vector_size(16)));
using Bytes = char __attribute__((vector_size(32)));
using Words = i64 __attribute__((vector_size(32)));

HOT Pack spread(i32 value) { return Pack{} + (i16)value; }
HOT Pack pack_at(const i16* row, i32 at) { return *(const Pack*)(row + at); }
HOT void set_pack(i16* row, i32 at, Pack values) { *(Pack*)(row + at) = values; }
HOT Pack nodes_at(i32 at) {
  return Pack{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15} + (i16)at;
}
HOT Pack high_product(Pack a, Pack b) { return __builtin_ia32_pmulhw256(a, b); }

#if defined(__AVX512BW__) && defined(__AVX512VL__) && !defined(__clang__)
template <i32 ENTRIES>
HOT Pack look_up(const i16* row, Pack nodes) {
  if constexpr (ENTRIES == 32)
    return __builtin_shuffle(pack_at(row, 0), pack_at(row, 16), nodes);
  else
    return nodes < 32 ? look_up<32>(row, nodes) : look_up<32>(row + 32, nodes);
}
#else
// A shuffle reaches only eight entries, so the higher bits of a node choose among eight shuffles.
template <i32 ENTRIES>
HOT Bytes shuffle_among(const i16* row, Pack bytes) {
  if constexpr (ENTRIES == 8) {
    const i64* half = (const i64*)row;
    return __builtin_ia32_pshufb256((Bytes)Words{half[0], half[1], half[0], half[1]}, (Bytes)bytes);
  } else {
    return __builtin_ia32_pblendvb256(shuffle_among<ENTRIES / 2>(row, bytes),
                                      shuffle_among<ENTRIES / 2>(row + ENTRIES / 2, bytes),
                                      (Bytes)((Words)bytes * (128 / ENTRIES)));
  }
}

template <i32 ENTRIES>
HOT Pack look_up(const i16* row, Pack nodes) {
  return (Pack)shuffle_among<ENTRIES>(row, nodes * 0x0202 + 0x0100);
}
#endif

// Finds the least of values that are not negative.
struct Contest {
  Pack packs[TILE_NODES / PACK];

  HOT void enter(i32 at, Pack values) { packs[at / PACK] = values; }

  HOT void strike(i32 node) {
    UNROLLED for (i32 at = 0; at < TILE_NODES; at += PACK) {
      packs[at / PACK] |= (nodes_at(at) == spread(node)) & BARRED;
    }
  }

  HOT void strike_where(const i16* row, i32 value) {
    UNROLLED for (i32 at = 0; at < TILE_NODES; at += PACK) {
      packs[at / PACK] |= (pack_at(row, at) == spread(value)) & BARRED;
    }
  }

  HOT Pick winner() const {
    Pack lowest = least(least(packs[0], packs[1]), least(packs[2], packs[3]));
    const HalfPack* halves = (const HalfPack*)&lowest;
    i32 value = __builtin_ia32_phminposuw128(least(halves[0], halves[1]))[0];
    u64 hits = 0;
    UNROLLED for (i32 nth = 0; nth < 4; nth += 2) {
      Words narrowed = (Words)__builtin_ia32_packsswb256(packs[nth] == spread(value),
                                                         packs[nth + 1] == spread(value));
      Words in_order = {narrowed[0], narrowed[2], narrowed[1], narrowed[3]};
      hits |= (u64)(u32)__builtin_ia32_pmovmskb256((Bytes)in_order) << PACK * nth;
    }
    return {value, __builtin_ctzll(hits)};
  }
};

#else

constexpr i32 PACK = 1;
using Pack = i32;

HOT Pack spread(i32 value) { return value; }
HOT Pack pack_at(const i16* row, i32 at) { return row[at]; }
HOT void set_pack(i16* row, i32 at, Pack value) { row[at] = value; }
HOT Pack nodes_at(i32 at) { return at; }
HOT Pack high_product(Pack a, Pack b) { return a * b >> 16; }

template <i32 ENTRIES>
HOT Pack look_up(const i16* row, Pack node) {
  return row[node];
}

struct Contest {
  i32 entries[TILE_NODES / LANES];
  i32 count = 0;

  HOT void enter(i32 at, Pack value) { entries[count++] = value * TILE_NODES + at; }

  HOT void strike(i32 node) {
    UNROLLED for (i32& entry : entries) {
      if ((entry & (TILE_NODES - 1)) == node) entry = BARRED * TILE_NODES + node;
    }
  }

  HOT void strike_where(const i16* row, i32 value) {
    UNROLLED for (i32& entry : entries) {
      if (row[entry & (TILE_NODES - 1)] == value) entry |= BARRED * TILE_NODES;
    }
  }

  // The warp calls this.
  HOT Pick winner() const {
    i32 lowest = NO_INDEX;
    UNROLLED for (i32 entry : entries) lowest = least(lowest, entry);
    u32 entry = warp_min(lowest);
    return {(i32)(entry / TILE_NODES), (i32)(entry % TILE_NODES)};
  }
};

#endif

#define FOR_PACKS(at)                                                            \
  UNROLLED for (i32 turn_ = 0, at = lane(); turn_ < TILE_NODES / (PACK * LANES); \
                ++turn_, at += PACK * LANES)

// A number for each node.
struct alignas(16) Row {
  i16 of[TILE_NODES];

  HOT i16& operator[](i32 node) { return of[node]; }
  HOT i32 operator[](i32 node) const { return of[node]; }
  HOT Pack pack(i32 at) const { return pack_at(of, at); }
  HOT void set(i32 at, Pack values) { set_pack(of, at, values); }
};

// A number for each route. It gives any of them for a node that is on none.
struct alignas(16) ByRoute {
  i16 of[TILE_ROUTES];

  HOT Pack of_each(Pack routes) const {
    return look_up<TILE_ROUTES>(of, routes & (TILE_ROUTES - 1));
  }
};

// A number for each leg between two nodes. Vectors read a transposed copy, and lanes a column,
// whose entries the padding puts in different banks of shared memory.
struct alignas(16) LegTable {
  i16 from[TILE_NODES][TILE_NODES + (PACK > 1 ? 0 : 2)];
  i16 into[PACK > 1 ? TILE_NODES : 1][TILE_NODES];

  HOT i32 between(i32 origin, i32 target) const { return from[origin][target]; }
  HOT Pack leaving(i32 origin, i32 at) const { return pack_at(from[origin], at); }
  HOT Pack leaving_for(i32 origin, Pack targets) const {
    return look_up<TILE_NODES>(from[origin], targets);
  }
  HOT Pack entering(i32 target, i32 at) const {
    return PACK > 1 ? pack_at(into[target], at) : spread(from[at][target]);
  }

  HOT void set(i32 origin, i32 target, i32 value) {
    from[origin][target] = value;
    if (PACK > 1) into[target][origin] = value;
  }
};

// Multiplies amounts that are not negative by a rate, up to a ceiling.
struct Rate {
  i32 most, shift, factor;

  // The rate is in 65,536ths, from 1 up to the ceiling.
  HOT static Rate of(i32 rate, i32 ceiling) {
    i32 shift = 0;
    while (rate >> shift > BARRED) ++shift;
    return {least((ceiling << 16) / rate, BARRED >> shift), shift, rate >> shift};
  }

  HOT Pack times(Pack amount) const {
    return high_product(least(amount, spread(most)) << shift, spread(factor));
  }
};

// The warp calls this.
template <class T>
HOT void copy_whole(T& target, const T& source) {
  struct alignas(16) Part {
    i64 low, high;
  };
  if (LANES == 1) return void(target = source);
  FOR_LANES(nth, (i32)(sizeof(T) / sizeof(Part))) {
    ((Part*)&target)[nth] = ((const Part*)&source)[nth];
  }
}

#endif
