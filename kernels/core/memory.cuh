// A warp's scratch memory. In a PAGED program a plan holds only some routes of a large instance,
// and its arrays take memory only for the pages of nodes that those routes touch.

#pragma once

#include "score.cuh"

#ifndef PAGED
#define PAGED 0
#endif

// Hands out parts of the scratch memory.
struct Arena {
  u8* base;
  i64 used;

  template <class T>
  HOT T* take(i64 count) {
    T* part = (T*)(base + used);
    used += (count * (i64)sizeof(T) + 15) & ~15ll;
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
  i32* held_pages;  // their number, and then the pages

  HOT static i32 all_pages(const Problem& p) { return (p.visits + p.slots) / PAGE + 1; }

  HOT static Room carve(const Problem& p, Arena& arena, i32 nodes, i32 slots) {
    i32* page_starts = arena.take<i32>(all_pages(p));
    return {nodes, slots, page_starts, arena.take<i32>(1 + nodes)};
  }

  template <class T>
  HOT PlanArray<T> per_node(const Problem& p, Arena& arena) const {
    return {arena.take<T>(PAGE * (1 + least(nodes, all_pages(p)))), page_starts, 0};
  }

  // The pages of sentinels must be the first that are held.
  template <class T>
  HOT PlanArray<T> per_slot(const Problem& p, Arena& arena) const {
    return {arena.take<T>(PAGE * (1 + slots)), page_starts, p.visits};
  }

  // The warp calls this.
  HOT void clear(const Problem& p) const {
    FOR_LANES(page, all_pages(p)) page_starts[page] = 0;
    if (leader()) held_pages[0] = 0;
    sync();
  }

  HOT void hold(i32 node) const {
    if (atomic_or((u32*)page_starts + node / PAGE, 1) == 0)
      held_pages[1 + atomic_add(held_pages, 1)] = node / PAGE;
  }

  // The warp calls this once every node is held. Returns the number of entries in use.
  HOT i32 place_pages() const {
    sync();
    FOR_LANES(nth, held_pages[0]) page_starts[held_pages[1 + nth]] = PAGE * (1 + nth);
    sync();
    return PAGE * (1 + held_pages[0]);
  }
};

#else

template <class T>
using PlanArray = T*;

// Room for the whole plan.
struct Room {
  i32 nodes, slots;

  HOT static Room whole(const Problem& p) { return {p.visits + p.slots, p.slots}; }
  HOT static Room carve(const Problem& p, Arena&, i32, i32) { return whole(p); }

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
