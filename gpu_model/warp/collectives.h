// Barriers, shuffles, votes, matches and reductions among a warp's lanes.

#pragma once

#include "operations.h"

inline Mask members(Warp& warp, const Instruction& i, int lane) {
  return Mask(warp.source(i, i.source_count - 1)[lane]) & warp.alive;
}

// `Pick` gets a lane, its operand, and the bits that number its segment of the warp.
template <bool downwards, class Pick>
void define_shuffle(const std::string& mode, Pick) {
  define("shfl." + mode + ".u32", "shuffle", Kind::COLLECTIVE,
         [](Warp& warp, const Instruction& i, Mask lanes) {
           Register values;
           std::memcpy(values, warp.source(i, 0), sizeof values);
           FOR_EACH_LANE(lane, lanes) {
             const s32 control = s32(warp.source(i, 2)[lane]), segment = control >> 8 & 31;
             const s32 bound = (lane & segment) | (control & 31 & ~segment);
             s32 from = Pick{}(lane, warp.source(i, 1)[lane] & 31, segment);
             const bool inside = downwards ? from >= bound : from <= bound;
             if (!inside) from = lane;
             warp.result(i)[lane] = lanes >> from & 1 ? values[from] : 0xdeadbeef;
             if (i.result_count > 1) warp.result(i, 1)[lane] = inside;
           }
         });
}

// `Answer` gets every lane's operand, the members, and a lane's own operand.
template <bool same_for_all, class Answer>
void define_poll(const std::string& name, const char* cost, Answer) {
  define(name, cost, Kind::COLLECTIVE, [](Warp& warp, const Instruction& i, Mask lanes) {
    Register values;
    std::memcpy(values, warp.source(i, 0), sizeof values);
    Mask asked = 0;
    u64 answer = 0;
    FOR_EACH_LANE(lane, lanes) {
      if (!same_for_all || asked != members(warp, i, lane)) {
        asked = members(warp, i, lane);
        answer = Answer{}(values, asked, values[lane]);
      }
      warp.result(i)[lane] = answer;
      if (i.result_count > 1) warp.result(i, 1)[lane] = answer != 0;
    }
  });
}

template <class T>
Mask holding(const u64* values, Mask lanes, u64 wanted) {
  Mask found = 0;
  FOR_EACH_LANE(lane, lanes)
  found |= Mask(from_word<T>(values[lane]) == from_word<T>(wanted)) << lane;
  return found;
}

template <class Fold>
void define_reduction(const std::string& name, Fold) {
  Types<s32, u32>::each([&]<class T>() {
    define_poll<true>("redux." + name + suffix<T>(), "reduce", [](u64* values, Mask lanes, u64) {
      T total = T(values[std::countr_zero(lanes)]);
      FOR_EACH_LANE(lane, lanes & (lanes - 1)) total = Fold{}(total, T(values[lane]));
      return total;
    });
  });
}

inline void define_collectives() {
  define("bar.warp", "simple", Kind::COLLECTIVE, [](Warp&, const Instruction&, Mask) {});
  define("activemask.u32", "simple", Kind::PLAIN, [](Warp& warp, const Instruction& i, Mask lanes) {
    FOR_EACH_LANE(lane, lanes) warp.result(i)[lane] = lanes;
  });

  define_shuffle<false>(
      "idx", [](s32 lane, s32 n, s32 segment) { return (lane & segment) | (n & ~segment); });
  define_shuffle<false>("bfly", [](s32 lane, s32 n, s32) { return lane ^ n; });
  define_shuffle<false>("down", [](s32 lane, s32 n, s32) { return lane + n; });
  define_shuffle<true>("up", [](s32 lane, s32 n, s32) { return lane - n; });

  define_poll<true>("vote.ballot.u32", "vote",
                    [](u64* flags, Mask lanes, u64) { return holding<bool>(flags, lanes, 1); });
  define_poll<true>("vote.any.pred", "vote", [](u64* flags, Mask lanes, u64) {
    return holding<bool>(flags, lanes, 1) != 0;
  });
  define_poll<true>("vote.all.pred", "vote", [](u64* flags, Mask lanes, u64) {
    return holding<bool>(flags, lanes, 0) == 0;
  });
  define_poll<true>("vote.uni.pred", "vote", [](u64* flags, Mask lanes, u64 own) {
    return holding<bool>(flags, lanes, own) == lanes;
  });
  Words::each([]<class T>() {
    define_poll<false>("match.any" + suffix<T>(), "match", [](u64* values, Mask lanes, u64 own) {
      return holding<T>(values, lanes, own);
    });
    define_poll<true>("match.all" + suffix<T>(), "match", [](u64* values, Mask lanes, u64 own) {
      return holding<T>(values, lanes, own) == lanes ? lanes : 0;
    });
  });

  define_reduction("add", [](auto a, auto b) { return a + b; });
  define_reduction("min", [](auto a, auto b) { return std::min(a, b); });
  define_reduction("max", [](auto a, auto b) { return std::max(a, b); });
  define_reduction("and", [](auto a, auto b) { return a & b; });
  define_reduction("or", [](auto a, auto b) { return a | b; });
  define_reduction("xor", [](auto a, auto b) { return a ^ b; });
}
