// All that steers a run from one generation to the next. It stands as in problem/state.py, which
// says what each field means.

#pragma once

#include "../core/score.cuh"

constexpr i32 SEEDS = 16, DIALS = 16, MARKS = 64;

struct Price {
  f64 value, usual, wanted_share, outbidding, explores_until;
  i64 stuck, ticks;
};

struct Heat {
  f64 first, last, steps_per_visit, melt, boost, unit, tight_factor;
  i64 may_press, ticks;
};

struct Recurrence {
  i64 interval, times, passed, due;
};

struct Plateau {
  i64 violation, cost, generations;
};

enum DialSource { TEMPERATURE, COOLED, GENERATION, DUE };

struct Dial {
  i64 source;
  f64 offset, factor;
  i64 value;
};

struct Milestone {
  i64 cost, steps;
};

struct RunState {
  i64 active, looping, paused, alarm;
  i64 generation, evaluations, steps;
  i64 pause_at, generations, most_steps, usual_steps;
  f64 elapsed, pace, fraction, since, cooled;
  u64 seed;
  Score champion;
  i64 tally[10];
  Price prices[2];
  Heat heat;
  Recurrence schedule;
  Plateau stagnation;
  u64 seeds[SEEDS];
  Dial dials[DIALS];
  Milestone marks[MARKS];

  HOT bool found_feasible() const { return champion.violation == 0; }
  HOT void call_host() { paused = alarm = true; }
};

// The warp calls this. Every lane has then read its arguments, which may lie in the state.
HOT RunState& state_in(i64* words) {
  sync();
  return *(RunState*)words;
}
