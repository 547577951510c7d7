// Branches, calls and returns.

#pragma once

#include "operations.h"

inline void leave(Warp& warp, const Instruction&, Mask lanes) {
  warp.alive &= ~lanes;
  warp.path.lanes = 0;
  for (Path& other : warp.others) other.waiting = false;  // They may have waited for these lanes.
}

inline void define_control() {
  define("bra", "branch", Kind::JUMP,
         [](Warp& warp, const Instruction& i, Mask) { warp.path.at() = i.offset; });
  define("call", "branch", Kind::JUMP, [](Warp& warp, const Instruction& i, Mask) {
    Path& path = warp.path;
    // A function has one set of registers, so it must not be entered twice.
    for (int depth = 0; depth < path.depth; ++depth) {
      if (warp.row.code[path.position[depth]].offset == i.offset)
        warp.fault = "a call is recursive";
    }
    if (path.depth + 1 == s32(path.position.size())) warp.fault = "calls are nested too deeply";
    if (!warp.fault) path.position[++path.depth] = i.offset;
  });
  define("ret", "branch", Kind::JUMP, [](Warp& warp, const Instruction& i, Mask lanes) {
    if (warp.path.depth == 0) return leave(warp, i, lanes);
    warp.path.position[warp.path.depth--] = 0;
    ++warp.path.at();
  });
  define("exit", "branch", Kind::JUMP, leave);
  define("trap", "branch", Kind::JUMP,
         [](Warp& warp, const Instruction&, Mask) { warp.fault = "the kernel traps"; });
  // The assembler puts this before and after a call, for its arguments and its result.
  define("copy", "free", Kind::PLAIN, [](Warp& warp, const Instruction& i, Mask lanes) {
    FOR_EACH_LANE(lane, lanes) {
      std::memcpy((void*)warp.source(i, 0)[lane], (void*)warp.source(i, 1)[lane], i.offset);
    }
  });
}
