// Integer arithmetic on scores. Cost and infeasibility are separate numbers.

#pragma once

#include "warp.cuh"

constexpr i64 NEVER = 1ll << 62;
constexpr i64 NO_LIMIT = 1ll << 58;  // as in units.py
constexpr i32 NO_INDEX = 0x7fffffff, NO_ROW = -1;

// The violation of one broken yes-or-no rule. A typical leg or demand over a limit counts the same.
constexpr i64 BREACH = 1 << 16;

template <class T>
HOT T least(T a, T b) {
  return a < b ? a : b;
}

template <class T>
HOT T greatest(T a, T b) {
  return a > b ? a : b;
}

template <class T>
HOT T clamp(T x, T low, T high) {
  return least(greatest(x, low), high);
}

template <class T>
HOT void exchange(T& a, T& b) {
  T old = a;
  a = b;
  b = old;
}

HOT i64 magnitude(i64 x) { return x < 0 ? -x : x; }

// An amount that is not negative, times a rate with 60 fractional bits.
HOT i64 times(i64 amount, u64 rate) { return (i64)mul_high((u64)amount << 4, rate); }

// The violation of a limit passed by `excess`. It starts with a jump, so that the slightest excess
// can outweigh any saving.
HOT i64 overrun(i64 excess, i32 shift) { return excess > 0 ? (excess >> shift) + BREACH / 8 : 0; }

// The same for a vehicle's load, plus its square. At a price in proportion, one vehicle would take
// the loads of several whenever the weight is low, and the search would lose its routes.
HOT i64 overload(i64 excess, i32 shift) {
  i64 violation = overrun(excess, shift), root = violation >> 8;
  return violation + root * root;
}

struct Score {
  i64 cost;
  i64 violation;
  i64 tiebreak;  // guides the search, and is no part of the objective
};

HOT Score operator+(const Score& a, const Score& b) {
  return {a.cost + b.cost, a.violation + b.violation, a.tiebreak + b.tiebreak};
}

HOT Score operator-(const Score& a, const Score& b) {
  return {a.cost - b.cost, a.violation - b.violation, a.tiebreak - b.tiebreak};
}

HOT Score load_score(const i64* scores, i64 row) {
  return {scores[3 * row], scores[3 * row + 1], scores[3 * row + 2]};
}

HOT void store_score(i64* scores, i64 row, const Score& score) {
  scores[3 * row] = score.cost;
  scores[3 * row + 1] = score.violation;
  scores[3 * row + 2] = score.tiebreak;
}

// The order in which a user ranks plans: feasibility first.
HOT bool beats(const Score& a, const Score& b) {
  return a.violation != b.violation ? a.violation < b.violation : a.cost < b.cost;
}

// The price that the search puts on infeasibility, so that it can pass through infeasible plans.
struct Penalty {
  i64 weight;
  i64 limit;  // violations saturate here, which rules out overflow

  HOT static Penalty of(i64 weight) { return {weight, (1ll << 56) / greatest<i64>(weight, 1)}; }

  HOT i64 energy(const Score& score) const {
    return score.cost + score.tiebreak + clamp(score.violation, -limit, limit) * weight;
  }

  // A weight of zero stands for no trade at all.
  HOT bool prefers(const Score& a, const Score& b) const {
    return weight == 0 ? beats(a, b) : energy(a) < energy(b);
  }
};
