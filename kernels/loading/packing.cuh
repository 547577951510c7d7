// Heuristics that lay unrotated rectangles on a floor. One lane runs one attempt.

#pragma once

#include "../core/random.cuh"
#include "../core/score.cuh"

struct Box {
  i32 x, y, width, length;

  HOT i32 right() const { return x + width; }
  HOT i32 top() const { return y + length; }
  HOT i64 area() const { return (i64)width * length; }
};

// Shared length of two intervals; negative where they are apart.
HOT i32 overlap(i32 low_a, i32 high_a, i32 low_b, i32 high_b) {
  return least(high_a, high_b) - greatest(low_a, low_b);
}

struct Point {
  i32 x, y;
};

// A box that the skyline has still to place.
struct Waiting {
  static constexpr i32 INDEX_MASK = 0xffff;

  i32 width, length;
  i64 priority;  // the lowest bits break ties, in favour of the first box

  HOT static i64 priority_of(i32 box, i64 size) { return size << 16 | (INDEX_MASK - box); }
  HOT i32 box() const { return INDEX_MASK - (priority & INDEX_MASK); }
};

// The five placement rules of the time-dependent 2L-CVRP paper, over a list of corner positions.
enum CornerRule {
  LOWEST_Y,
  LOWEST_X,
  MOST_CONTACT,
  MOST_ITEM_CONTACT,
  TIGHTEST_SPACE,
  CORNER_RULES
};

struct Packing {
  Box floor;
  i32 count;
  Box* boxes;  // in the order of loading; an attempt fills in x and y
  Waiting* waiting;
  Point* points;  // room for 4 * count + 1: the skyline's steps, or the corner positions

  // How good a free position is for box `next` under `rule`: lower is better, NEVER is taken.
  DEVICE i64 rate_corner(i32 next, Point at, i32 rule) const {
    Box box = {at.x, at.y, boxes[next].width, boxes[next].length};
    if (box.right() > floor.width || box.top() > floor.length) return NEVER;
    i64 contact = 0;
    Point wall = {floor.width, floor.length};
    for (i32 placed = 0; placed < next; ++placed) {
      const Box& other = boxes[placed];
      i32 across = overlap(box.x, box.right(), other.x, other.right());
      i32 along = overlap(box.y, box.top(), other.y, other.top());
      if (across > 0 && along > 0) return NEVER;
      if (across > 0 && along == 0) contact += across;
      if (along > 0 && across == 0) contact += along;
      if (along > 0 && other.x > box.x) wall.x = least(wall.x, other.x);
      if (across > 0 && other.y > box.y) wall.y = least(wall.y, other.y);
    }
    if (rule == LOWEST_Y) return (i64)at.y << 30 | at.x;
    if (rule == LOWEST_X) return (i64)at.x << 30 | at.y;
    if (rule == MOST_ITEM_CONTACT) return -contact;
    if (rule == TIGHTEST_SPACE) return (i64)(wall.x - at.x) * (wall.y - at.y);
    return -contact - box.length * ((at.x == 0) + (box.right() == floor.width)) -
           box.width * ((at.y == 0) + (box.top() == floor.length));
  }

  // Adds the box's top-left and bottom-right corners, and their projections left and down.
  DEVICE i32 add_corners(i32 last, i32 corners) {
    const Box& box = boxes[last];
    i32 left = 0, down = 0;
    for (i32 placed = 0; placed < last; ++placed) {
      const Box& other = boxes[placed];
      if (other.right() <= box.x && other.y <= box.top() && box.top() < other.top())
        left = greatest(left, other.right());
      if (other.top() <= box.y && other.x <= box.right() && box.right() < other.right())
        down = greatest(down, other.top());
    }
    points[corners++] = {box.x, box.top()};
    points[corners++] = {box.right(), box.y};
    if (left < box.x) points[corners++] = {left, box.top()};
    if (down < box.y) points[corners++] = {box.right(), down};
    return corners;
  }

