// A complete search for a packing of a few boxes, after Martello, Pisinger and Vigo: those of any
// packing can be put down one by one, each in a corner of the staircase that the earlier ones cast
// down and to the left. One lane runs it.

#pragma once

#include "packing.cuh"

struct Staircase {
  // What is free once some boxes are down: all above and to the right of the corners.
  struct Level {
    Point corners[MOST_BOXES + 1];  // x rises and y falls
    i32 count;
    u32 left;         // a bit for each box that is not down
    i32 box, corner;  // the next placement to try
  };

  Level levels[MOST_BOXES + 1];

  // Boxes of one size are side by side.
  HOT static bool repeats(const Packing& load, i32 box) {
    const Box* own = load.boxes + box;
    return box > 0 && own[-1].width == own->width && own[-1].length == own->length;
  }

  HOT static bool is_small(const Packing& load) {
    if (load.count > MOST_BOXES) return false;
    i32 orders = 1;
    for (i32 box = 0, alike = 0; box < load.count; ++box) {
      alike = repeats(load, box) ? alike + 1 : 1;
      orders = orders * (box + 1) / alike;
    }
    return orders <= MOST_ORDERS;
  }

  HOT static bool fits(const Packing& load, i32 box, Point at) {
    return at.x + load.boxes[box].width <= load.floor.width &&
           at.y + load.boxes[box].length <= load.floor.length;
  }

  // Adds a corner, unless the last one covers it or no box that is left fits there.
  HOT static void add_corner(const Packing& load, Level& level, Point at, u32& with_corner) {
    u32 fitting = 0;
    for (u32 left = level.left; left; left &= left - 1)
      fitting |= (u32)fits(load, lowest_bit(left), at) << lowest_bit(left);
    if (!fitting) return;
    if (level.count > 0 && level.corners[level.count - 1].y <= at.y) return;
    if (level.count > 0 && level.corners[level.count - 1].x == at.x) level.count -= 1;
    level.corners[level.count++] = at;
    with_corner |= fitting;
  }

  // Makes the level after `box` is put down. False if the other boxes cannot all fit then.
  HOT static bool raise(const Packing& load, const Level& from, i32 box, Level& to) {
    Point end = {load.boxes[box].right(), load.boxes[box].top()};
    u32 with_corner = 0;
    to.count = to.box = to.corner = 0, to.left = from.left & ~(1u << box);
    for (i32 nth = 0; nth < from.count; ++nth) {
      Point at = from.corners[nth];
      bool is_covered = at.x < end.x && at.y < end.y;
      add_corner(load, to, {at.x, is_covered ? end.y : at.y}, with_corner);
      bool is_last = nth + 1 == from.count || from.corners[nth + 1].x >= end.x;
      if (is_covered && is_last) add_corner(load, to, {end.x, at.y}, with_corner);
    }
    i64 spare = 0;
    for (i32 nth = 0; nth < to.count; ++nth) {
      i32 right = nth + 1 < to.count ? to.corners[nth + 1].x : load.floor.width;
      spare += (i64)(right - to.corners[nth].x) * (load.floor.length - to.corners[nth].y);
    }
    for (u32 left = to.left; left; left &= left - 1) spare -= load.boxes[lowest_bit(left)].area();
    return with_corner == to.left && spare >= 0;
  }

  // Fills in each box's x and y.
  COLD bool search(const Packing& load) {
    if (!is_small(load)) return false;
    levels[0] = {{{0, 0}}, 1, (1u << load.count) - 1, 0, 0};
    for (i32 depth = 0, placements = 0; depth < load.count;) {
      Level& level = levels[depth];
      if (level.corner == level.count) level.corner = 0, level.box += 1;
      i32 box = level.box;
      if (box == load.count) {
        if (--depth < 0) return false;
        continue;
      }
      bool is_next = level.left >> box & 1 && !(repeats(load, box) && level.left >> (box - 1) & 1);
      Point at = level.corners[level.corner++];
      if (!is_next || !fits(load, box, at)) continue;
      if (++placements > MOST_PLACEMENTS) return false;
      load.boxes[box].x = at.x, load.boxes[box].y = at.y;
      depth += raise(load, level, box, levels[depth + 1]);
    }
    return true;
  }
};
