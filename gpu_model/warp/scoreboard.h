// A lone warp's cycles. Between two branches an instruction starts as soon as its operands are
// ready, as if ptxas had found the best order; memory instructions keep theirs.

#pragma once

#include "memory_cost.h"

class Scoreboard {
 public:
  explicit Scoreboard(Row& row) : row_(row), memory_(row), values_(row.register_count) {}

  // `lanes` is empty where the guard held for none.
  void account(const Warp& warp, s32 at, Mask lanes) {
    const Instruction& i = row_.code[at];
    Value start = {block_start_, at};
    if (i.guard >= 0) wait_for(start, values_[i.guard]);
    for (int n = 0; n < i.source_count; ++n) wait_for(start, values_[i.sources[n]]);

    const Cost cost = warp.touch_count ? memory_.of(warp, i) : i.cost;
    if (warp.touch_count && cost.issue) {
      start.ready = std::max(start.ready, memory_free_);
      memory_free_ = start.ready + cost.issue;
    }
    if (cost.issue) issue(start, at, cost);
    for (int n = 0; n < i.result_count; ++n) {
      values_[i.results[n]] = {start.ready + cost.latency, cost.issue ? at : start.maker};
    }
    if (i.operation->kind == Kind::JUMP) {
      advance(row_.counts.cycles + (lanes ? cost.latency : cost.issue), at);
      block_start_ = issued_ = row_.counts.cycles;
    } else if (i.result_count == 0 && i.operation->kind == Kind::PLAIN) {
      memory_free_ = std::max(memory_free_, start.ready) + cost.latency;  // A fence.
    }
  }

 private:
  struct Value {
    s64 ready = 0;
    s32 maker = 0;  // The instruction that a wait for this value is put down to.
  };

  static void wait_for(Value& start, const Value& operand) {
    if (operand.ready > start.ready) start = operand;
  }

  void issue(Value start, s32 at, Cost cost) {
    Counts& counts = row_.counts;
    ++counts.instructions;
    counts.issue += cost.issue;
    counts.float64 += cost.float64;
    issued_ += std::max(cost.issue, cost.float64);
    advance(start.ready, start.maker);
    advance(issued_, at);
  }

  void advance(s64 cycle, s32 cause) {
    if (cycle <= row_.counts.cycles) return;
    row_.profile[cause] += cycle - row_.counts.cycles;
    row_.counts.cycles = cycle;
  }

  Row& row_;
  MemoryCost memory_;
  std::vector<Value> values_;
  s64 block_start_ = 0, issued_ = 0, memory_free_ = 0;
};
