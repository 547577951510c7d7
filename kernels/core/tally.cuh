// A run's counters, to which all rows add.

#pragma once

#include "warp.cuh"

// An operator has two: how often it was tried, and then how often that gave a gain.
enum Tally { FEASIBLE_STEPS, LONGEST_ROUTE, GRAFTS = 2, MERGES = 4, ADDITIONS = 6, TRIALS = 8 };

// One lane calls this.
HOT void count_tries(i64* tally, Tally which, i32 tries, i32 gains) {
  if (tries) add_shared(tally + which, tries);
  if (gains) add_shared(tally + which + 1, gains);
}
