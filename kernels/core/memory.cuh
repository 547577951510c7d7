// A warp's scratch memory. In a PAGED program a plan holds only some routes of a large instance,
// and its arrays take memory only for the pages of nodes that those routes touch.

#pragma once

#include "score.cuh"

#ifndef PAGED
#define PAGED 0
#endif

// Hands out parts of the scratch memory, in the 32-byte sectors that a GPU's caches move.
struct Arena {
  u8* base;
  i64 used;

  template <class T>
  HOT T* take(i64 count) {
    T* part = (T*)(base + used);
    used += (count * (i64)sizeof(T) + 31) & ~31ll;
    return part;
  }
};

#if PAGED

constexpr i32 PAGE = 16;  // nodes; near customers have near numbers, and so share a page

// An array over nodes, or over slots by way of their sentinels.
template <class T>
struct PlanArray {
  T* entries;
  const i32* page_starts;
  i32 first_node;

  HOT T& operator[](i32 index) const {
    u32 node = first_node + index;
    return entries[page_starts[node / PAGE] + node % PAGE];
  }
};

// Room for `nodes` nodes in `slots` slots. Pages that are not held share the first entries.
struct Room {
  i32 nodes, slots;
  i32* page_starts;

  HOT static i32 all_pages(const Problem& p) { return (p.visits + p.slots) / PAGE + 1; }

  HOT static Room carve(const Problem& p, Arena& arena, i32 nodes, i32 slots) {
    return {nodes, slots, arena.take<i32>(all_pages(p))};
  }

  template <class T>
  HOT PlanArray<T> per_node(const Problem& p, Arena& arena) const {
    return {arena.take<T>(PAGE * (1 + least(nodes, all_pages(p)))), page_starts, 0};
  }

  template <class T>
  HOT PlanArray<T> per_slot(const Problem& p, Arena& arena) const {
    return {arena.take<T>(PAGE * (1 + slots)), page_starts, p.visits};
  }

  // The warp calls this.
  HOT void clear(const Problem& p) const {
    FOR_LANES(page, all_pages(p)) page_starts[page] = 0;
    sync();
  }

  HOT void hold(i32 node) const { atomic_or((u32*)page_starts + node / PAGE, 1); }

  // The warp calls this once every node is held. It returns the number of entries in use. The last
  // pages come first, so that an array over slots needs entries only for those.
  HOT i32 place_pages(const Problem& p) const {
    sync();
    i32 placed = 0;
    for (i32 last = all_pages(p) - 1; last >= 0; last -= LANES) {
      i32 page = last - lane(), is_held = page >= 0 && page_starts[page];
      i32 nth = placed + warp_prefix_sum(is_held) + is_held;
      if (is_held) page_starts[page] = PAGE * nth;
      placed = broadcast(nth, LANES - 1);
    }
    sync();
    return PAGE * (1 + placed);
  }
};

#else

template <class T>
using PlanArray = T*;

// Room for the whole plan.
struct Room {
  i32 nodes, slots;

  HOT static Room carve(const Problem& p, Arena&, i32, i32) {
    return {p.visits + p.slots, p.slots};
  }

  template <class T>
  HOT T* per_node(const Problem&, Arena& arena) const {
    return arena.take<T>(nodes);
  }

  template <class T>
  HOT T* per_slot(const Problem&, Arena& arena) const {
    return arena.take<T>(slots);
  }
};

#endif