  DEVICE bool fill_corners(i32 rule) {
    i32 corners = 1;
    points[0] = {0, 0};
    for (i32 next = 0; next < count; ++next) {
      i64 lowest = NEVER;
      i32 best = 0;
      for (i32 corner = 0; corner < corners; ++corner) {
        i64 rating = rate_corner(next, points[corner], rule);
        if (rating < lowest) lowest = rating, best = corner;
      }
      if (lowest == NEVER) return false;
      boxes[next].x = points[best].x;
      boxes[next].y = points[best].y;
      points[best] = points[--corners];
      corners = add_corners(next, corners);
    }
    return true;
  }

  // Merges steps of equal height; returns how many are left. Step i ends where step i + 1 starts.
  HOT i32 merge_steps(i32 steps) {
    i32 kept = 1, height = points[0].y;
    for (i32 step = 1; step < steps; ++step) {
      Point point = points[kept] = points[step];
      kept += point.y != height;
      height = point.y;
    }
    points[kept] = points[steps];
    return kept;
  }

  // Fills the lowest step of the skyline with the box that suits it best, again and again.
  // Returns the area of the boxes that are left when it is clear that they cannot all fit.
  HOT i64 fill_skyline(Point size, i64 left, bool sideways) {
    i64 spare_area = floor.area() - left;
    points[0] = {0, 0};
    points[1] = {size.x, size.y};
    for (i32 steps = 1, unplaced = count; unplaced > 0; steps = merge_steps(steps)) {
      i32 low = 0, y = points[0].y;
      for (i32 step = 1; step < steps; ++step) {
        low = points[step].y < y ? step : low;
        y = least(y, points[step].y);
      }
      i32 gap = points[low + 1].x - points[low].x;
      i32 left_wall = (low > 0 ? points[low - 1].y : size.y) - y;
      i32 right_wall = points[low + 1].y - y;
      i32 high_wall = greatest(left_wall, right_wall), low_wall = least(left_wall, right_wall);

      i64 highest = -1;
      i32 best = 0, longest = 0;
      for (i32 at = 0; at < unplaced; ++at) {
        i32 width = waiting[at].width, length = waiting[at].length;
        i64 fit = (length == high_wall) + (width == gap) * (2 + (length == low_wall));
        i64 rating = fit << 56 | waiting[at].priority | -(i64)(width > gap);
        best = rating > highest ? at : best;
        highest = greatest(highest, rating), longest = greatest(longest, length);
      }
      if (y + longest > size.y) return left;
      if (highest < 0) {
        spare_area -= (i64)gap * low_wall;
        if (spare_area < 0 || steps == 1) return left;
        points[low].y += low_wall;
        continue;
      }

      Waiting chosen = waiting[best];
      waiting[best] = waiting[--unplaced];
      left -= (i64)chosen.width * chosen.length;
      bool at_left = left_wall >= right_wall || chosen.width == gap;
      i32 x = at_left ? points[low].x : points[low + 1].x - chosen.width;
      boxes[chosen.box()].x = sideways ? y : x;
      boxes[chosen.box()].y = sideways ? x : y;
      if (chosen.width < gap) {
        for (i32 step = ++steps; step > low + 1; --step) points[step] = points[step - 1];
        points[low + 1] = {at_left ? x + chosen.width : x, y};
      }
      points[at_left ? low : low + 1].y = y + chosen.length;
    }
    return 0;
  }

  // Attempts differ in the wall that they build from, the size that they favour, and by noise.
  // Some late ones take any order, since a few items soon run out of orders by size.
  DEVICE i64 try_skyline(i32 attempt) {
    bool sideways = attempt & 1;
    Point room = {floor.width, floor.length};
    if (sideways) exchange(room.x, room.y);
    Random noise = Random{0}.fork(attempt);
    i32 measure = attempt >> 1 & 3;
    bool shuffles = attempt >= 128 && (attempt >> 3 & 3) == 3;
    i64 area = 0;
    for (i32 box = 0; box < count; ++box) {
      i32 width = boxes[box].width, length = boxes[box].length;
      if (sideways) exchange(width, length);
      i64 size = measure == 0 ? boxes[box].area() / room.y : measure == 1 ? width : length;
      if (measure == 3) size = width + length;
      if (attempt >= 8) size *= 64 + (noise.at(box) >> 24);
      if (shuffles) size = noise.at(box) >> 8;
      waiting[box] = {width, length, Waiting::priority_of(box, size)};
      area += boxes[box].area();
    }
    return fill_skyline(room, area, sideways);
  }
};
