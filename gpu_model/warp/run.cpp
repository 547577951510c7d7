// Runs one row of a kernel: one warp, from its entry until every lane has left.

#include <optional>

#include "collectives.h"
#include "control.h"
#include "conversions.h"
#include "memory.h"
#include "scoreboard.h"

#define EXPORT extern "C" __attribute__((visibility("default")))

namespace {

// The lanes that the guard lets through. If it divides the path, the others go on by themselves.
Mask apply_guard(Warp& warp, const Instruction& i) {
  Path& path = warp.path;
  if (i.guard < 0) return path.lanes;
  const Mask passed = holding<bool>(warp.row.registers[i.guard], path.lanes, i.guard_value);
  if (passed && passed != path.lanes) {
    Path& rest = warp.others.emplace_back(path);
    rest.lanes &= ~passed;
    ++rest.at();
    path.lanes = passed;
  }
  return passed;
}

// The lanes of a collective instruction once all its members are there, and until then none.
// They may have come by different calls.
Mask gather(Warp& warp, const Instruction& i) {
  auto waits_here = [&](Path& other) { return other.waiting && other.at() == warp.path.at(); };
  Mask present = warp.path.lanes, needed = 0;
  for (Path& other : warp.others) present |= waits_here(other) ? other.lanes : 0;
  FOR_EACH_LANE(lane, present) needed |= members(warp, i, lane);
  if (needed & ~present) return 0;
  for (Path& other : warp.others) {
    if (waits_here(other)) other.waiting = false, ++other.at();
  }
  return present;
}

// Runs one instruction. False if the path should be chosen afresh.
bool step(Warp& warp, std::optional<Scoreboard>& scoreboard) {
  const s32 at = warp.row.failed_at = warp.path.at();
  const Instruction& i = warp.row.code[at];
  const Kind kind = i.operation->kind;
  Mask lanes = apply_guard(warp, i);
  if (lanes && kind == Kind::COLLECTIVE && !(lanes = gather(warp, i))) {
    warp.path.waiting = true;
    return false;
  }
  warp.touch_count = 0;
  if (lanes) i.operation->run(warp, i, lanes);
  if (warp.fault) return false;
  if (scoreboard) scoreboard->account(warp, at, lanes);
  if (lanes && kind == Kind::JUMP) return false;
  ++warp.path.at();
  return !warp.has_caught_up();
}

}  // namespace

// Null if the instruction is not known.
EXPORT const Operation* find_operation(const char* name) {
  if (operations.empty()) {
    define_arithmetic();
    define_comparisons();
    define_bits();
    define_conversions();
    define_memory();
    define_collectives();
    define_control();
  }
  auto found = operations.find(name);
  return found == operations.end() ? nullptr : &found->second;
}

EXPORT const char* cost_name(const Operation* operation) { return operation->cost; }

// What went wrong, or null.
EXPORT const char* run_row(Row* row) {
  Warp warp = {*row};
  warp.path.at() = row->entry;
  row->counts = {};
  std::optional<Scoreboard> scoreboard;
  if (row->profile) scoreboard.emplace(*row);
  while (!warp.fault && warp.choose_path()) {
    while (step(warp, scoreboard)) continue;
  }
  restore(warp);
  if (warp.fault || !warp.alive) return warp.fault;
  row->failed_at = warp.path.at();
  return "lanes wait for each other at different places";
}
