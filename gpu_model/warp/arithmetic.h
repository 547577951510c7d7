// Arithmetic and comparisons. Approximate instructions are left out: no twin could equal them.

#pragma once

#include "operations.h"

template <class T>
constexpr u32 BITS = 8 * sizeof(T);

template <class T>
using Wide = std::conditional_t<std::is_signed_v<T>, s64, u64>;

template <class T>
T high_product(T a, T b) {
  using Huge = std::conditional_t<std::is_signed_v<T>, __int128, unsigned __int128>;
  return T(Huge(a) * Huge(b) >> BITS<T>);
}

// A GPU does not trap on these, and a compiler may divide before it tests the divisor.
template <class T>
T quotient(T a, T b) {
  if (b == 0) return T(-1);
  return std::is_signed_v<T> && b == T(-1) ? T(-a) : T(a / b);
}

inline void define_arithmetic() {
  using Short = Types<s16, u16, s32, u32>;
  using Signed = Types<s16, s32, s64, f32, f64>;
  define_for<Numbers>("add", "simple", []<class T>(T a, T b) { return T(a + b); });
  define_for<Numbers>("sub", "simple", []<class T>(T a, T b) { return T(a - b); });
  define_for<Signed>("neg", "simple", []<class T>(T a) { return T(-a); });
  define_for<Signed>("abs", "simple", []<class T>(T a) { return T(std::abs(a)); });

  define_for<Integers>("min", "extreme", []<class T>(T a, T b) { return std::min(a, b); });
  define_for<Integers>("max", "extreme", []<class T>(T a, T b) { return std::max(a, b); });
  define_for<Integers>("mul.lo", "multiply", []<class T>(T a, T b) { return T(a * b); });
  define_for<Integers>("mul.hi", "high", []<class T>(T a, T b) { return high_product(a, b); });
  define_for<Integers>("mad.lo", "multiply", []<class T>(T a, T b, T c) { return T(a * b + c); });
  define_for<Integers>("mad.hi", "high",
                       []<class T>(T a, T b, T c) { return T(high_product(a, b) + c); });
  define_for<Short>("mul.wide", "folded", []<class T>(T a, T b) { return Wide<T>(a) * b; });
  define_for<Short>("mad.wide", "multiply",
                    []<class T>(T a, T b, Wide<T> c) { return Wide<T>(a) * b + c; });
  define_for<Integers>("div", "divide", []<class T>(T a, T b) { return quotient(a, b); });
  define_for<Integers>("rem", "divide",
                       []<class T>(T a, T b) { return T(a - quotient(a, b) * b); });

  define_for<Floats>("min", "extreme", []<class T>(T a, T b) { return std::fmin(a, b); });
  define_for<Floats>("max", "extreme", []<class T>(T a, T b) { return std::fmax(a, b); });
  define_for<Floats>("mul", "multiply", []<class T>(T a, T b) { return a * b; });
  define_for<Floats>("fma", "multiply", []<class T>(T a, T b, T c) { return std::fma(a, b, c); });
  define_for<Floats>("div", "divide", []<class T>(T a, T b) { return a / b; });
  define_for<Floats>("rcp", "divide", []<class T>(T a) { return 1 / a; });
  define_for<Floats>("sqrt", "divide", []<class T>(T a) { return std::sqrt(a); });
  define_for<Floats>("copysign", "select", []<class T>(T a, T b) { return std::copysign(b, a); });
}

inline void define_comparisons() {
  using Unsigned = Types<u16, u32, u64>;
  define_for<Numbers>("setp.eq", "simple", []<class T>(T a, T b) { return a == b; });
  define_for<Numbers>("setp.ne", "simple", []<class T>(T a, T b) { return a < b || a > b; });
  define_for<Numbers>("setp.lt", "simple", []<class T>(T a, T b) { return a < b; });
  define_for<Numbers>("setp.le", "simple", []<class T>(T a, T b) { return a <= b; });
  define_for<Numbers>("setp.gt", "simple", []<class T>(T a, T b) { return a > b; });
  define_for<Numbers>("setp.ge", "simple", []<class T>(T a, T b) { return a >= b; });
  define_for<Unsigned>("setp.lo", "simple", []<class T>(T a, T b) { return a < b; });
  define_for<Unsigned>("setp.ls", "simple", []<class T>(T a, T b) { return a <= b; });
  define_for<Unsigned>("setp.hi", "simple", []<class T>(T a, T b) { return a > b; });
  define_for<Unsigned>("setp.hs", "simple", []<class T>(T a, T b) { return a >= b; });
  // These also hold where an operand is not a number.
  define_for<Floats>("setp.equ", "simple", []<class T>(T a, T b) { return !(a < b || a > b); });
  define_for<Floats>("setp.neu", "simple", []<class T>(T a, T b) { return a != b; });
  define_for<Floats>("setp.ltu", "simple", []<class T>(T a, T b) { return !(a >= b); });
  define_for<Floats>("setp.leu", "simple", []<class T>(T a, T b) { return !(a > b); });
  define_for<Floats>("setp.gtu", "simple", []<class T>(T a, T b) { return !(a <= b); });
  define_for<Floats>("setp.geu", "simple", []<class T>(T a, T b) { return !(a < b); });
  define_for<Floats>("setp.nan", "simple", []<class T>(T a, T b) { return a != a || b != b; });
  define_for<Floats>("setp.num", "simple", []<class T>(T a, T b) { return a == a && b == b; });
  define_for<Numbers>("selp", "select", []<class T>(T a, T b, bool c) { return c ? a : b; });
}
