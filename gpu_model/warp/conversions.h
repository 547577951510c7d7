// Moves, and conversions between types.

#pragma once

#include <limits>

#include "bits.h"

// A float that is out of an integer's range gives the nearest end of it.
template <class To, class From>
To saturated(From value) {
  using Limits = std::numeric_limits<To>;
  if constexpr (std::is_integral_v<To>) {
    if (value != value)
      return sizeof(To) == 8 || sizeof(From) == 8 ? To(To(1) << (BITS<To> - 1)) : 0;
    if (value >= From(Limits::max())) return Limits::max();
    if (value <= From(Limits::min())) return Limits::min();
  }
  return To(value);
}

template <class To, class From>
void define_conversion() {
  const std::string types = suffix<To>() + suffix<From>();
  const char* cost = std::is_integral_v<To> && std::is_integral_v<From> ? "folded" : "convert";
  if constexpr (std::is_integral_v<From> || std::is_floating_point_v<To>) {
    define("cvt" + types, cost, [](From a) { return To(a); });
  }
  if constexpr (std::is_floating_point_v<From> &&
                (std::is_integral_v<To> || std::is_same_v<To, From>)) {
    define("cvt.rzi" + types, cost, [](From a) { return saturated<To>(std::trunc(a)); });
    define("cvt.rmi" + types, cost, [](From a) { return saturated<To>(std::floor(a)); });
    define("cvt.rpi" + types, cost, [](From a) { return saturated<To>(std::ceil(a)); });
    define("cvt.rni" + types, cost, [](From a) { return saturated<To>(std::rint(a)); });
  }
}

// `mov.b64 whole, {low, high}` and its reverse.
template <class T>
void pack(Warp& warp, const Instruction& i, Mask lanes) {
  const u32 width = BITS<T> / i.source_count;
  FOR_EACH_LANE(lane, lanes) {
    u64 whole = 0;
    for (int n = 0; n < i.source_count; ++n) {
      whole |= (warp.source(i, n)[lane] & low_bits(width)) << n * width;
    }
    warp.result(i)[lane] = whole;
  }
}

template <class T>
void unpack(Warp& warp, const Instruction& i, Mask lanes) {
  const u32 width = BITS<T> / i.result_count;
  FOR_EACH_LANE(lane, lanes) {
    u64 whole = warp.source(i, 0)[lane];
    for (int n = 0; n < i.result_count; ++n) warp.result(i, n)[lane] = whole >> n * width;
  }
}

inline void define_conversions() {
  define_for<Numbers>("mov", "free", []<class T>(T a) { return a; });
  define("mov.pred", "free", [](bool a) { return a; });
  Words::each([]<class T>() {
    define("pack" + suffix<T>(), "free", Kind::PLAIN, pack<T>);
    define("unpack" + suffix<T>(), "free", Kind::PLAIN, unpack<T>);
  });
  Storable::each(
      []<class To>() { Storable::each([]<class From>() { define_conversion<To, From>(); }); });
}
