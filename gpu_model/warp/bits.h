// Logic, shifts and bit fields.

#pragma once

#include "arithmetic.h"

inline u64 low_bits(u32 count) { return count >= 64 ? ~u64(0) : (u64(1) << count) - 1; }

template <class T>
T shift_right(T a, u32 count) {
  return count < BITS<T> ? T(a >> count) : T(a < 0 ? -1 : 0);
}

// The highest bit that differs from the sign, or -1.
template <class T>
s32 highest_bit(T a) {
  return s32(std::bit_width(std::make_unsigned_t<T>(a < 0 ? ~a : a))) - 1;
}

inline u64 joined(u32 low, u32 high) { return u64(high) << 32 | low; }

inline void define_bits() {
  define_for<Logical>("and", "simple", []<class T>(T a, T b) { return T(a & b); });
  define_for<Logical>("or", "simple", []<class T>(T a, T b) { return T(a | b); });
  define_for<Logical>("xor", "simple", []<class T>(T a, T b) { return T(a ^ b); });
  define_for<Logical>("not", "simple", []<class T>(T a) { return T(a ^ T(-1)); });
  define_for<Integers>("shl", "shift",
                       []<class T>(T a, u32 n) { return T(n < 64 ? u64(a) << n : 0); });
  define_for<Integers>("shr", "simple", []<class T>(T a, u32 n) { return shift_right(a, n); });
  define("shf.l.wrap.u32", "simple",
         [](u32 a, u32 b, u32 n) { return joined(a, b) << n % 32 >> 32; });
  define("shf.r.wrap.u32", "simple", [](u32 a, u32 b, u32 n) { return joined(a, b) >> n % 32; });
  define("shf.l.clamp.u32", "simple",
         [](u32 a, u32 b, u32 n) { return joined(a, b) << std::min(n, 32u) >> 32; });
  define("shf.r.clamp.u32", "simple",
         [](u32 a, u32 b, u32 n) { return joined(a, b) >> std::min(n, 32u); });

  define_for<Words>("popc", "count", []<class T>(T a) { return std::popcount(a); });
  define_for<Words>("clz", "count", []<class T>(T a) { return std::countl_zero(a); });
  define_for<LongIntegers>("bfind", "count", []<class T>(T a) { return highest_bit(a); });
  define_for<LongIntegers>("bfind.shiftamt", "count", []<class T>(T a) {
    return highest_bit(a) < 0 ? -1 : s32(BITS<T>) - 1 - highest_bit(a);
  });
  define_for<Words>("brev", "count", []<class T>(T a) {
    T reversed = 0;
    for (u32 bit = 0; bit < BITS<T>; ++bit) reversed = reversed << 1 | (a >> bit & 1);
    return reversed;
  });
  define_for<LongIntegers>("bfe", "simple", []<class T>(T a, u8 start, u8 length) {
    T field = shift_right(a, start), kept = T(low_bits(length));
    bool negative = std::is_signed_v<T> && length && shift_right(field, length - 1) & 1;
    return T(negative ? field | ~kept : field & kept);
  });
  define_for<Words>("bfi", "simple", []<class T>(T field, T base, u8 start, u8 length) {
    if (start >= BITS<T>) return base;
    T place = T(low_bits(length) << start);
    return T((base & ~place) | (field << start & place));
  });
  define("prmt.u32", "simple", [](u32 a, u32 b, u32 choices) {
    u32 word = 0;
    for (int byte = 0; byte < 4; ++byte, choices >>= 4) {
      s8 chosen = s8(joined(a, b) >> 8 * (choices & 7));
      word |= u32(u8(choices & 8 ? chosen >> 7 : chosen)) << 8 * byte;
    }
    return word;
  });
}
