// Chooses the rows that an operator works on. Each kernel is one warp. `chosen` lists rows, and is
// filled up with NO_ROW.

#include "../core/random.cuh"
#include "../population/state.cuh"

// The warp calls this. It lists `row_at(nth)` for each place where that is a row, and counts them.
template <class RowAt>
HOT i32 list_rows(i32* chosen, i32 population, RowAt row_at) {
  i32 count = 0;
  for (i32 first = 0; first < population; first += LANES) {
    i32 nth = first + lane(), row = nth < population ? row_at(nth) : NO_ROW;
    i32 at = count + warp_prefix_sum(row != NO_ROW);
    sync();
    if (row != NO_ROW) chosen[at] = row;
    count = broadcast(at + (row != NO_ROW), LANES - 1);
  }
  sync();
  FOR_LANES(nth, population - count) chosen[count + nth] = NO_ROW;
  return count;
}

// Each row has this chance, out of 2^32. Where it `evaluates` them, they are counted.
KERNEL draw_rows(i32 row, i64* words, i32* chosen, i64* gains, i32 population, i64 chance,
                 i32 evaluates, u64 seed) {
  RunState& state = state_in(words);
  FOR_LANES(nth, population) gains[nth] = 0;
  i32 count = list_rows(chosen, population,
                        [=](i32 nth) { return Random{seed}.at(nth) < chance ? nth : NO_ROW; });
  if (leader()) state.evaluations += evaluates * count;
}

KERNEL enter_loop(i32 row, i64* words) {
  RunState& state = state_in(words);
  if (leader()) state.looping = true;
}

// Keeps the rows that have gained. The generation goes on once there are none.
KERNEL keep_gaining(i32 row, i64* words, i32* chosen, i64* gains, i32 population) {
  RunState& state = state_in(words);
  i32 count =
      list_rows(chosen, population, [=](i32 nth) { return gains[nth] ? chosen[nth] : NO_ROW; });
  FOR_LANES(nth, population) gains[nth] = 0;
  if (leader()) state.looping = count > 0, state.active = count == 0;
}

KERNEL count_feasible(i32 row, const i64* scores, i64* count, i32 population) {
  i32 feasible = 0;
  FOR_LANES(nth, population) feasible += load_score(scores, nth).violation == 0;
  feasible = warp_sum(feasible);
  if (leader()) *count = feasible;
}
