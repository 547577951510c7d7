// The table of instructions, by their names in PTX, and the ways to add to it.

#pragma once

#include <cmath>
#include <string>
#include <unordered_map>
#include <utility>

#include "warp.h"

enum class Kind {
  PLAIN,
  LOAD,
  STORE,
  ATOMIC,
  COLLECTIVE,  // Waits for the lanes that its last operand names.
  JUMP,        // Moves the path on by itself.
};

using Handler = void (*)(Warp&, const Instruction&, Mask);

struct Operation {
  Handler run;
  const char* cost;  // A key of COSTS in assumptions.py.
  Kind kind;
};

inline std::unordered_map<std::string, Operation> operations;

// The untyped b16, b32 and b64 arrive as u16, u32 and u64.
template <class T>
std::string suffix() {
  if (std::is_same_v<T, bool>) return ".pred";
  const char* letter = std::is_floating_point_v<T> ? ".f" : std::is_signed_v<T> ? ".s" : ".u";
  return letter + std::to_string(8 * sizeof(T));
}

template <class... T>
struct Types {
  static void each(auto visit) { (visit.template operator()<T>(), ...); }
};
using Words = Types<u32, u64>;
using Logical = Types<bool, u16, u32, u64>;
using Integers = Types<s16, u16, s32, u32, s64, u64>;
using LongIntegers = Types<s32, u32, s64, u64>;
using Floats = Types<f32, f64>;
using Numbers = Types<s16, u16, s32, u32, s64, u64, f32, f64>;
using Storable = Types<s8, u8, s16, u16, s32, u32, s64, u64, f32, f64>;

template <class T>
T flushed(const Instruction& i, T value) {
  if constexpr (std::is_same_v<T, f32>) {
    if (i.flushes && std::fpclassify(value) == FP_SUBNORMAL) return std::copysign(0.0f, value);
  }
  return value;
}

// The types of the function's parameters say how the operands are read.
template <class F, class Result, class... Operand>
Handler for_each_lane(Result (F::*)(Operand...) const) {
  return [](Warp& warp, const Instruction& i, Mask lanes) {
    if (i.source_count != sizeof...(Operand) || i.result_count != 1) {
      warp.fault = "this form of the instruction is not known";
      return;
    }
    [&]<size_t... n>(std::index_sequence<n...>) {
      const u64* sources[] = {warp.source(i, n)...};
      u64* result = warp.result(i);
      FOR_EACH_LANE(lane, lanes) {
        Result value = F{}(flushed(i, from_word<Operand>(sources[n][lane]))...);
        result[lane] = to_word(flushed(i, value));
      }
    }(std::index_sequence_for<Operand...>{});
  };
}

inline void define(const std::string& name, const char* cost, Kind kind, Handler run) {
  operations[name] = {run, cost, kind};
}

// An instruction that is a function of one lane's operands.
template <class F>
void define(const std::string& name, const char* cost, F) {
  define(name, cost, Kind::PLAIN, for_each_lane(&F::operator()));
}

// The same for each of several types, which end its name.
template <class List, class F>
void define_for(const std::string& name, const char* cost, F) {
  List::each([&]<class T>() {
    define(name + suffix<T>(), cost, Kind::PLAIN, for_each_lane(&F::template operator()<T>));
  });
}
