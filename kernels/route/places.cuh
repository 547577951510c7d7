// Distances and driving times. Places are numbered customers, depots, destinations.
// A node is a visit to a customer or, from p.visits on, the sentinel that closes a route's ring.

#pragma once

#include "../core/score.cuh"

HOT i32 customer_of(const Problem& p, i32 visit) {
#if HAS_DAYS
  return p.customer[visit];
#else
  return visit;
#endif
}

#if HAS_MATRIX

HOT i64 distance(const Problem& p, i32 from, i32 to) {
  return p.matrix[from * p.places + to] * p.matrix_step;
}

// The same, read from the row of `to`: an insertion then reads one row for both its arcs.
HOT i64 distance_into(const Problem& p, i32 to, i32 from) {
  return p.matrix[p.transpose_offset + to * p.places + from] * p.matrix_step;
}

HOT void prefetch_distance(const Problem& p, i32 from, i32 to) {
  prefetch(p.matrix + from * p.places + to);
}

#elif HAS_WHOLE_POINTS

// Rounded to the nearest whole number, with no float64, at which most GPUs are slow. The float32
// root is off by at most one, and the remainder, which is small however the squares wrap, mends it.
HOT i64 distance(const Problem& p, i32 from, i32 to) {
  u64 a = p.whole_points[from], b = p.whole_points[to];
  i32 x = (i32)a - (i32)b, y = (i32)(a >> 32) - (i32)(b >> 32);
  i32 root = (i32)(square_root((f32)x * (f32)x + (f32)y * (f32)y) + 0.5f);
  i32 rest = (i32)((u32)x * (u32)x + (u32)y * (u32)y - (u32)root * (u32)root);
  return (root + (rest > root) - (root > 0 && rest <= -root)) * p.whole_step;
}

#else

enum DistanceRule { EUCLIDEAN, ROUND, TRUNC1, CEIL100, HAVERSINE };

// From operations that are exact on every platform, which the library's asin is not.
DEVICE f64 arc_sine(f64 x) {
  for (i32 halving = 0; halving < 3; ++halving)
    x = x / square_root(2.0 + 2.0 * square_root(greatest(1.0 - x * x, 0.0)));
  f64 term = x, sum = x;
  for (i32 k = 1; k < 9; ++k) {
    term = term * (x * x) * ((2.0 * k - 1.0) / (2.0 * k));
    sum = sum + term / (2.0 * k + 1.0);
  }
  return 8.0 * sum;
}

// Float64, because only that rounds each distance exactly as the instance's rule does.
HOT i64 distance(const Problem& p, i32 from, i32 to) {
  constexpr i32 AXES = DISTANCE_RULE == HAVERSINE ? 3 : 2;
  f64 squares = 0.0;
  for (i32 axis = 0; axis < AXES; ++axis) {
    f64 side = p.points[from * AXES + axis] - p.points[to * AXES + axis];
    squares = squares + side * side;
  }
  f64 length = square_root(squares);
  if (DISTANCE_RULE == ROUND) length = round_down(length + 0.5);
  if (DISTANCE_RULE == TRUNC1) length = round_down(10.0 * length) / 10.0;
  if (DISTANCE_RULE == CEIL100) length = round_up(100.0 * length);
  if (DISTANCE_RULE == HAVERSINE) length = p.diameter * arc_sine(0.5 * length);
  return (i64)(length * p.distance_scale + 0.5);
}

#endif

#if !HAS_MATRIX
HOT i64 distance_into(const Problem& p, i32 to, i32 from) { return distance(p, from, to); }
HOT void prefetch_distance(const Problem&, i32, i32) {}
#endif

// Where a leg stands in the matrices, of which each profile has its own.
HOT i64 leg_entry(const Problem& p, i32 type, i32 from, i32 to) {
#if HAS_PROFILES
  return p.profile_offset[type] + from * p.places + to;
#else
  return from * p.places + to;
#endif
}

// The distance that a vehicle of this type drives. With profiles, `distance` is the least of any.
HOT i64 leg_length(const Problem& p, i32 type, i32 from, i32 to, bool inward = false) {
#if HAS_PROFILES
  return p.profile_lengths[leg_entry(p, type, from, to)];
#else
  return inward ? distance_into(p, to, from) : distance(p, from, to);
#endif
}

#if TIMED

// The travel time at speed 1 of a leg whose distance is `length`.
HOT i64 travel_time(const Problem& p, i32 type, i32 from, i32 to, i64 length) {
#if HAS_TIME_MATRIX
  return p.time_matrix[leg_entry(p, type, from, to)];
#else
  return length;
#endif
}

HOT i64 leg_time(const Problem& p, i32 type, i32 from, i32 to, i64 length) {
  return times(travel_time(p, type, from, to, length), p.pace[type]);
}

#endif
